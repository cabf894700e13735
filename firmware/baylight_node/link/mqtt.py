"""An MQTT client for one connection. It has one packet in flight, so nothing queues up."""

import asyncio

from baylight_node.link import packets
from baylight_node.net.connection import Connection

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

KEEPALIVE_S = 20
CONNECT_S = 15
"""With room for a TLS handshake on a slow processor."""
ANSWER_S = 5

_READ_BYTES = 512
# CONNACK's return codes (section 3.2.2.3).
_UNAVAILABLE = 3
_REFUSED = {1: "MQTT 3.1.1", 2: "this space's id as a client id"}


class Refused(Exception):
    """The broker said no, so asking again soon is of no use."""


class Client:
    def __init__(
        self,
        connection: Connection,
        on_message: "Callable[[bytes, bytes], None]",
        on_end: "Callable[[], None]",
    ) -> None:
        """An oversized message comes to `on_message` with no topic and no payload."""
        self.packet_id = 0
        self._connection = connection
        self._on_message = on_message
        self._on_end = on_end
        self._answered = asyncio.Event()
        self._awaited: tuple[int, bytes] | None = None
        self._answer = b""
        self._error: Exception | None = None
        self._listener: asyncio.Task[None] | None = None

    async def connect(self, client_id: str, user: str, password: "str | None", will: str) -> None:
        packet = packets.connect(client_id, user, password, KEEPALIVE_S, will)
        answer = await asyncio.wait_for(self._ask(packet, packets.CONNACK, b""), CONNECT_S)
        if answer[1] == _UNAVAILABLE:
            raise OSError("the broker is not ready")
        if answer[1]:
            what = _REFUSED.get(answer[1], "this node's name or password")
            raise Refused("the broker refused " + what)

    async def subscribe(self, topic: str) -> None:
        quoted = self._next_id()
        packet = packets.subscribe(self.packet_id, topic)
        answer = await asyncio.wait_for(self._ask(packet, packets.SUBACK, quoted), ANSWER_S)
        if answer[2:] != b"\x00":
            raise Refused("the broker refused " + topic)

    async def publish(self, topic: str, payload: bytes) -> None:
        quoted = self._next_id()
        packet = packets.publish(self.packet_id, topic, payload)
        await asyncio.wait_for(self._ask(packet, packets.PUBACK, quoted), ANSWER_S)

    async def ping(self) -> None:
        await asyncio.wait_for(self._ask(packets.PING, packets.PINGRESP, b""), ANSWER_S)

    def close(self) -> None:
        """With no goodbye, so that the broker sends the will."""
        if self._listener:
            self._listener.cancel()
        self._connection.close()

    def _next_id(self) -> bytes:
        self.packet_id = self.packet_id % 0xFFFF + 1  # Never 0 (section 2.3.1).
        return self.packet_id.to_bytes(2, "big")

    async def _ask(self, packet: bytes, kind: int, quoted: bytes) -> bytes:
        self._awaited = kind, quoted
        if not self._error:
            self._answered.clear()
            await self._connection.write(packet)
            if not self._listener:
                # Not before the first write is through, or two tasks would drive one handshake.
                self._listener = asyncio.create_task(self._listen())
            await self._answered.wait()
        if self._error and self._awaited:
            raise self._error
        return self._answer

    async def _listen(self) -> None:
        reader = packets.Reader()
        try:
            while True:
                data = await asyncio.wait_for(self._connection.read(_READ_BYTES), KEEPALIVE_S)
                if not data:
                    raise OSError("the broker closed the connection")
                reader.feed(data)
                while packet := reader.take():
                    self._receive(*packet)
        except Exception as error:
            self._error = error
            self._answered.set()
            self._on_end()

    def _receive(self, first: int, body: bytes) -> None:
        if first == packets.OVERSIZED:
            self._on_message(b"", b"")
        elif first & 0xF0 == packets.PUBLISH:
            self._on_message(*packets.split_publish(first, body))
        elif packets.ANSWER_BYTES.get(first) != len(body):
            # A wrong kind, flag or length ends the connection (MQTT-2.2.2-2, MQTT-4.8.0-1).
            raise ValueError("a packet that no broker may send")
        elif self._awaited and first == self._awaited[0] and body.startswith(self._awaited[1]):
            self._awaited, self._answer = None, body
            self._answered.set()
