"""One node as its gateway knows it: what it said, and what it should be told. No I/O."""

import math

from baylight_gateway.protocol.base import Light, Presence
from baylight_gateway.protocol.events import SpaceChanged
from baylight_gateway.protocol.node import MAX_LEASE_MS, NodeOrder, Report, is_newer, next_serial
from baylight_gateway.protocol.orders import Mode
from baylight_gateway.protocol.status import NodeHealth

RESEND_S = 1.0
LEASE_SLACK_S, LEASE_SLACK_SHARE = 1.0, 0.1
"""How far a node's lease may be from the wanted one before it is worth an order."""

_UNLEASED = ("open", "closed")
_HEALTH = NodeHealth.model_fields.keys() & Report.model_fields.keys()


class Node:
    """Times are link times, but for `at`, which stamps events."""

    def __init__(self, space: str) -> None:
        self.space = space
        self.name = space
        """What it was flashed as, which differs for an adopted one."""
        self.online = False
        self.report: Report | None = None
        self.heard_at = -math.inf
        self.update: str | None = None
        """How its last firmware update stands, for the operator."""
        self._wanted: tuple[Mode, float] | None = None
        self._sent: NodeOrder | None = None
        self._sent_at = -math.inf

    def state(self, at: float) -> SpaceChanged:
        if not self.online or self.report is None:
            return SpaceChanged(at=at, space=self.space, presence="unknown")
        presence, light, entered_on = _seen(self.report)
        return SpaceChanged(
            at=at, space=self.space, presence=presence, light=light, entered_on=entered_on
        )

    def health(self) -> NodeHealth:
        facts = {name: getattr(self.report, name) for name in _HEALTH} if self.report else {}
        return NodeHealth(online=self.online, update=self.update, **facts)

    def hear(self, report: Report, now: float, at: float) -> list[SpaceChanged]:
        last = self.report if self.report and self.report.boot == report.boot else None
        if last is not None and self.online and is_newer(last.sequence, report.sequence):
            return []
        was_online, self.online, self.report, self.heard_at = self.online, True, report, now
        if self._wanted is None:
            # Until the controller speaks, the node knows best what we told it before our restart.
            self.want(report.mode, report.lease_ms / 1000, now)
        if last is None:
            self._sent = None
        elif last.presence == report.presence == "occupied" and last.arrivals != report.arrivals:
            between = SpaceChanged(at=at, space=self.space, presence="vacant")
            return [between, self.state(at)]
        elif was_online and _seen(last) == _seen(report):
            return []
        return [self.state(at)]

    def lose(self, at: float) -> list[SpaceChanged]:
        was_online, self.online = self.online, False
        return [self.state(at)] if was_online else []

    def want(self, mode: Mode, lease_s: float, now: float) -> None:
        self._wanted = mode, now + lease_s

    def order_due(self, now: float) -> NodeOrder | None:
        """It counts as sent."""
        report, sent = self.report, self._sent
        if not self.online or report is None or self._wanted is None:
            return None
        mode, ends_at = self._wanted
        if mode == report.mode == "open" and (sent is None or sent.number == report.order):
            return None  # Nearly every node, nearly always, so it is worth a short way out.
        lease_s = 0 if mode in _UNLEASED else min(ends_at - now, MAX_LEASE_MS / 1000)
        if mode not in _UNLEASED and lease_s <= 0:
            mode, lease_s = "open", 0
        number = report.order
        if sent is not None and is_newer(sent.number, report.order):
            if sent.mode == mode and now - self._sent_at < RESEND_S:
                return None
            number = sent.number
        elif report.mode == mode:
            held_s = max(0, self.heard_at + report.lease_ms / 1000 - now)
            if abs(held_s - lease_s) <= max(LEASE_SLACK_S, LEASE_SLACK_SHARE * lease_s):
                return None
        lease_ms = math.ceil(lease_s * 1000)
        order = NodeOrder(
            boot=report.boot, number=next_serial(number), mode=mode, lease_ms=lease_ms
        )
        self._sent, self._sent_at = order, now
        return order


def _seen(report: Report) -> tuple[Presence, Light, Light | None]:
    return report.presence, report.light, report.entered_on
