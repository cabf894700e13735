"""A city for benchmarks: real gateways, Mosquitto and controller. Nodes are only their messages."""

import asyncio
import contextlib
import itertools
import json
import os
import random
import tempfile
import time
from collections import defaultdict
from collections.abc import AsyncIterator
from pathlib import Path

import psutil
import tomlkit

from baylight_gateway.protocol import node_topics
from baylight_gateway.site import Lot, Site, load_site
from baylight_node.link import packets
from tests.support.mosquitto import Mosquitto
from tests.support.programs import free_port
from tests.support.services import Service
from tests.support.waiting import until

TICK_S = 0.005
REPORT = (
    '{"boot":1,"sequence":%d,"presence":"%s","light":"%s","arrivals":%d,"mode":"open","lease_ms":0,'
    '"order":0,"command":0,"version":"0.1.0","signal_dbm":-60,"frequency_hz":60694.0,"uptime_s":9}'
)


def write_site(path: Path, lots: int, spaces: int, broker: int, port: int) -> Site:
    def lot(number: int) -> dict[str, object]:
        rows = [
            {"id": f"L{number}R{n}-", "count": 50, "x_m": 5, "y_m": -5.2 * n - 3.2 * (n // 2)}
            for n in range(spaces // 50)
        ]
        place = {"id": f"lot{number}", "lat": 52 + number / 100, "lon": 5, "rows": rows}
        links = {"gateway": {"broker": {"port": broker}}, "ocpp": {"port": free_port()}}
        return place | links | {"supply": {"limit_kw": 100}}

    controller = {"broker": {"port": broker}, "port": port}
    table = {"version": 1, "controller": controller, "lots": [*map(lot, range(lots))]}
    path.write_text(tomlkit.dumps(table))
    return load_site(path)


async def connect(port: int, name: str) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
    """With the firmware's own packets, since a client library would cost as much as a gateway."""
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    writer.write(packets.connect(name, name, None, 0, "benchmark/gone"))
    await reader.readexactly(4)
    return reader, writer


class City:
    def __init__(self, site: Site, broker: Mosquitto, data_dir: Path) -> None:
        self.site, self._broker, self.data_dir = site, broker.port, data_dir
        self._broker_process = psutil.Process(broker.pid)
        self.services: list[Service] = []
        """The controller, then the gateways."""
        self.changed_at: dict[str, list[float]] = {space: [] for space in site.spaces}
        self.seen: defaultdict[int, dict[str, str]] = defaultdict(dict)
        self.delays_ms: list[float] = []
        self.round_trips_ms: list[float] = []
        self.flushes_ms: list[float] = []
        self.rate = 0.0

    def parts(self) -> dict[str, list[psutil.Process]]:
        controller, *gateways = (psutil.Process(each.process.pid) for each in self.services)
        return {"controller": [controller], "gateways": gateways, "broker": [self._broker_process]}

    def cpu_s(self) -> dict[str, float]:
        parts = self.parts().items()
        return {name: sum(sum(each.cpu_times()[:2]) for each in part) for name, part in parts}

    def resident_mb(self) -> dict[str, float]:
        parts = self.parts().items()
        return {name: sum(each.memory_info().rss for each in part) / 1e6 for name, part in parts}

    def state(self, space: str) -> str:
        return "occupied" if len(self.changed_at[space]) % 2 else "free"

    async def play_nodes(self) -> None:
        reader, writer = await connect(self._broker, "nodes")
        spaces, chance = list(self.site.spaces), random.Random(0)
        beats_per_s = len(spaces) / self.site.lots[0].nodes.heartbeat_s
        # Each space changes once in a round, so no change can hide another from a console.
        beating, changing = (
            itertools.cycle(spaces),
            itertools.cycle(chance.sample(spaces, len(spaces))),
        )
        before, beats, changes = time.monotonic(), 0.0, 0.0
        draining = asyncio.create_task(drain(reader))
        asyncio.current_task().add_done_callback(lambda _: draining.cancel())
        while not draining.done():
            await asyncio.sleep(TICK_S)
            elapsed_s, before = time.monotonic() - before, time.monotonic()
            beats, changes = (
                beats % 1 + elapsed_s * beats_per_s,
                changes % 1 + elapsed_s * self.rate,
            )
            changed = [*itertools.islice(changing, int(changes))]
            for space in changed:
                self.changed_at[space].append(before)
            writer.write(
                b"".join(map(self._report, [*changed, *itertools.islice(beating, int(beats))]))
            )

    def _report(self, space: str) -> bytes:
        count = len(self.changed_at[space])
        shown = ("occupied", "off") if count % 2 else ("vacant", "green")
        topic = node_topics.up(self.site.spaces[space].lot, space, "report")
        return packets.publish(1, topic, (REPORT % (count, *shown, (count + 1) // 2)).encode())

    async def time_the_broker(self) -> None:
        reader, writer = await connect(self._broker, "echo")
        writer.write(packets.subscribe(1, "benchmark/echo"))
        await reader.readexactly(5)
        packet = packets.publish(1, "benchmark/echo", bytes(len(REPORT)))
        while True:
            sent_at = time.monotonic()
            writer.write(packet)
            await reader.readexactly(len(packet) - 2 + 4)  # It comes back with no id, and an ack.
            self.round_trips_ms.append(1000 * (time.monotonic() - sent_at))
            await asyncio.sleep(0.02)

    async def time_the_disk(self) -> None:
        def flush_ms() -> float:
            began = time.monotonic()
            os.pwrite(file.fileno(), bytes(4096), 0)
            os.fsync(file.fileno())
            return 1000 * (time.monotonic() - began)

        with tempfile.TemporaryFile(dir=self.data_dir.parent) as file:
            while True:
                took_ms = await asyncio.to_thread(flush_ms)
                self.flushes_ms.append(took_ms)
                await asyncio.sleep(0.1)

    async def watch(self, console: int, lot: Lot, token: str) -> None:
        reader, writer = await asyncio.open_connection(
            "127.0.0.1", self.site.controller.port, limit=2**24
        )
        request = (
            f"GET /api/v1/stream?lot={lot.id} HTTP/1.0\r\nAuthorization: Bearer {token}\r\n\r\n"
        )
        writer.write(request.encode())
        seen = self.seen[console]
        async for line in reader:
            for space in json.loads(line[6:])["spaces"] if line.startswith(b"data: ") else ():
                name, state = space["id"], space["state"]
                if seen.get(name) != state == self.state(name) and self.changed_at[name]:
                    self.delays_ms.append(1000 * (time.monotonic() - self.changed_at[name][-1]))
                seen[name] = state

    def has_started(self) -> bool:
        for each in self.services:
            assert each.process.poll() is None, each.output
        return "Sign in" in self.services[0].output

    def consoles_agree(self) -> bool:
        seen = self.seen.values()
        return all(
            each and all(self.state(s) == state for s, state in each.items()) for each in seen
        )


async def drain(reader: asyncio.StreamReader) -> None:
    while await reader.read(2**16):
        pass


@contextlib.asynccontextmanager
async def running_city(lots: int, spaces: int, consoles: int) -> AsyncIterator[City]:
    """It begins once every console shows every space."""
    with contextlib.ExitStack() as held:
        folder = Path(held.enter_context(tempfile.TemporaryDirectory()))
        broker, file = held.enter_context(Mosquitto(folder)), folder / "site.toml"
        site = write_site(file, lots, spaces, broker.port, free_port())
        city = City(site, broker, folder / "controller")
        city.services = [
            held.enter_context(Service("controller", file, city.data_dir)),
            *(
                held.enter_context(Service("gateway", file, folder / lot.id, "--lot", lot.id))
                for lot in site.lots
            ),
        ]
        await until(city.has_started, "the controller", 120)
        token = (city.data_dir / "operator.token").read_text()
        watched = zip(range(consoles), itertools.cycle(site.lots))
        work = [city.play_nodes(), city.time_the_broker(), city.time_the_disk()]
        work += [city.watch(*each, token) for each in watched]
        async with asyncio.TaskGroup() as group:
            tasks = [group.create_task(each) for each in work]
            await until(lambda: len(city.seen) == consoles and city.consoles_agree(), "all", 120)
            yield city
            for task in tasks:
                task.cancel()
