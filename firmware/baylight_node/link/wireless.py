"""Reports and orders over MQTT, and the one loop that keeps the connection up."""

import asyncio
import binascii
import json

from baylight_node.counting import ticks_between
from baylight_node.link.backoff import Backoff
from baylight_node.link.mqtt import CONNECT_S, KEEPALIVE_S, Client, Refused
from baylight_node.node import Node

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

JOIN_S = 30
MAX_ORDER_BYTES = 256

_PING_MS = KEEPALIVE_S * 500
_SOUND_MS = 5000


class WirelessLink:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._broker: dict[str, Any] = node.settings["mqtt"]
        self._root = "baylight/v1/" + node.settings["lot"] + "/nodes/" + node.settings["space"]
        self._heartbeat_ms = int(node.settings["heartbeat_s"] * 1000)
        self._backoff = Backoff()
        self._owes_update_status = False

    async def run(self) -> None:
        node = self._node
        if self._broker.get("date"):
            node.board.set_date(*self._broker["date"])
        while True:
            node.link_idle_ms = 0
            was_refused = False
            try:
                await self._connect_and_serve()
            # MicroPython reports a certificate that it does not trust as a ValueError.
            except (OSError, ValueError, asyncio.TimeoutError, Refused) as error:
                was_refused = isinstance(error, (Refused, ValueError))
                node.board.log("No link to the broker: " + repr(error))
            await asyncio.sleep(self._backoff.next_ms(was_refused) / 1000)

    async def _connect_and_serve(self) -> None:
        node, broker = self._node, self._broker
        await asyncio.wait_for(node.board.join_network(), JOIN_S)
        authority = binascii.a2b_base64(broker["authority"]) if broker.get("authority") else None
        connection = await asyncio.wait_for(
            node.board.connect(broker["host"], broker["port"], authority), CONNECT_S
        )
        client = Client(connection, self._receive, node.has_news.set)
        try:
            space = node.settings["space"]
            await client.connect(space, space, broker.get("password"), self._root + "/up/gone")
            await client.subscribe(self._root + "/down/+")
            await self._serve(client)
        finally:
            client.close()

    async def _serve(self, client: Client) -> None:
        node, board = self._node, self._node.board
        connected_at = reported_at = board.ticks_ms()
        node.has_news.set()
        while True:
            node.link_idle_ms = 0
            due_ms = self._heartbeat_ms - ticks_between(reported_at, board.ticks_ms())
            if due_ms > 0 and not node.has_news.is_set():
                try:
                    await asyncio.wait_for(node.has_news.wait(), min(due_ms, _PING_MS) / 1000)
                except asyncio.TimeoutError:
                    if due_ms > _PING_MS:
                        await client.ping()
                        continue
            node.has_news.clear()
            if self._owes_update_status:
                self._owes_update_status = False
                await client.publish(self._root + "/up/update", node.updates.status())
            reported_at = board.ticks_ms()
            await client.publish(self._root + "/up/report", json.dumps(_report(node)).encode())
            # Not on connecting: two boards flashed for one space keep throwing each other off.
            if ticks_between(connected_at, reported_at) >= _SOUND_MS:
                self._backoff.reset()

    def _receive(self, topic: bytes, payload: bytes) -> None:
        node = self._node
        if topic.endswith(b"/update"):
            node.updates.take(payload)
            self._owes_update_status = True
            node.has_news.set()
            return
        message = _parse(payload)
        if message is None:
            node.drop()
            return
        boot, number = message.get("boot"), message.get("number")
        if topic.endswith(b"/order"):
            node.take_order(boot, number, message.get("mode"), message.get("lease_ms"))
        elif topic.endswith(b"/command"):
            node.take_command(boot, number, message.get("action"))
        else:
            node.drop()


def _parse(payload: bytes) -> "dict[str, Any] | None":
    """Only a flat object. 256 opening brackets would cost more heap than a node has to spare."""
    if len(payload) > MAX_ORDER_BYTES or b"[" in payload or payload.count(b"{") != 1:
        return None
    try:
        message = json.loads(payload)
    except ValueError:
        return None
    return message if isinstance(message, dict) else None


def _report(node: Node) -> "dict[str, Any]":
    space = node.space
    return {
        "boot": node.boot,
        "sequence": node.sequence,
        "presence": space.presence,
        "light": space.light,
        "entered_on": space.entered_on,
        "arrivals": space.arrivals,
        "mode": space.mode,
        "lease_ms": space.lease_ms,
        "order": node.order,
        "command": node.command,
        "version": node.updates.version,
        "reset_cause": node.reset_cause,
        "fault": node.detector.fault,
        "signal_dbm": node.board.signal_dbm(),
        "frequency_hz": node.detector.frequency_hz,
        "uptime_s": node.uptime_s,
        "dropped_orders": node.dropped_orders,
    }
