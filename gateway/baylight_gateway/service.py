"""The running gateway: nodes, chargers, power and the link to the controller, put together."""

import asyncio
import gc
import math
import signal
from pathlib import Path

from baylight_gateway.chargers.server import ChargerServer
from baylight_gateway.clock import Clock
from baylight_gateway.commands import obey
from baylight_gateway.heap import keep_trimmed
from baylight_gateway.nodes.lot import LotNodes
from baylight_gateway.power.control import NOTES, PowerControl
from baylight_gateway.power.runner import PowerRunner
from baylight_gateway.power.status import power_status
from baylight_gateway.protocol.orders import Command, Orders, Plan, Reply, Setpoints
from baylight_gateway.protocol.status import Status
from baylight_gateway.site import Lot, Secrets, Site
from baylight_gateway.uplink.outbox import Outbox
from baylight_gateway.uplink.recorder import Recorder
from baylight_gateway.uplink.uplink import Uplink
from baylight_gateway.waiting import wait_at_most
from baylight_gateway.watchdog import keep_fed

SHORTEST_STATUS_S = 0.2
HEALTH_S = 10.0
SAVE_S = 1.0


class Gateway:
    def __init__(
        self, site: Site, lot: Lot, secrets: Secrets, outbox: Outbox, clock: Clock
    ) -> None:
        self._lot, self._outbox, self._clock = lot, outbox, clock
        self._recorder = Recorder(outbox, clock)
        self.control = PowerControl(lot, site.charging, clock, outbox.notes(NOTES))
        self.chargers = ChargerServer(site, lot, secrets, clock, outbox, self.control.wiring.safe_a)
        self.nodes = LotNodes(lot, secrets, clock, outbox)
        self._power = PowerRunner(self.control, self.chargers, outbox, self._recorder, clock)
        self._uplink = Uplink(lot, secrets, outbox, self._recorder, self)
        self._status_at = -math.inf
        outbox.on_dropped = self._on_dropped

    async def run(self, stop: asyncio.Event) -> None:
        await self.chargers.start()
        try:
            # The controller must not take last run's spaces for this one's.
            await self.nodes.save()
            async with asyncio.TaskGroup() as group:
                work = (
                    self.nodes.run(),
                    self._power.run(self._send_status),
                    self._read_meter(),
                    self._uplink.run(),
                    self._send_health(),
                    self._save(),
                    keep_fed(),
                    keep_trimmed(),
                )
                tasks = [group.create_task(each) for each in work]
                await stop.wait()
                for task in tasks:
                    task.cancel()
        finally:
            await self.chargers.stop()
            await self.nodes.save()
            await self._recorder.try_to_save()

    def on_orders(self, orders: Orders) -> None:
        self.nodes.apply(orders)
        for space in self._lot.charger_at:
            order = orders.spaces.get(space)
            self.chargers.reserve(space, *((order.id_tag, order.lease_s) if order else (None, 0)))

    def on_plan(self, plan: Plan) -> None:
        self._power.follow(plan)

    def on_setpoints(self, setpoints: Setpoints) -> None:
        self.control.steer(setpoints)

    async def on_command(self, command: Command) -> Reply:
        reply = await obey(command, self._lot, self.nodes, self.chargers)
        # Before the reply, so that whoever gets that can read how the nodes stand since.
        self._report_health()
        return reply

    def on_forgotten(self) -> None:
        self.nodes.announce()

    def _report_health(self) -> None:
        health = self.nodes.health()
        strangers = (*health.strangers, *self.chargers.strangers())
        self._uplink.send("health", health.model_copy(update={"strangers": strangers}))

    def _on_dropped(self, count: int) -> None:
        text = f"The outbox is full, and {count} events made room. Is the controller running?"
        self._recorder.alarm("outbox_full", self._lot.id, text)

    def _send_status(self) -> None:
        if self._clock.monotonic() - self._status_at >= SHORTEST_STATUS_S:
            self._status_at, outbox = self._clock.monotonic(), self._outbox
            head = {"at": self._clock.now(), "epoch": outbox.epoch, "sequence": outbox.sequence}
            head["term"] = self._uplink.term
            power = power_status(self.control) | {"cycle_ms": self._power.cycle_ms}
            self._uplink.send("status", Status.model_validate(head | power))

    async def _read_meter(self) -> None:
        lot = self._lot
        if lot.meter is not None:
            # Imported here so that a lot with no meter does not hold the Modbus library in memory.
            from baylight_gateway.power.meter.poller import Poller

            poller = Poller(lot.meter, lot.supply, self.control.building, self._clock)
            await poller.run(lot.gateway.cycle_s)

    async def _send_health(self) -> None:
        while True:
            await wait_at_most(self.nodes.update_ended, HEALTH_S)
            self.nodes.update_ended.clear()
            self._report_health()

    async def _save(self) -> None:
        while True:
            await asyncio.sleep(SAVE_S)
            await self._recorder.try_to_save()


async def run_gateway(site: Site, lot: Lot, secrets: Secrets, folder: Path, clock: Clock) -> None:
    """Until SIGINT or SIGTERM."""
    stop = asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    outbox = Outbox(folder / "outbox.db", lot.gateway.outbox_events)
    try:
        gateway = Gateway(site, lot, secrets, outbox, clock)
        gc.freeze()  # Else each full collection walks all our modules, and holds up a cycle.
        await gateway.run(stop)
    finally:
        await outbox.close()
