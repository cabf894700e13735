import asyncio
import contextlib
import subprocess
from pathlib import Path

import pytest

from baylight_node.boards import open_board, pins
from baylight_node.detector.relay import FAULT_CLOSED, PRESENCE_CLOSED
from tests.support.chip import Chip, Module

LOT = {"ssid": "lot", "password": "open sesame", "country": "DE"}


def gpio(chip):
    return pins.PICO if chip.kind == "pico" else pins.ESP32


def high(chip, outputs=None):
    return {name for name, number in gpio(chip).items() if (outputs or chip.outputs).get(number)}


@pytest.fixture
def no_waiting(monkeypatch):
    sleep = asyncio.sleep
    monkeypatch.setattr(asyncio, "sleep", lambda duration_s: sleep(0))


def test_a_board_starts_dark_and_off_the_bus_with_no_watchdog_or_radio(chip, plug_in):
    plug_in(chip)()
    for name in ("RED", "YELLOW", "GREEN", "RS485_DRIVE"):
        assert chip.outputs[gpio(chip)[name]] == 0
    assert chip.watchdog is None
    assert not chip.radio.is_active


def test_each_lamp_has_its_own_pin(chip, plug_in):
    board = plug_in(chip)()
    for place, name in enumerate(("RED", "YELLOW", "GREEN")):
        board.set_lamps(*(lamp == place for lamp in range(3)))
        assert high(chip) == {name}


def test_the_channel_switches_capacitors_in(chip, plug_in):
    open_with = plug_in(chip)
    for channel, lines in enumerate(["", "CHANNEL_0", "CHANNEL_1", "CHANNEL_0 CHANNEL_1"]):
        open_with(channel=channel)
        assert high(chip) == set(lines.split())


def test_a_closed_contact_is_a_grounded_pin(chip, plug_in):
    board = plug_in(chip)(input="relay")
    assert board.read_loop() == 0
    chip.grounded.add(gpio(chip)["RELAY_PRESENCE"])
    assert board.read_loop() == PRESENCE_CLOSED
    chip.grounded.add(gpio(chip)["RELAY_FAULT"])
    assert board.read_loop() == PRESENCE_CLOSED + FAULT_CLOSED


def test_the_first_feed_starts_the_one_watchdog(chip, plug_in):
    board = plug_in(chip)()
    board.feed_watchdog()
    board.feed_watchdog()
    assert chip.watchdog.feeds == 2


def test_resets_and_their_causes(chip, plug_in):
    board = plug_in(chip)()
    board.reset()
    assert chip.resets == 1
    for chip.reset_cause, word in [(1, "power"), (2, "reset"), (3, "watchdog")]:
        assert board.reset_cause() == word


def test_the_date_moves_only_forward(chip, plug_in):
    board = plug_in(chip)()
    board.set_date(2027, 3, 9)
    board.set_date(2026, 12, 31)
    assert chip.date == (2027, 3, 9, 23, 59, 59)


@pytest.mark.parametrize(
    ("parity", "code", "stop_bits"), [("none", None, 2), ("even", 0, 1), ("odd", 1, 1)]
)
def test_the_bus_is_driven_until_the_last_bit_is_out(chip, plug_in, parity, code, stop_bits):
    bus = plug_in(chip)().open_bus(19200, parity)
    assert chip.uart.format == (19200, 8, code, stop_bits)
    assert bus.read() is None
    chip.uart.received = b"request"
    assert bus.read() == b"request"
    bus.write(b"answer")
    assert [(event, high(chip, outputs)) for event, outputs in chip.uart.events] == [
        (b"answer", {"RS485_DRIVE"}),
        ("last bit out", {"RS485_DRIVE"}),
    ]
    assert not high(chip)


def test_a_write_that_is_interrupted_by_cable_lets_go_of_the_bus(chip, plug_in):
    def interrupt():
        raise KeyboardInterrupt

    bus = plug_in(chip)().open_bus(19200, "even")
    chip.uart.flush = interrupt
    with pytest.raises(KeyboardInterrupt):
        bus.write(b"answer")
    assert not high(chip)


async def test_wifi_is_joined_once_with_power_saving_off(chip, plug_in, no_waiting):
    chip.radio.networks = {"lot": "open sesame"}
    board = plug_in(chip)(wifi=LOT)
    assert board.signal_dbm() is None
    await board.join_network()
    await board.join_network()
    assert (chip.radio.attempts, chip.radio.saves_power, chip.country) == (1, False, "DE")
    assert board.signal_dbm() == -61


@pytest.mark.parametrize(
    ("networks", "cause"), [({}, "not in reach"), ({"lot": "other"}, "password is wrong")]
)
async def test_a_failed_join_says_why_and_the_next_starts_afresh(
    chip, plug_in, no_waiting, networks, cause
):
    chip.radio.networks = networks
    board = plug_in(chip)(wifi=LOT)
    with pytest.raises(OSError, match=f"Cannot join lot: .*{cause}"):
        await board.join_network()
    assert board.signal_dbm() is None
    chip.radio.networks = {"lot": "open sesame"}
    await board.join_network()
    assert chip.radio.isconnected()
    assert not chip.radio.saves_power


async def test_a_stuck_radio_is_restarted(chip, plug_in, no_waiting):
    chip.radio.networks, chip.radio.is_stuck = {"lot": "open sesame"}, True
    board = plug_in(chip)(wifi=LOT)
    for _ in range(6):
        with contextlib.suppress(OSError):
            await board.join_network()
    assert chip.radio.isconnected()
    assert not chip.radio.saves_power


async def test_no_failure_of_the_radio_stops_the_lights(chip, plug_in):
    def fail(*arguments):
        raise RuntimeError("Wifi Unknown Error 0x0101")

    open_with = plug_in(chip)
    with pytest.raises(OSError, match="names no Wi-Fi"):
        await open_with().join_network()
    chip.radio.connect = fail
    with pytest.raises(OSError, match="0x0101"):
        await open_with(wifi=LOT).join_network()


def test_another_kind_of_board_is_refused():
    with pytest.raises(ValueError, match="runs on a Pico W"):
        open_board({"loop": {}})


def test_an_esp32_s3_is_refused_before_a_pin_is_touched(plug_in):
    chip = Chip("esp32")
    with pytest.raises(ValueError, match="original ESP32"):
        plug_in(chip, chip.modules() | {"esp32": Module()})()
    assert not chip.outputs


UNDER_MICROPYTHON = """
import asyncio, sys
kind, root = sys.argv[1:]
sys.path += [root + "/firmware", root + "/tests/support"]
from chip import Chip

chip = Chip(kind)
chip.radio.networks = {"lot": None}
sys.modules.update(chip.modules())
sys.modules["time"] = chip.time()
from baylight_node.boards import open_board, pins
from baylight_node.node import Node

settings = {"space": "A01", "loop": {}, "wifi": {"ssid": "lot"}}
board = open_board(settings)
node = Node(board, settings, "a")
for chip.loop_hz in (60_694, 60_712, 60_694, 0):
    for _ in range(200):
        chip.wait_us(20_000)
        node.step()
    print(node.space.presence, chip.outputs[getattr(pins, kind.upper())["GREEN"]])
board.set_date(2027, 1, 1)
asyncio.run(board.join_network())
board.open_bus(19200, "even").write(b"answer")
print(board.signal_dbm(), chip.date[0], len(chip.uart.events))
"""


def test_under_micropython_a_node_senses_a_motorcycle_and_uses_its_links(
    chip, micropython, tmp_path
):
    (tmp_path / "script.py").write_text(UNDER_MICROPYTHON)
    command = [micropython, "script.py", chip.kind, Path(__file__).parents[3]]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    expected = ["vacant 1", "occupied 0", "vacant 1", "fault 0", "-61 2027 2"]
    assert run.stdout.splitlines() == expected, run.stderr
