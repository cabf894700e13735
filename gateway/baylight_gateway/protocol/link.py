"""An MQTT connection for asyncio code, which reconnects by itself."""

import asyncio
import contextlib
import logging
import socket
import ssl
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import paho.mqtt.client as mqtt
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from baylight_gateway.errors import InputError
from baylight_gateway.protocol.base import MAX_MESSAGE_BYTES
from baylight_gateway.site.broker import Broker
from baylight_gateway.waiting import wait_at_most

log = logging.getLogger(__name__)

KEEPALIVE_S = 10
RETRY_S, GOODBYE_S = 1.0, 2.0
MESSAGES_A_TURN = 50
"""Then the loop's other work has its turn. What a flood leaves unread waits at the broker."""


class Link:
    """Carries messages at QoS 0: every sender repeats its state, or waits for its own `Ack`.

    So nothing queues while the broker is away, and nothing stale arrives when it is back.
    Only connecting takes a thread. All else runs in the event loop that called `start`, since
    passing a message between threads costs more than reading it.
    """

    def __init__(
        self,
        broker: Broker,
        *,
        client_id: str,
        username: str,
        password: str | None,
        subscriptions: Sequence[str] = (),
        on_message: Callable[[str, bytes], None] = lambda topic, payload: None,
        on_change: Callable[[bool], None] = lambda connected: None,
        will: tuple[str, bytes] | None = None,
        gather_s: float = 0,
    ) -> None:
        """While messages keep coming, they are read only every `gather_s`, many at a time."""
        self.connected, self._gather_s = False, gather_s
        self._rest: asyncio.TimerHandle | None = None
        self._broker = broker
        self._subscriptions = [(topic, 0) for topic in subscriptions]
        self._on_message = on_message
        self._on_change = on_change
        self._will = will
        self._complaint = ""
        self._watched: int | None = None
        """The socket's number, while the loop looks after it."""
        self._has_heard = False
        self._closed, self._stopping = asyncio.Event(), asyncio.Event()
        client = self._client = mqtt.Client(CallbackAPIVersion.VERSION2, client_id=client_id)
        if password is not None:
            client.username_pw_set(username, password)
        if broker.ca_file is not None:
            try:
                client.tls_set(ca_certs=str(broker.ca_file))
            except OSError as error:
                raise InputError(
                    f"The broker's ca_file, {broker.ca_file}, cannot be used: {error.strerror}."
                ) from None
        if will is not None:
            client.will_set(*will)
        client.on_connect = self._connected
        client.on_subscribe = self._subscribed
        client.on_socket_close = lambda *_: self._let_go()
        client.on_message = self._received

    def start(self) -> None:
        self._loop = asyncio.get_running_loop()
        self._running = asyncio.create_task(self._keep_connected())

    async def stop(self) -> None:
        self._stopping.set()
        if self._watched is not None:
            if self._will is not None:
                self.publish(*self._will)  # A broker sends no will after a polite goodbye.
            self._client.disconnect()
            self._write_when_able()
            await wait_at_most(self._closed, GOODBYE_S)
            self._closed.set()
        await self._running

    def publish(self, topic: str, payload: bytes) -> None:
        if self.connected and self._watched is not None:
            self._client.publish(topic, payload)
            self._write_when_able()

    def subscribe_only(self, topics: Sequence[str]) -> None:
        """The new come before the old go, so Mosquitto misses nothing that both cover.

        Another broker may drop what it holds for an old one (MQTT 3.1.1, 3.10.4).
        """
        before = {topic for topic, _ in self._subscriptions}
        self._subscriptions = [(topic, 0) for topic in topics]
        if self._watched is None or not self._client.is_connected():
            return
        if added := [(topic, 0) for topic in topics if topic not in before]:
            self._client.subscribe(added)
        if dropped := [*before.difference(topics)]:
            self._client.unsubscribe(dropped)
        self._write_when_able()

    async def _keep_connected(self) -> None:
        address = self._broker.host, self._broker.port, KEEPALIVE_S
        while not self._stopping.is_set():
            # Its own, so that a broker which does not answer holds up no commit.
            thread = ThreadPoolExecutor(1, "connecting")
            try:
                await self._loop.run_in_executor(thread, self._client.connect, *address)
            except ssl.SSLCertVerificationError as error:
                self._complain(f"is not trusted ({error.verify_message})")
            except (OSError, ValueError):
                self._complain("cannot be reached")
            finally:
                thread.shutdown(wait=False)
            if isinstance(connection := self._client.socket(), socket.socket):
                with connection:
                    await self._serve(connection)
            await wait_at_most(self._stopping, RETRY_S)

    async def _serve(self, connection: socket.socket) -> None:
        if connection.fileno() < 0 or self._stopping.is_set():
            return
        self._closed.clear()
        self._watched = connection.fileno()
        self._loop.add_reader(self._watched, self._read)
        try:
            self._write_when_able()
            while not await wait_at_most(self._closed, 1):
                self._client.loop_misc()
                self._write_when_able()
        finally:
            self._let_go()

    def _let_go(self) -> None:
        if self._watched is not None:
            self._loop.remove_reader(self._watched)
            self._loop.remove_writer(self._watched)
            if self._rest is not None:
                self._rest.cancel()
            self._watched = self._rest = None
            self._loop.call_soon(self._changed, False)
            self._closed.set()

    def _read(self) -> None:
        count = 0
        while count < MESSAGES_A_TURN and self._watched is not None:
            self._has_heard = False
            self._client.loop_read()
            if not self._has_heard:
                break
            count += 1
        self._write_when_able()
        # What TLS has decrypted already does not make the socket readable.
        if isinstance(connection := self._client.socket(), ssl.SSLSocket) and connection.pending():
            self._read_again(0)
        else:
            is_resting = self._gather_s and 0 < count < MESSAGES_A_TURN
            self._read_again(self._gather_s if is_resting else None)

    def _read_again(self, after_s: float | None) -> None:
        """None is for when the socket is next readable."""
        if self._watched is None:
            return
        if self._rest is None and after_s is not None:
            self._loop.remove_reader(self._watched)
        elif self._rest is not None and after_s is None:
            self._loop.add_reader(self._watched, self._read)
        self._rest = None if after_s is None else self._loop.call_later(after_s, self._read)

    def _write_when_able(self) -> None:
        """Paho writes at once, and leaves only what the socket would not take."""
        if self._watched is not None and self._client.want_write():
            self._loop.add_writer(self._watched, self._write, self._watched)

    def _write(self, number: int) -> None:
        self._loop.remove_writer(number)
        self._client.loop_write()
        self._write_when_able()

    def _connected(
        self, client: mqtt.Client, _data: Any, _flags: Any, reason: ReasonCode, _properties: Any
    ) -> None:
        if reason.is_failure:
            self._complain(f"refused us ({reason})")
            return
        self._complaint = ""
        connection = client.socket()
        if isinstance(connection, socket.socket):
            # Small messages would otherwise wait 40 ms for the broker's delayed ACK.
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if self._subscriptions:
            client.subscribe(self._subscriptions)
        else:
            self._loop.call_soon(self._changed, True)

    def _subscribed(
        self, _client: mqtt.Client, _data: Any, _id: int, reasons: list[ReasonCode], _more: Any
    ) -> None:
        if any(reason.is_failure for reason in reasons):
            log.warning("The broker at %s refused a subscription. Check its ACL.", self._broker)
        self._loop.call_soon(self._changed, True)

    def _complain(self, complaint: str) -> None:
        if complaint != self._complaint:
            self._complaint = complaint
            log.warning("The broker at %s %s. Trying again.", self._broker, complaint)

    def _received(self, _client: mqtt.Client, _data: Any, message: mqtt.MQTTMessage) -> None:
        self._has_heard = True
        # A retained message is of unknown age.
        if len(message.payload) <= MAX_MESSAGE_BYTES and not message.retain:
            with contextlib.suppress(UnicodeDecodeError):
                self._loop.call_soon(self._on_message, message.topic, bytes(message.payload))

    def _changed(self, connected: bool) -> None:
        if connected != self.connected:
            self.connected = connected
            self._on_change(connected)
