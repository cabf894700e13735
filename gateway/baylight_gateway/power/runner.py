"""Power control with its I/O: the cycle's limits go to disk and to the chargers."""

import asyncio
import logging
import time
from collections.abc import Callable
from typing import Literal

from pydantic import BaseModel

from baylight_gateway.chargers.interface import Chargers, Limit, Outcome
from baylight_gateway.clock import Clock
from baylight_gateway.heap import uncollected
from baylight_gateway.power.account import Order
from baylight_gateway.power.alarms import power_alarms
from baylight_gateway.power.control import PowerControl
from baylight_gateway.protocol.orders import Plan
from baylight_gateway.uplink.journal import Journal
from baylight_gateway.uplink.recorder import Recorder

log = logging.getLogger(__name__)

PLAN_NOTE = "power/plan"
DISK_S = 0.5


class StoredPlan(BaseModel):
    version: Literal[1] = 1
    received_at: float
    plan: Plan


class PowerRunner:
    def __init__(
        self,
        control: PowerControl,
        chargers: Chargers,
        journal: Journal,
        recorder: Recorder,
        clock: Clock,
    ) -> None:
        self._control, self._chargers, self._clock = control, chargers, clock
        self._journal, self._recorder = journal, recorder
        self._may_raise = True
        self._is_saving = False
        self.cycle_ms = 0.0
        if note := journal.notes(PLAN_NOTE).get(PLAN_NOTE):
            stored = StoredPlan.model_validate_json(note)
            # A clock that has gone back cannot say how old the plan is.
            if (age_s := clock.now() - stored.received_at) >= 0:
                control.follow(stored.plan, age_s)

    def follow(self, plan: Plan) -> None:
        self._control.follow(plan)
        stored = StoredPlan(received_at=self._clock.now(), plan=plan)
        self._recorder.note(PLAN_NOTE, stored.model_dump_json)

    async def run(self, after_cycle: Callable[[], None]) -> None:
        """Nothing in a cycle waits for the disk or for a charger, so a cut is never held up."""
        cycle_s, loop = self._control.timing.cycle_s, asyncio.get_running_loop()
        async with asyncio.TaskGroup() as tasks:
            while True:
                due_at, began = loop.time() + cycle_s, time.thread_time()
                with uncollected():
                    self._cycle(tasks)
                    after_cycle()
                self.cycle_ms = round((time.thread_time() - began) * 1000, 2)
                await asyncio.sleep(max(0, due_at - loop.time()))

    def _cycle(self, tasks: asyncio.TaskGroup) -> None:
        control = self._control
        may_raise = self._may_raise and not self._is_saving
        orders = control.cycle(self._chargers.outlets(), may_raise)
        for order in orders:
            if not order.raises:
                tasks.create_task(self._send(order))
        raises = [order for order in orders if order.raises]
        # A cut needs no note: a higher one than the truth is safe, and spares the SD card.
        if raises or not (self._may_raise or self._is_saving):
            self._is_saving = True
            tasks.create_task(self._save_then_send(control.unsaved(), raises, tasks))
        for alarm in power_alarms(control, self._clock.monotonic()):
            self._recorder.alarm(*alarm)

    async def _save_then_send(
        self, notes: dict[str, str | None], raises: list[Order], tasks: asyncio.TaskGroup
    ) -> None:
        saving = tasks.create_task(self._save(notes))
        # A car whose raise is waiting cannot be cut, so a disk that hangs must not keep it.
        await asyncio.wait([saving], timeout=DISK_S)
        for order in raises:
            if saving.done() and saving.result():
                tasks.create_task(self._send(order))
            else:
                self._control.answer(order, Outcome.REFUSED)

    async def _save(self, notes: dict[str, str | None]) -> bool:
        try:
            if notes or not self._may_raise:
                await self._journal.record([], notes)
        except Exception as error:
            if self._may_raise:
                log.error("No car gets more power until the disk can be written: %s", error)
            self._may_raise = False
        else:
            self._may_raise = True
            self._control.saved(notes)
        self._is_saving = False
        return self._may_raise

    async def _send(self, order: Order) -> None:
        lease_s = order.ends_at - self._clock.monotonic()
        limit = Limit(order.session, order.current_a, lease_s, order.then_a)
        in_time = lease_s > 0
        outcome = await self._chargers.set_limit(order.space, limit) if in_time else Outcome.REFUSED
        self._control.answer(order, outcome)
