"""The real mpremote and real MicroPython, over a pty."""

import contextlib
import json
import os

import pytest

from baylight_gateway.flash import board as flashing
from baylight_gateway.flash import cable
from baylight_gateway.flash.bench import Bench
from baylight_gateway.flash.errors import BoardError
from baylight_gateway.nodes.bundle import Bundle, build_bundle, root_files
from tests.support.waiting import wait_for

SMALL = Bundle("2", {"baylight_node/start.py": b"def start(slot):\n    input()\n"})


def flash(board, settings, **options):
    said = []
    Bench(said.append, options.pop("ask", None), str(board.port), **options).flash(settings)
    return "\n".join(said)


def copy_small(board, settings):
    with contextlib.closing(cable.Cable(str(board.port))) as line:
        line.connect()
        flashing.copy_firmware(line, flashing.look_at(line), SMALL, settings, print)
        flashing.start(line)


def expected(bundle, settings):
    slot = {f"a/{name}": data for name, data in bundle.files.items()}
    return slot | root_files() | {"settings.json": json.dumps(settings).encode()}


def fill(board, files):
    for name, data in files.items():
        (board.flash / name).parent.mkdir(parents=True, exist_ok=True)
        (board.flash / name).write_bytes(data)


def test_a_new_board_is_flashed_and_tested_then_moved_while_its_watchdog_runs(new_board, settings):
    board = new_board()
    fill(board, {"main.py": b"print('my own')", "notes.txt": b"mine"})
    said = flash(board.plug_in(), settings["A01"])
    assert "Loop: vacant at 60.69 kHz." in said and "A01 is ready" in said
    assert board.lamps[:3] == ["red", "yellow", "green"]
    own = {"main.py.old": b"print('my own')", "notes.txt": b"mine"}
    assert board.files().items() >= (expected(build_bundle(), settings["A01"]) | own).items()

    wait_for(lambda: (board.flash.parent / "watchdog").exists(), "the firmware to run")
    fill(board, {"b/old.mpy": b"", "boot.json": b'{"slot": "b"}', "loop.json": b"{}"})
    copy_small(board, settings["A02"])
    assert board.files() == expected(SMALL, settings["A02"]) | own


def test_the_same_space_keeps_its_calibration(new_board, settings):
    board = new_board()
    fill(board, {"settings.json": json.dumps(settings["A01"]).encode(), "loop.json": b"{}"})
    copy_small(board.plug_in(), settings["A01"])
    assert "loop.json" in board.files()


@pytest.mark.parametrize("stride", [17, pytest.param(1, marks=pytest.mark.soak)])
def test_a_pulled_cable_leaves_a_whole_firmware_or_none_and_can_be_flashed_again(
    new_board, settings, stride
):
    old = expected(Bundle("1", SMALL.files | {"version.txt": b"1"}), settings["A02"])
    new = expected(SMALL, settings["A01"])
    for step in range(2, 1000, stride):
        board = new_board(f"pulled at {step}")
        fill(board, old)
        board.plug_in().pull_at = step
        with contextlib.suppress(BoardError):
            copy_small(board, settings["A01"])
        board.unplug()
        if board.commands < step:
            break
        left = board.files()
        assert "main.py" not in left or left in (old, new)
        board.pull_at = None
        with board:
            copy_small(board, settings["A01"])
        assert board.files() == new
    assert step > 30


@pytest.mark.parametrize("garbled", [1, 2])
def test_a_file_that_reads_back_wrong_is_written_once_more(new_board, settings, garbled):
    board, left = new_board().plug_in(), [b"inpvt()"] * garbled
    board.garble = lambda c: c.replace(b"input()", left.pop()) if left and b"input()" in c else c
    if garbled == 1:
        copy_small(board, settings["A01"])
        assert board.files() == expected(SMALL, settings["A01"])
    else:
        with pytest.raises(BoardError, match=r"start\.py read back wrong"):
            copy_small(board, settings["A01"])
        assert "main.py" not in board.files()


def test_dark_lamps_and_an_open_loop_fail_the_self_test(new_board, settings):
    board, answers = new_board(loop_hz=0).plug_in(), ["", "n"]
    with pytest.raises(BoardError, match=r"flashed, but failed.*lamps' supply.*not connected"):
        flash(board, settings["A01"], is_watched=True, ask=lambda _: answers.pop(0))
    assert board.lamps[:6] == ["red", "yellow", "green"] * 2
    assert "main.py" in board.files()


def test_a_board_without_wifi_is_refused_untouched(new_board, settings):
    board = new_board(lacks=["network"]).plug_in()
    with pytest.raises(BoardError, match="A01 needs Wi-Fi"):
        flash(board, settings["A01"])
    assert board.files() == {}


def test_an_old_micropython_is_refused_untouched(new_board, settings):
    board = new_board().plug_in()
    board.garble = lambda command: command.replace(b"about.version", b"(1, 23, 0)")
    with pytest.raises(BoardError, match=r"has MicroPython 1\.23, and needs 1\.26 or newer"):
        flash(board, settings["A01"])
    assert board.files() == {}


def test_the_firmware_is_plain_bytecode_for_a_32_bit_board():
    heads = {data[:4] for name, data in build_bundle().files.items() if name.endswith(".mpy")}
    assert heads == {b"M" + bytes([6, 0, 31])}  # Version, no native code, bits in a small int.


def test_a_silent_port_says_how_to_install_micropython(monkeypatch):
    monkeypatch.setattr(cable, "PROMPT_S", 0.02)
    master, slave = os.openpty()
    with pytest.raises(BoardError, match=r"(?s)No MicroPython answers.*--image FILE"):
        cable.Cable(os.ttyname(slave)).connect()
    os.close(master)
    os.close(slave)


def test_a_batch_goes_board_by_board_and_refuses_the_same_one_twice(new_board, settings):
    first, second, said, asked = new_board(), new_board("second"), [], []

    def swap():
        first.unplug()
        second.plug_in()

    def restarted():
        wait_for(lambda: len(first.lamps) > 3, "the first board to run")

    steps = iter([(list, ""), (first.plug_in, ""), (restarted, ""), (list, "s"), (swap, "")])

    def ask(prompt):
        asked.append(prompt.split()[5])
        act, answer = next(steps)
        act()
        return answer

    assert Bench(said.append, ask, str(first.port), has_loop=False).walk(settings) == ["A02"]
    assert asked == ["A01.", "A01.", "A02.", "A02.", "A03."]
    assert "does not exist" in said[0] and "This is the board of A01. Swap it." in said
    held = [json.loads(board.files()["settings.json"]) for board in (first, second)]
    assert [each["space"] for each in held] == ["A01", "A03"]
    assert held[0]["mqtt"]["password"] != held[1]["mqtt"]["password"]
