"""The meter's client, against a real Modbus server."""

import asyncio
import contextlib
import math
import os
import pty

import pytest
from pydantic import ValidationError
from pymodbus.framer import FramerRTU
from pymodbus.pdu import DecodePDU

from baylight_gateway.clock import SystemClock
from baylight_gateway.power.alarms import power_alarms
from baylight_gateway.power.control import PowerControl
from baylight_gateway.power.meter.poller import Poller
from baylight_gateway.site.charging import Charging
from tests.support.meters import float_meter, rtu_meter, sunspec, tcp_meter, words
from tests.support.programs import free_port
from tests.support.waiting import until
from tests.support.wired_lot import lot_with

FLOATS = float_meter([10, 20, 5], [2300, 4600, -1150])
SCALED = words("21h", 350, 100, 200, 50, -1, *[0] * 11, 575, 230, 460, -115, 1)


def metered_lot(max_a=100, **meter):
    where = {} if "device" in meter else {"host": "127.0.0.1"}
    meter = {"measures": "building", "building_max_kw": 30, "stale_s": 60, **where, **meter}
    return lot_with([{}], supply={"limit_kw": 50, "max_a": max_a}, meter=meter)


@contextlib.asynccontextmanager
async def polling(**meter):
    lot, clock = metered_lot(**meter), SystemClock()
    control = PowerControl(lot, Charging(), clock, {})
    task = asyncio.create_task(Poller(lot.meter, lot.supply, control.building, clock).run(0.01))
    try:
        yield control
    finally:
        task.cancel()
        await asyncio.wait([task])
        assert task.cancelled()


async def first_result(**meter):
    async with polling(**meter) as control:
        return await until(lambda: control.building.reading or control.building.trouble)


async def read_tcp(blocks, table="holding", **meter):
    async with tcp_meter(port := free_port(), blocks, table):
        return await first_result(port=port, **meter)


@pytest.mark.parametrize(
    ("model", "body", "base"),
    [(203, SCALED, 40000), (204, SCALED, 0), (213, FLOATS, 40000), (214, FLOATS, 50000)],
)
async def test_a_sunspec_meter_is_found_among_other_models(model, body, base):
    reading = await read_tcp(sunspec(model, body, base))
    assert reading.power_kw == pytest.approx(5.75)
    assert reading.currents_a == pytest.approx((10, 20, -5))
    assert reading.least_a == pytest.approx((10, 20, -5))


async def test_a_meter_is_read_over_a_serial_line():
    async with rtu_meter(sunspec(203, SCALED)) as device:
        assert (await first_result(device=device)).power_kw == pytest.approx(5.75)


async def test_on_a_serial_line_each_request_follows_a_silence():
    loop, line, device, gaps_s, answered_at = asyncio.get_running_loop(), *pty.openpty(), [], []

    def answer():
        gaps_s.extend(loop.time() - at for at in answered_at[-1:])
        os.read(line, 8)
        answered_at.append(loop.time())
        os.write(line, FramerRTU(DecodePDU(False)).encode(bytes([3, 2, 0, 100]), 1, 0))

    loop.add_reader(line, answer)
    registers = {"power_w": [{"address": at, "type": "int16"} for at in (0, 10, 20)]}
    meter = {"device": os.ttyname(device), "baud": 1200, "max_a": None, "registers": registers}
    try:
        assert (await first_result(**meter)).power_kw == 0.3
    finally:
        loop.remove_reader(line)
        os.close(line)
        os.close(device)
    assert min(gaps_s[:2]) >= 3.5 * 11 / 1200


async def test_a_busy_meter_is_not_taken_for_one_without_sunspec():
    async def serve(reader, writer):
        writer.write((await reader.read(12))[:4] + bytes([0, 3, 1, 0x83, 0x06]))
        await reader.read()
        writer.close()

    async with await asyncio.start_server(serve, "127.0.0.1", port := free_port()):
        assert "busy" in await first_result(port=port)


async def test_a_reversed_meter_shows_import_as_negative():
    reading = await read_tcp(sunspec(213, FLOATS), reversed=True)
    assert (reading.power_kw, *reading.currents_a) == pytest.approx((-5.75, -10, -20, 5))


async def test_a_current_of_unknown_direction_counts_against_both_limits():
    body = float_meter([10, 20, 5], [math.nan] * 3, total_w=-8050)
    reading = await read_tcp(sunspec(213, body))
    assert (reading.currents_a, reading.least_a) == ((10, 20, 5), (-10, -20, -5))


async def test_reactive_current_is_no_room_for_cars():
    reading = await read_tcp(sunspec(213, float_meter([5] * 3, [-920] * 3)))
    assert reading.currents_a == pytest.approx((-4 + 3,) * 3)


@pytest.mark.parametrize("word_order", ["big", "little"])
@pytest.mark.parametrize(
    ("encoding", "layout", "stored", "scale"),
    [
        ("int16", "h", -1234, 10),
        ("uint16", "H", 49360, -0.25),
        ("int32", "i", -123400, 0.1),
        ("uint32", "I", 123400, -0.1),
        ("int64", "q", -12340000, 0.001),
        ("float32", "f", -12340, 1),
        ("float64", "d", -12.34, 1000),
    ],
)
async def test_each_type_of_register(encoding, layout, stored, scale, word_order):
    blocks = {7: words(layout, stored)[:: 1 if word_order == "big" else -1]}
    power_w = [{"address": 7, "type": encoding, "scale": scale}]
    registers = {"word_order": word_order, "power_w": power_w}
    reading = await read_tcp(blocks, max_a=None, registers=registers)
    assert reading.power_kw == pytest.approx(-12.34)


async def test_a_map_of_input_registers_with_gaps_between_them():
    blocks = {6: words("3f", 10, 20, 5), 52: words("3f", 2300, 4600, -1150)}
    registers = {
        "table": "input",
        "current_a": [{"address": at} for at in (6, 8, 10)],
        "power_w": [{"address": at} for at in (52, 54, 56)],
    }
    reading = await read_tcp(blocks, "input", registers=registers)
    assert (reading.power_kw, *reading.currents_a) == pytest.approx((5.75, 10, 20, -5))


@pytest.mark.parametrize(
    ("blocks", "meter", "trouble"),
    [
        ({0: [1, 2]}, {}, "does not speak SunSpec"),
        (sunspec(120, []), {}, "models [1, 103, 120], of which none is a meter"),
        (sunspec(203, [0x8000] * 21), {}, "a power of nan W"),
        (sunspec(213, float_meter([1, math.nan, 1], [0] * 3)), {}, "nan A on L2"),
        (sunspec(213, float_meter([1] * 3, [-1e30] * 3)), {}, "cannot be right"),
        (
            {0: [1, 2]},
            {"max_a": None, "registers": {"power_w": [{"address": 9}]}},
            "refuses holding registers 9 to 10",
        ),
        (
            {9: [0x8000]},
            {"max_a": None, "registers": {"power_w": [{"address": 9, "type": "int16"}]}},
            "a power of nan W",
        ),
    ],
)
async def test_what_cannot_be_believed_is_no_reading(blocks, meter, trouble):
    assert trouble in await read_tcp(blocks, **meter)


async def test_a_missing_serial_port_is_reported(tmp_path):
    assert await first_result(device=str(tmp_path / "ttyUSB0")) == "cannot be opened"


@pytest.mark.parametrize("answer", [b"", b"HTTP/1.1 400 Bad Request\r\n\r\n"])
async def test_a_server_that_is_no_meter_is_given_up_on(answer):
    async def serve(reader, writer):
        writer.write(answer)
        await reader.read()
        writer.close()

    async with await asyncio.start_server(serve, "127.0.0.1", port := free_port()):
        async with polling(port=port, stale_s=0.2) as control:
            await until(lambda: control.building.trouble == "does not answer as unit 1")
        assert control.building.reading is None


async def test_a_meter_that_goes_away_raises_an_alarm_and_is_found_again():
    async with polling(port=(port := free_port()), stale_s=1) as control:
        building = control.building
        async with tcp_meter(port, sunspec(213, FLOATS)):
            await until(lambda: building.reading)
        await until(lambda: building.trouble == "cannot be reached")
        assert not list(power_alarms(control, building.reading.at + 0.9))
        ((code, _, text),) = power_alarms(control, building.reading.at + 1.1)
        assert code == "meter_stale"
        assert f"127.0.0.1:{port} cannot be reached" in text
        async with tcp_meter(port, sunspec(213, float_meter([1] * 3, [230] * 3), base=0)):
            await until(lambda: building.reading.power_kw == 0.69)


async def test_it_stops_whenever_it_is_told_to():
    async with tcp_meter(port := free_port(), sunspec(213, FLOATS)):
        for turns in range(60):
            async with asyncio.timeout(60), polling(port=port):
                for _ in range(turns):
                    await asyncio.sleep(0)


@pytest.mark.parametrize(
    ("meter", "complaint"),
    [
        ({"registers": {"power_w": [{"address": 0}]}}, "should list 3 registers"),
        ({"registers": {"power_w": [{"address": 0}] * 2}}, "the total, or each of the 3"),
        ({"device": "/dev/ttyUSB0", "host": "127.0.0.1"}, "either a host"),
        ({"device": "/dev/ttyUSB0", "unit": 0}, "broadcast"),
    ],
)
def test_a_meter_that_cannot_guard_the_supply_is_refused(meter, complaint):
    with pytest.raises(ValidationError, match=complaint):
        metered_lot(**meter)
