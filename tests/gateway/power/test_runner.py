"""The order of disk and chargers: a raise waits for its note, and a cut waits for nothing."""

import asyncio
import gc

import pytest

from baylight_gateway.chargers.interface import Outcome, Outlet
from baylight_gateway.clock import ManualClock
from baylight_gateway.power import runner
from baylight_gateway.power.control import NOTES, PowerControl
from baylight_gateway.power.runner import PowerRunner
from baylight_gateway.protocol.orders import CarPlan, Plan
from baylight_gateway.site.charging import Charging
from baylight_gateway.uplink.recorder import Recorder
from tests.support.chargers import MemoryJournal
from tests.support.waiting import until
from tests.support.wired_lot import lot_with


class Bench:
    """It stands in for two chargers that accept everything."""

    def __init__(self):
        self.lot = lot_with([{}] * 2, gateway={"cycle_s": 0.02})
        self.clock, self.journal = ManualClock(), MemoryJournal()
        self.recorder = Recorder(self.journal, self.clock)
        self.limits, self.cycles = {}, 0
        self.boot()

    def boot(self):
        self.control = PowerControl(self.lot, Charging(), self.clock, self.journal.notes(NOTES))
        self.runner = PowerRunner(self.control, self, self.journal, self.recorder, self.clock)

    def outlets(self):
        spaces = self.lot.charger_at
        return {each: Outlet(each, "charging", True, 1, each, default_a=6) for each in spaces}

    async def set_limit(self, space, limit):
        assert NOTES + space in self.journal.stored
        self.limits[space] = limit.current_a
        return Outcome.ACCEPTED

    def plan(self, **amps):
        cars = {
            space: CarPlan(power_kw=[each * 0.69], leave_in_s=9000, wanted_kwh=50)
            for space, each in amps.items()
        }
        self.runner.follow(Plan(term=1, number=1, first_slot_s=300, slot_s=300, sessions=cars))

    def count(self):
        self.cycles += 1


@pytest.fixture
async def bench():
    bench = Bench()
    bench.plan(A01=20, A02=20)
    task = asyncio.create_task(bench.runner.run(bench.count))
    await until(lambda: bench.limits == {"A01": 20, "A02": 20})
    yield bench
    assert not task.done()
    task.cancel()


@pytest.mark.parametrize("trouble", ["hangs", "fails"])
async def test_a_bad_disk_holds_up_a_raise_but_no_cut(bench, trouble):
    if trouble == "hangs":
        bench.journal.may_write.clear()
    else:
        bench.journal.failures = 10**9
    bench.plan(A01=30, A02=10)
    later = bench.cycles + 3
    await until(lambda: bench.cycles >= later)
    bench.plan(A01=30, A02=7)
    await until(lambda: bench.limits == {"A01": 20, "A02": 7})
    bench.plan(A01=8, A02=7)
    await until(lambda: bench.limits == {"A01": 8, "A02": 7})
    bench.plan(A01=30, A02=7)
    bench.journal.failures = 0
    bench.journal.may_write.set()
    await until(lambda: bench.limits["A01"] == 30)


async def test_a_disk_that_is_always_slow_still_lets_cars_rise(bench, monkeypatch):
    monkeypatch.setattr(runner, "DISK_S", 0.001)
    record = bench.journal.record

    async def slowly(*arguments):
        await asyncio.sleep(0.05)
        await record(*arguments)

    bench.journal.record = slowly
    bench.plan(A01=30, A02=25)

    def risen():
        bench.clock.advance(0.01)
        return bench.limits == {"A01": 30, "A02": 25}

    await until(risen)


@pytest.mark.parametrize(("away_s", "follows"), [(100, True), (700, False), (-100, False)])
async def test_a_stored_plan_is_followed_only_while_it_is_known_to_run(bench, away_s, follows):
    await bench.recorder.save()
    bench.clock.start += away_s
    bench.boot()
    assert bench.control.following_plan == follows


async def test_garbage_is_collected_between_cycles_and_not_in_one():
    in_cycle = []
    task = asyncio.create_task(Bench().runner.run(lambda: in_cycle.append(gc.isenabled())))
    await until(lambda: in_cycle)
    assert gc.isenabled() and not any(in_cycle)
    task.cancel()
    await asyncio.wait([task])
