"""Nodes on MQTT."""

import asyncio
import re
from collections.abc import Collection

from pydantic import ValidationError

from baylight_gateway.adoption import Adoptions
from baylight_gateway.clock import Clock
from baylight_gateway.nodes.transport import Listener, Outgoing
from baylight_gateway.protocol import node_topics
from baylight_gateway.protocol.link import Link
from baylight_gateway.protocol.node import MAX_REPORT_BYTES, NodeCommand, NodeOrder, Report
from baylight_gateway.protocol.node_update import STATUS_BYTES, UpdateStatus
from baylight_gateway.site import Lot, Secrets
from baylight_gateway.site.base import ID_PATTERN
from baylight_gateway.site.secrets import gateway_user

BURST_MESSAGES = 200
MESSAGES_PER_S = 20
"""Beside its heartbeats. No loop or driver changes a space this fast."""
SHUN_S = 30.0
"""How long the broker is told to keep a flooder's messages, which would crowd out the others'."""
GATHER_S, LARGE_LOT = 0.05, 1000
"""Waking for a report costs more than reading it, so a large lot's are read many at a time."""


class _Allowance:
    """A token bucket. A node that empties it is not heard until it has let it fill again."""

    def __init__(self, per_s: float, now: float) -> None:
        self._per_s, self._at = per_s, now
        self._messages: float = BURST_MESSAGES
        self._is_muted = False

    def grant(self, messages: float) -> None:
        self._messages = min(self._messages + messages, BURST_MESSAGES)

    def spend(self, now: float) -> bool:
        self.grant((now - self._at) * self._per_s)
        self._is_muted = self._messages < (BURST_MESSAGES if self._is_muted else 1)
        self._messages, self._at = max(0, self._messages - 1), now
        return not self._is_muted


class Wireless:
    """Implements `Transport`."""

    chunk_bytes = 1024

    def __init__(
        self,
        lot: Lot,
        secrets: Secrets,
        spaces: Collection[str],
        adoptions: Adoptions,
        clock: Clock,
        listener: Listener,
    ) -> None:
        self._lot, self._clock, self._listener = lot, clock, listener
        self._adoptions = adoptions
        per_s = MESSAGES_PER_S + 1 / lot.nodes.heartbeat_s
        self._allowances = {space: _Allowance(per_s, clock.monotonic()) for space in spaces}
        self._strangers = _Allowance(per_s, clock.monotonic())
        self._shunned: set[str] = set()
        self._is_shunning = asyncio.Event()
        self._link = Link(
            lot.gateway.broker,
            client_id=f"{gateway_user(lot.id)}.nodes",
            username=gateway_user(lot.id),
            password=secrets.gateways.get(lot.id),
            subscriptions=[node_topics.up(lot.id, "+", "+")],
            on_message=self.receive,
            on_change=self._link_changed,
            gather_s=GATHER_S * min(1, len(spaces) / LARGE_LOT) ** 2,
        )

    async def run(self) -> None:
        self._link.start()
        try:
            while True:
                await self._is_shunning.wait()
                await asyncio.sleep(SHUN_S)
                self._is_shunning.clear()
                self._shunned.clear()
                self._link.subscribe_only([node_topics.up(self._lot.id, "+", "+")])
        finally:
            await self._link.stop()

    def send(self, space: str, message: Outgoing) -> None:
        channel: node_topics.Down
        if isinstance(message, bytes):
            channel, payload = "update", message
            self._allowances[space].grant(2)  # It answers with a status and a report.
        else:
            channel = "order" if isinstance(message, NodeOrder) else "command"
            payload = message.encode()
        name = self._adoptions.at(space).name
        self._link.publish(node_topics.down(self._lot.id, name, channel), payload)

    def receive(self, topic: str, payload: bytes) -> None:
        name, channel = node_topics.split(topic)
        if (space := self._adoptions.place_of(name)) is None:
            if not self._strangers.spend(self._clock.monotonic()):
                self._shun(None)
            elif channel == "report" and re.fullmatch(ID_PATTERN, name):
                self._adoptions.meet(name)
            return
        if not self._allowances[space].spend(self._clock.monotonic()):
            self._distrust(space, "node_flooding", "floods the broker")
            self._shun(space)
        elif channel == "gone":
            self._doubt(space)
        elif channel == "update" and len(payload) >= STATUS_BYTES:
            self._listener.on_update_status(space, UpdateStatus.decode(payload))
        elif channel == "report":
            self._read_report(space, payload)

    def _shun(self, space: str | None) -> None:
        """Subscribe to the other nodes by name, which also leaves out every stranger."""
        if self._is_shunning.is_set() and space in (None, *self._shunned):
            return
        self._is_shunning.set()
        self._shunned |= {space} if space else set()
        names = [self._adoptions.at(s).name for s in self._allowances if s not in self._shunned]
        self._link.subscribe_only([node_topics.up(self._lot.id, name, "+") for name in names])

    def _read_report(self, space: str, payload: bytes) -> None:
        if len(payload) > MAX_REPORT_BYTES:
            self._distrust(space, "node_unreadable", f"sent a report of {len(payload)} bytes")
            return
        try:
            report = Report.model_validate_json(payload)
        except ValidationError as error:
            flaw = error.errors()[0]
            field = flaw["loc"][0] if flaw["loc"] else "JSON"
            self._distrust(space, "node_unreadable", f"sent a report with bad {field}")
        else:
            self._listener.on_report(space, report)

    def _link_changed(self, connected: bool) -> None:
        for space in self._allowances:
            self._doubt(space)

    def _doubt(self, space: str) -> None:
        """A will may come late, after its node has connected again, so ask."""
        self._listener.on_lost(space)
        self.send(space, NodeCommand(action="report"))

    def _distrust(self, space: str, code: str, deed: str) -> None:
        self._listener.on_lost(space)
        text = f"The node of {space} {deed}, so its space is unknown. Restart it, or flash it."
        self._listener.on_trouble(code, space, text)
