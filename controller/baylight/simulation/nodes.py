"""The real firmware under CPython, many nodes to a process, each on its own MQTT connection."""

import asyncio
import contextlib
import ssl
import time
from collections.abc import AsyncIterator, Iterable, Iterator
from typing import Any, Self

from baylight.simulation.loop import CAR, EMPTY, calibrated_memory
from baylight_gateway.nodes.settings import node_settings
from baylight_gateway.site import Lot, Secrets
from baylight_gateway.waiting import wait_at_most
from baylight_node import records
from baylight_node.board import Board
from baylight_node.counting import TICKS_MASK
from baylight_node.detector.relay import PRESENCE_CLOSED
from baylight_node.files import Files
from baylight_node.link import serve
from baylight_node.net.connection import Connection
from baylight_node.node import Node
from baylight_node.update.codes import INSTALLING

IDLE_NAP_S = 1.0


class MemoryFiles(Files):
    def __init__(self) -> None:
        self.contents: dict[str, bytes] = {}

    def read(self, name: str, offset: int = 0, most: int = -1) -> bytes:
        return self.contents.get(name, b"")[offset : None if most < 0 else offset + most]

    def append(self, name: str, data: bytes) -> None:
        self.contents[name] = self.read(name) + data

    def rename(self, name: str, new_name: str) -> None:
        self.contents[new_name] = self.contents.pop(name)

    def removing(self, name: str) -> Iterator[None]:
        for each in [*self.contents]:
            if each == name or each.startswith(name + "/"):
                del self.contents[each]
        yield


class StreamConnection(Connection):
    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader, self._writer = reader, writer

    async def read(self, most: int) -> bytes:
        return await self._reader.read(most)

    async def write(self, data: bytes) -> None:
        self._writer.write(data)
        await self._writer.drain()

    def close(self) -> None:
        self._writer.transport.abort()


class SimulatedNode(Board):
    """A board, with the firmware running on it. The world sets its loop and sees its lamps."""

    def __init__(self, settings: dict[str, Any], occupied: bool = False) -> None:
        self.files = MemoryFiles()
        self.files.save(records.LOOP, calibrated_memory())
        # The steady readings are those of channel 0.
        self._settings = settings | {"loop": settings["loop"] | {"channel": 0}}
        self.lamps = False, False, False
        self._occupied = occupied
        self._stirred = asyncio.Event()
        self.firmware = Node(self, self._settings, "a")

    @classmethod
    def of(
        cls, lot: Lot, space: str, secrets: Secrets | None = None, occupied: bool = False
    ) -> Self:
        return cls(node_settings(lot, secrets or Secrets(), space), occupied)

    @property
    def light(self) -> str:
        return self.firmware.space.light

    @property
    def presence(self) -> str:
        return self.firmware.space.presence

    def park(self) -> None:
        self._occupied = True
        self._stirred.set()

    def leave(self) -> None:
        self._occupied = False
        self._stirred.set()

    async def run(self) -> None:
        """The firmware ends only to try an update, or to give one up."""
        while True:
            await self.firmware.run(serve)
            self.firmware = Node(self, self._settings, self._choose_slot())

    def _choose_slot(self) -> str:
        """As boot.py does. Whichever it is, the code that runs is this install's."""
        record = self.files.load("boot.json")
        self.files.save("boot.json", record | {"tried": True})
        slot: str = record["slot"] if record.get("tried") else record["trial"]
        return slot

    def read_loop(self) -> int:
        tuning = self._settings["loop"]
        if tuning["input"] == "relay":
            closed = self._occupied == (tuning["relay_closed_means"] == "occupied")
            return PRESENCE_CLOSED if closed else 0
        return CAR if self._occupied else EMPTY

    def set_lamps(self, red: bool, yellow: bool, green: bool) -> None:
        self.lamps = red, yellow, green

    def feed_watchdog(self) -> None:
        """Nothing here can hang without the whole process doing so."""

    def reset_cause(self) -> str:
        return "power"

    def log(self, text: str) -> None:
        """Nobody has a cable in a simulated node."""

    def ticks_ms(self) -> int:
        return time.monotonic_ns() // 1_000_000 & TICKS_MASK

    async def nap(self, duration_ms: int) -> None:
        """A node whose loop is steady sleeps longer, so that a thousand fit in one process."""
        is_steady = self.presence == ("occupied" if self._occupied else "vacant")
        if is_steady and self.firmware.updates.state != INSTALLING:
            self._stirred.clear()
            await wait_at_most(self._stirred, IDLE_NAP_S)
        else:
            await asyncio.sleep(duration_ms / 1000)

    async def connect(self, host: str, port: int, authority: bytes | None) -> Connection:
        tls = ssl.create_default_context(cadata=authority) if authority else None
        return StreamConnection(*await asyncio.open_connection(host, port, ssl=tls))


@contextlib.asynccontextmanager
async def running(nodes: Iterable[SimulatedNode]) -> AsyncIterator[None]:
    async with asyncio.TaskGroup() as group:
        tasks = [group.create_task(node.run()) for node in nodes]
        try:
            yield
        finally:
            for task in tasks:
                task.cancel()
