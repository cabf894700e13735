"""OCPP-J's calls and answers over one WebSocket. Both ends of the link work the same way."""

import asyncio
import contextlib
import itertools
import json
import logging
import secrets
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from typing import Any

from websockets.asyncio.connection import Connection
from websockets.exceptions import ConnectionClosed
from websockets.protocol import State

from baylight_gateway.waiting import wait_at_most

log = logging.getLogger(__name__)

CALL, RESULT, ERROR = 2, 3, 4
MAX_WAITING_CALLS = 16

Payload = dict[str, Any]
Call = tuple[str, Payload]


class CallError(Exception):
    """A CALLERROR, received or to be sent."""

    def __init__(self, code: str, text: str = "") -> None:
        super().__init__(f"{code}: {text}")
        self.code, self.text = code, text


class NoAnswer(Exception):
    """The other end may or may not have acted on the call."""


class NotSent(NoAnswer):
    """The call never left."""


class NoReply(Exception):
    """Raised in place of an answer, to send none."""


@dataclass(slots=True)
class _Sent:
    id: str
    times_out_at: float
    answer: list[Any] | None = None
    over: asyncio.Event = field(default_factory=asyncio.Event)


class Rpc:
    def __init__(
        self,
        socket: Connection,
        answer: Callable[[str, Payload], Awaitable[Payload]],
        answered: Callable[[str], None] = lambda action: None,
        frames_per_s: float = float("inf"),
        patience_s: float = 0,
    ) -> None:
        """`patience_s` is how long an unanswered call holds up the next, from when it was sent."""
        self.may_call = asyncio.Event()
        """While this is clear, our calls wait."""
        self.may_call.set()
        self._socket = socket
        self._answer = answer
        self._answered = answered
        self._frames_per_s = frames_per_s
        self._patience_s = patience_s
        self._calls: asyncio.Queue[list[Any]] = asyncio.Queue(MAX_WAITING_CALLS)
        self._turn = asyncio.Lock()  # OCPP-J 4.1.1: one call at a time in each direction.
        self._last: _Sent | None = None
        # Unique across connections, since some chargers take a known id for a repeat.
        self._prefix, self._numbers = secrets.token_hex(4), itertools.count()
        self._closed = False

    async def run(self) -> None:
        """Until the connection closes."""
        answering = asyncio.create_task(self._answer_calls())
        try:
            with contextlib.suppress(ConnectionClosed):
                await self._read()
        finally:
            self._closed = True
            self.may_call.set()
            answering.cancel()
            if self._last is not None:
                self._last.over.set()

    async def call(self, call: Call, timeout_s: float) -> Payload:
        loop, sent = asyncio.get_running_loop(), None
        with contextlib.suppress(TimeoutError, ConnectionClosed):
            async with asyncio.timeout(timeout_s), self._turn:
                # The last caller may have given up just after sending, having queued for long.
                if self._last is not None and not self._last.over.is_set():
                    await wait_at_most(self._last.over, self._last.times_out_at - loop.time())
                await self.may_call.wait()
                if not self._closed and timeout_s > 0:
                    message_id = f"{self._prefix}-{next(self._numbers)}"
                    sent = self._last = _Sent(message_id, loop.time() + self._patience_s)
                    await self._send([CALL, message_id, *call])
                    await sent.over.wait()
        if sent is None:
            raise NotSent(call[0])
        if (frame := sent.answer) is None:
            raise NoAnswer(call[0])
        if frame[0] == ERROR:
            raise CallError(*(str(part)[:200] for part in frame[2:4]))
        if not isinstance(frame[2], dict):
            raise NoAnswer(call[0])
        return frame[2]

    async def _read(self) -> None:
        loop = asyncio.get_running_loop()
        paid_until = 0.0
        async for text in self._socket:
            frame = _parse(text)
            if frame is None:
                log.debug("Ignored a frame that is not OCPP-J: %.100r", text)
            elif frame[0] == CALL:
                await self._calls.put(frame)
            elif frame[0] in (RESULT, ERROR) and self._last and frame[1] == self._last.id:
                self._last.answer = self._last.answer or frame
                self._last.over.set()
            # After a second's burst, a flood is read no faster than the rate and waits in TCP.
            # A large frame counts as several.
            cost_s = (1 + len(text) // 4096) / self._frames_per_s
            paid_until = max(paid_until, loop.time() - 1) + cost_s
            if paid_until > loop.time():
                if self._socket.state is not State.OPEN:
                    return  # Nothing of the rest could be answered.
                await asyncio.sleep(paid_until - loop.time())

    async def _answer_calls(self) -> None:
        while True:
            _, message_id, action, *rest = await self._calls.get()
            action = str(action)
            payload = (rest[0] if rest else None) or {}  # Some write an empty one as null or [].
            try:
                if not isinstance(payload, dict):
                    raise CallError("ProtocolError", "A call's payload must be a JSON object.")
                frame = [RESULT, message_id, await self._answer(action, payload)]
            except NoReply:
                continue
            except CallError as error:
                frame = [ERROR, message_id, error.code, error.text, {}]
            except Exception:
                log.exception("Could not handle %.40r.", action)
                frame = [ERROR, message_id, "InternalError", "Send it again later.", {}]
            with contextlib.suppress(ConnectionClosed):
                await self._send(frame)
            self._answered(action)

    async def _send(self, frame: list[Any]) -> None:
        await self._socket.send(json.dumps(frame, separators=(",", ":")))


def _parse(text: str | bytes) -> list[Any] | None:
    try:
        frame = json.loads(text)
    except (ValueError, RecursionError):
        return None
    sound = isinstance(frame, list) and len(frame) >= 3 and isinstance(frame[1], str)
    return frame if sound else None
