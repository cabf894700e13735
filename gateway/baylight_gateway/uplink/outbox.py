"""Events that the controller has yet to acknowledge, and the gateway's notes to itself."""

import asyncio
import logging
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from pydantic import TypeAdapter, ValidationError

from baylight_gateway.protocol.events import Alarm, Event, EventBatch, Numbered
from baylight_gateway.uplink.outbox_file import OutboxFile

log = logging.getLogger(__name__)

BATCH_EVENTS = 1000

_EVENT: TypeAdapter[Event] = TypeAdapter(Event)
T = TypeVar("T")


@dataclass
class _Commit:
    events: list[Event] = field(default_factory=list)
    notes: dict[str, str | None] = field(default_factory=dict)


class Outbox:
    """Implements `Journal`. Calls that come while the disk is busy share the next commit."""

    def __init__(self, path: Path, most_events: int = 200_000) -> None:
        self._file = OutboxFile(path, most_events)
        self._notes = self._file.notes()
        self._thread = ThreadPoolExecutor(1, "outbox")
        self._disk = asyncio.Lock()
        self._next: tuple[_Commit, asyncio.Task[None]] | None = None
        self._newest: list[Numbered] = []
        """A copy of every event on disk after `_newest_after`, which saves reading them back."""
        self._newest_after = self.sequence
        self.acked = 0
        self.grown = asyncio.Event()
        self.on_dropped: Callable[[int], None] = lambda count: None

    @property
    def epoch(self) -> str:
        return str(self._file.epoch)

    @property
    def sequence(self) -> int:
        """The newest event's number."""
        return int(self._file.sequence)

    def notes(self, prefix: str) -> dict[str, str]:
        return {key: value for key, value in self._notes.items() if key.startswith(prefix)}

    async def record(
        self, events: Sequence[Event], notes: Mapping[str, str | None] | None = None
    ) -> None:
        if self._next is None:
            commit = _Commit()
            self._next = commit, asyncio.create_task(self._commit(commit))
        commit, task = self._next
        commit.events += events
        commit.notes |= notes or {}
        await asyncio.shield(task)

    async def oldest(self) -> EventBatch:
        after = self.acked
        if after >= self._newest_after:
            events = self._newest[after - self._newest_after :]
        else:
            rows = await self._on_disk(lambda: self._file.read(after, BATCH_EVENTS))
            events = [Numbered(sequence=n, event=_parse(body)) for n, body in rows]
        return EventBatch(epoch=self.epoch, after=after, oldest=True, events=tuple(events))

    def acknowledge(self, sequence: int) -> None:
        """They leave the disk with the next commit. If we stop before it, they are sent again."""
        self.acked = max(self.acked, sequence)

    async def start_new_epoch(self) -> None:
        await self._on_disk(self._file.start_new_epoch)

    async def close(self) -> None:
        try:
            await self.record([])
        except Exception as error:
            log.warning("Could not write to the outbox: %s", error)
        await self._on_disk(self._file.close)
        self._thread.shutdown()

    async def _commit(self, commit: _Commit) -> None:
        async with self._disk:
            self._next, acked = None, self.acked
            dropped = await self._on_disk(
                lambda: self._file.write(commit.events, commit.notes, acked)
            )
            self._keep_copies(commit.events, dropped)
        for key, value in commit.notes.items():
            if value is None:
                self._notes.pop(key, None)
            else:
                self._notes[key] = value
        if commit.events:
            self.grown.set()
        if dropped:
            self.on_dropped(dropped)

    def _keep_copies(self, events: Sequence[Event], dropped: int) -> None:
        owed = self._newest[max(0, self.acked - self._newest_after) :]
        if dropped or len(owed) + len(events) > BATCH_EVENTS:
            self._newest = []
        else:
            numbered = enumerate(events, self.sequence - len(events) + 1)
            self._newest = [*owed, *(Numbered(sequence=n, event=each) for n, each in numbered)]
        self._newest_after = self.sequence - len(self._newest)

    async def _on_disk(self, work: Callable[[], T]) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._thread, work)


def _parse(body: bytes) -> Event:
    """One event that the SD card has spoilt must not hold up all that follow it."""
    try:
        return _EVENT.validate_json(body)
    except ValidationError:
        remains = body[:300].decode("ascii", "replace")
        text = f"The gateway's disk has spoilt an event. Replace the disk. What is left: {remains}"
        return Alarm(at=time.time(), code="outbox_damaged", subject="outbox", text=text)
