"""Flashing one board.

main.py goes first and comes back last. So wherever the cable is pulled, the board either runs a
whole firmware or rests at its prompt with its lamps dark, ready to be flashed again.
"""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

from baylight_gateway.flash.cable import Cable
from baylight_gateway.flash.errors import BoardError
from baylight_gateway.flash.ports import GET_MICROPYTHON
from baylight_gateway.nodes.bundle import Bundle, root_files

SLOT = "a"
SELF_TEST_S = 30
OLDEST_MICROPYTHON = (1, 26)
"""Older ones load the same .mpy files, but lack an ESP32's `Counter`. Older still, a Pico's
`UART.flush` returns a byte early (ports/rp2/machine_uart.c)."""

_LOOK = """\
import binascii, json, machine, os, sys
try:
    import network
    radio = hasattr(network, 'WLAN')
except ImportError:
    radio = False
try:
    with open('settings.json') as f:
        held = json.load(f)
    space = str(held['lot']), str(held['space'])
except Exception:
    space = None
about = sys.implementation
print(repr((
    binascii.hexlify(machine.unique_id()).decode(), getattr(about, '_machine', sys.platform),
    tuple(about.version[:2]), getattr(about, '_mpy', 0) & 255, radio, space, os.listdir(),
)))
"""
_REMOVE = """\
import os
def remove(path):
    if os.stat(path)[0] & 0x4000:
        for name in os.listdir(path):
            remove(path + '/' + name)
        os.rmdir(path)
    else:
        os.remove(path)
for path in {!r}:
    if path in os.listdir():
        remove(path)
"""
_STATE = ("a", "b", "boot.json", "order.json", "reset.txt", "update.bin")


@dataclass(frozen=True)
class Board:
    """As it was found."""

    id: str
    model: str
    version: tuple[int, int]
    mpy_version: int
    has_wifi: bool
    space: tuple[str, str] | None
    """The lot and space that it was last flashed for."""
    names: list[str]


def look_at(cable: Cable) -> Board:
    return Board(*cable.run(_LOOK))


def check_fit(board: Board, bundle: Bundle, settings: dict[str, Any]) -> None:
    if board.version < OLDEST_MICROPYTHON:
        has, needs = (".".join(map(str, each)) for each in (board.version, OLDEST_MICROPYTHON))
        raise BoardError(
            f"This board has MicroPython {has}, and needs {needs} or newer.\n{GET_MICROPYTHON}"
        )
    if board.mpy_version != bundle.files["baylight_node/start.mpy"][1]:
        raise BoardError(f"This board's MicroPython cannot run the firmware.\n{GET_MICROPYTHON}")
    if "wifi" in settings and not board.has_wifi:
        raise BoardError(
            f"{settings['space']} needs Wi-Fi, and this board ({board.model}) has none."
            f" If it is a Pico W, it has the plain Pico's MicroPython.\n{GET_MICROPYTHON}"
        )


def copy_firmware(
    cable: Cable, board: Board, bundle: Bundle, settings: dict[str, Any], say: Callable[[str], None]
) -> None:
    """Everything but main.py, which waits as main.py.new for `start`."""
    if board.space is None:
        for name in ("main.py", "boot.py", "settings.json"):
            if name in board.names and f"{name}.old" not in board.names:
                cable.run(f"import os\nos.rename({name!r}, {name + '.old'!r})")
                say(f"Kept the board's own {name} as {name}.old.")
    if "main.py" in board.names:
        cable.run(_REMOVE.format(["main.py"]))
        cable.reset()
        cable.await_return()
        if look_at(cable).id != board.id:
            raise BoardError(f"Another board is on {cable.port} now. Flash it again.")
    # A calibration is worth keeping, since a car may be standing there, but only on its own loop.
    is_same_space = board.space == (settings["lot"], settings["space"])
    cable.run(_REMOVE.format(_STATE if is_same_space else ("loop.json", *_STATE)))

    root = root_files()
    for name, data in {
        "settings.json": json.dumps(settings).encode(),
        "boot.py": root["boot.py"],
    }.items():
        _copy(cable, f"{name}.new", data)
        cable.run(f"import os\nos.rename({name + '.new'!r}, {name!r})")
    files = {f"{SLOT}/{name}": data for name, data in bundle.files.items()}
    folders = sorted({str(up) for name in files for up in PurePosixPath(name).parents} - {"."})
    cable.run(f"import os\nfor path in {folders!r}:\n    os.mkdir(path)")
    for name, data in (files | {"main.py.new": root["main.py"]}).items():
        _copy(cable, name, data)
    say(f"Copied firmware {bundle.version} and the settings. Every file's SHA-256 matches.")


class SelfTest:
    """The firmware's own, run on the board."""

    def __init__(self, cable: Cable) -> None:
        self._cable = cable
        cable.run(
            f"import sys\nsys.path.insert(0, {SLOT!r})\n"
            "from baylight_node.selftest import SelfTest\ntest = SelfTest()"
        )

    def show_lamps(self) -> None:
        self._cable.run("test.show_lamps()")

    def read_loop(self) -> tuple[str, str | None, float | None]:
        presence, fault, frequency_hz = self._cable.run("print(test.read_loop())", SELF_TEST_S)
        return presence, fault, frequency_hz


def start(cable: Cable) -> None:
    cable.run("import os\nos.rename('main.py.new', 'main.py')")
    cable.reset()


def _copy(cable: Cable, name: str, data: bytes) -> None:
    for _ in range(2):
        cable.write(name, data)
        if cable.sha256(name) == hashlib.sha256(data).digest():
            return
    raise BoardError(
        f"{name} read back wrong from the board, twice. Try another cable, then another board."
    )
