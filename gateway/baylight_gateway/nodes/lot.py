"""All of a lot's nodes: their reports become events, and the controller's orders become theirs."""

import asyncio
from collections.abc import Collection, Iterable

from baylight_gateway.adoption import Adoptions, Refusal
from baylight_gateway.clock import Clock
from baylight_gateway.nodes.bundle import Bundle
from baylight_gateway.nodes.node import Node
from baylight_gateway.nodes.rollout import Rollout
from baylight_gateway.nodes.settings import loop_settings
from baylight_gateway.nodes.transport import Transport
from baylight_gateway.nodes.wired import Wired
from baylight_gateway.nodes.wireless import Wireless
from baylight_gateway.protocol.events import SpaceChanged
from baylight_gateway.protocol.node import Action, NodeCommand, Report, next_serial
from baylight_gateway.protocol.node_update import UpdateStatus
from baylight_gateway.protocol.orders import Orders
from baylight_gateway.protocol.status import Health
from baylight_gateway.site import Lot, Secrets
from baylight_gateway.uplink.journal import Journal
from baylight_gateway.uplink.recorder import Recorder

TICK_S = 0.5
GATHER_S = 0.04
"""From the start of one commit to the next, so that a busy lot's changes share them."""
SILENT_HEARTBEATS, SILENT_SLACK_S = 2, 3.0
COMMAND_S = 8.0


class LotNodes:
    def __init__(self, lot: Lot, secrets: Secrets, clock: Clock, journal: Journal) -> None:
        self._clock, self._recorder = clock, Recorder(journal, clock)
        self._silence_s = SILENT_HEARTBEATS * lot.nodes.heartbeat_s + SILENT_SLACK_S
        self._nodes = {space: Node(space) for space in lot.spaces}
        self._secrets, self._terms = secrets, lot.nodes.updates
        self._transports: dict[str, Transport] = {}
        for bus in lot.nodes.buses:
            self._transports |= dict.fromkeys(bus.addresses(lot), Wired(lot, bus, clock, self))
        rest = [space for space in lot.spaces if space not in self._transports]
        self._lot, self._adoptions = lot, Adoptions("node", rest, clock, journal)
        if rest:
            wireless = Wireless(lot, secrets, rest, self._adoptions, clock, self)
            self._transports |= dict.fromkeys(rest, wireless)
        for space in rest:
            self._nodes[space].name = self._adoptions.at(space).name
        self._rollout: Rollout | None = None
        self._has_rollout, self.update_ended = asyncio.Event(), asyncio.Event()
        self._unsaved = asyncio.Event()
        self.announce()

    async def run(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            for transport in set(self._transports.values()):
                tasks.create_task(transport.run())
            tasks.create_task(self._keep_saving())
            tasks.create_task(self._roll_out())
            while True:
                await asyncio.sleep(TICK_S)
                self.tick()

    def tick(self) -> None:
        now = self._clock.monotonic()
        for node in self._nodes.values():
            if node.online and now - node.heard_at > self._silence_s:
                self.on_lost(node.space)
            self._order(node)

    def announce(self) -> None:
        self._record(node.state(self._clock.now()) for node in self._nodes.values())

    async def save(self) -> bool:
        return await self._recorder.try_to_save()

    def apply(self, orders: Orders) -> None:
        now = self._clock.monotonic()
        for space, node in self._nodes.items():
            order = orders.spaces.get(space)
            node.want(order.mode if order else "open", order.lease_s if order else 0, now)
            self._order(node)

    def health(self) -> Health:
        nodes = {space: node.health() for space, node in self._nodes.items()}
        return Health(nodes=nodes, strangers=tuple(self._adoptions.strangers()))

    async def adopt(self, name: str, space: str) -> None:
        lot = self._lot
        if space in self._nodes and self._nodes[space].online:
            raise Refusal(f"The node of {space} is in touch. Unplug it first.")
        is_spare = name in lot.nodes.spares and space in lot.spaces
        if is_spare and (wanted := loop_settings(lot, space)) != loop_settings(lot, name):
            # On a neighbour's channel, it would mistake that one's car for its own.
            raise Refusal(
                f"{name} is not tuned as {space} needs, on channel {wanted['channel']}."
                f" Use another spare, or flash this one for {space}."
            )
        await self._adoptions.adopt(name, space)
        self._nodes[space].name = name
        self._transports[space].send(space, NodeCommand(action="report"))

    async def command(self, space: str, action: Action) -> bool:
        """Whether the node said that it has done it."""
        node = self._nodes[space]
        if not node.online or node.report is None:
            return False
        number = next_serial(node.report.command)
        command = NodeCommand(boot=node.report.boot, number=number, action=action)
        give_up_at = self._clock.monotonic() + COMMAND_S
        while self._clock.monotonic() < give_up_at:
            self._transports[space].send(space, command)
            await asyncio.sleep(TICK_S / 2)
            if (node.report.boot, node.report.command) == (command.boot, number):
                return True
        return False

    def start_update(self, spaces: Collection[str], bundle: Bundle) -> int | None:
        """How many of those nodes can be offered it. None if an update is under way already."""
        if self._rollout is not None:
            return None
        nodes = [node for space, node in self._nodes.items() if space in spaces]
        rollout = Rollout(nodes, self._transports, self._secrets, bundle, self._terms)
        if rollout.waiting:
            self._rollout = rollout
            self._has_rollout.set()
        return len(rollout.waiting)

    def on_report(self, space: str, report: Report) -> None:
        node = self._nodes[space]
        self._record(node.hear(report, self._clock.monotonic(), self._clock.now()))
        self._order(node)

    def on_lost(self, space: str) -> None:
        self._record(self._nodes[space].lose(self._clock.now()))

    def on_update_status(self, space: str, status: UpdateStatus) -> None:
        if self._rollout is not None:
            self._rollout.hear(space, status)

    def on_trouble(self, code: str, subject: str, text: str) -> None:
        self._recorder.alarm(code, subject, text)
        self._unsaved.set()

    async def _roll_out(self) -> None:
        while True:
            await self._has_rollout.wait()
            assert self._rollout is not None
            if failure := await self._rollout.run():
                self.on_trouble("update_failed", *failure)
            self._has_rollout.clear()
            self._rollout = None
            self.update_ended.set()

    def _order(self, node: Node) -> None:
        if order := node.order_due(self._clock.monotonic()):
            self._transports[node.space].send(node.space, order)

    def _record(self, events: Iterable[SpaceChanged]) -> None:
        for event in events:
            self._recorder.add(event)
            self._unsaved.set()

    async def _keep_saving(self) -> None:
        loop = asyncio.get_running_loop()
        while True:
            await self._unsaved.wait()
            self._unsaved.clear()
            due_at = loop.time() + GATHER_S
            if not await self.save():
                self._unsaved.set()
                await asyncio.sleep(1)
            await asyncio.sleep(due_at - loop.time())
