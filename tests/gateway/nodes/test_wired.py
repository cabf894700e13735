"""Polling a bus, with the firmware's registers in place of the serial port."""

import asyncio
import os
import random
import struct
import termios

import pytest

from baylight_gateway.nodes.line import Line, PortError
from baylight_gateway.site.buses import Bus
from baylight_node.link.registers import Registers
from tests.support.bench_node import BROKEN, CAR, EMPTY, BenchBoard, bench_node, sense
from tests.support.lot_nodes import running_gateway, small_lot
from tests.support.skipping_loop import run_skipping_waits

ANSWER_S, TIMEOUT_S = 0.03, 0.3


class LoopClock:
    def now(self):
        return asyncio.get_running_loop().time()

    monotonic = now


class FakeLine:
    """Notes the address and the bytes read of each exchange."""

    def __init__(self, lot, folder):
        self.nodes = [sense(bench_node(folder, space=space), EMPTY) for space in lot.spaces]
        self.powered = set(range(1, len(self.nodes) + 1))
        self.exchanges, self.is_plugged_in = [], True

    async def exchange(self, address, first, length, written=None):
        if not self.is_plugged_in:
            raise PortError("gone")
        self.exchanges.append((address, length))
        if address not in self.powered:
            return await asyncio.sleep(TIMEOUT_S)
        await asyncio.sleep(ANSWER_S)
        request = struct.pack(">BHH", 23 if written else 3, first, length // 2)
        if written:
            target, data = written
            request += struct.pack(">HHB", target, len(data) // 2, len(data)) + data
        return Registers(self.nodes[address - 1]).answer(request)[2:]

    async def close(self):
        pass


@pytest.fixture
def on_a_bus(tmp_path, monkeypatch):
    def run(count, story):
        lot = small_lot(count, buses=[{"device": "none", "rows": {"A": 1}}])
        line = FakeLine(lot, tmp_path)
        monkeypatch.setattr("baylight_gateway.nodes.wired.Line", lambda bus: line)

        async def main():
            async with running_gateway(lot, LoopClock()) as gateway:
                assert await online_after(gateway, 2) == count
                line.exchanges.clear()
                await story(gateway, line)

        run_skipping_waits(main())

    return run


async def online_after(gateway, seconds):
    await asyncio.sleep(seconds)
    return sum(node.online for node in gateway.nodes.health().nodes.values())


def test_thirty_dead_nodes_hardly_slow_the_living_and_are_soon_back(on_a_bus):
    async def story(gateway, line):
        line.powered.intersection_update(range(1, 11))
        assert await online_after(gateway, 34) == 10
        sense(line.nodes[4], CAR)
        await asyncio.sleep(11 * ANSWER_S + 2 * TIMEOUT_S + 0.01)
        assert [p for p, _ in gateway.story("A05")] == ["unknown", "vacant", "occupied"]
        line.powered.update(range(1, 41))
        assert await online_after(gateway, 3) == 40

    on_a_bus(40, story)


def test_a_quiet_node_is_asked_for_three_registers_and_read_once_a_heartbeat(on_a_bus):
    async def story(gateway, line):
        assert await online_after(gateway, 60) == 1
        assert [length for _, length in line.exchanges if length != 6] == [38] * 4
        assert gateway.story("A01") == [("unknown", None), ("vacant", "green")]

    on_a_bus(1, story)


def test_an_order_waits_for_one_exchange_however_busy_the_bus(on_a_bus):
    async def story(gateway, line):
        draw = random.Random(1)
        for mode in ["reserved", "open"] * 20:
            for node in line.nodes[1:]:
                sense(node, draw.choice([CAR, EMPTY]))
            await asyncio.sleep(draw.uniform(0.05, 0.2))
            gateway.order(A01=mode)
            await asyncio.sleep(2 * ANSWER_S + 0.001)
            assert line.nodes[0].space.mode == mode

    on_a_bus(8, story)


def test_a_lost_node_is_asked_seldom(on_a_bus):
    async def story(gateway, line):
        line.powered.remove(2)
        assert await online_after(gateway, 3) == 1
        line.exchanges.clear()
        await asyncio.sleep(20)
        assert 9 <= sum(address == 2 for address, _ in line.exchanges) <= 10

    on_a_bus(2, story)


def test_the_texts_are_read_again_after_a_fault_or_a_restart(on_a_bus, tmp_path):
    async def story(gateway, line):
        for reading, fault in [(BROKEN, "detector"), (EMPTY, None)]:
            sense(line.nodes[0], reading)
            await asyncio.sleep(0.3)
            assert gateway.health("A01").fault == fault
        line.nodes[0] = bench_node(tmp_path, board=BenchBoard(tmp_path, cause="watchdog"))
        await asyncio.sleep(0.3)
        assert gateway.health("A01").reset_cause == "watchdog"

    on_a_bus(1, story)


def test_nodes_with_no_news_are_back_as_soon_as_their_adapter_is(on_a_bus):
    async def story(gateway, line):
        line.is_plugged_in = False
        assert await online_after(gateway, 1) == 0
        line.is_plugged_in = True
        assert await online_after(gateway, 1.2) == 2

    on_a_bus(2, story)


async def test_a_line_without_parity_has_two_stop_bits():
    near, far = os.openpty()
    line = Line(Bus(device=os.ttyname(far), parity="none", answer_s=0.02))
    assert await line.exchange(1, 0, 2) is None
    assert termios.tcgetattr(far)[2] & termios.CSTOPB
    await line.close()
    os.close(near)
    os.close(far)
