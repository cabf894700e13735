"""At a real gateway with Mosquitto and 100 nodes, one node sends 30,000 reports a second, or one
charger calls as fast as it can. Meanwhile another node's change is timed to the controller's end
of the link, and another charger's call to its answer. The baseline is the same gateway with no
flood. The node's flood outlasts the time for which it is shunned, so its start is met twice.
"""

import argparse
import asyncio
import contextlib
import json
import multiprocessing
import socket
import sys
import tempfile
import time
from collections.abc import AsyncIterator, Awaitable, Callable
from functools import partial
from pathlib import Path

import numpy as np
import psutil
import tomlkit
from websockets.asyncio.client import connect
from websockets.sync.client import connect as connect_blocking

sys.path.insert(0, str(Path(__file__).parents[1]))

from baylight_gateway.nodes.wireless import SHUN_S
from baylight_gateway.protocol import node_topics
from baylight_gateway.site import Lot, load_site
from baylight_node.link import packets
from harness import Figure, Table, Target, report
from tests.support.lone_gateway import FarEnd, Nodes
from tests.support.lots import lot as describe_lot
from tests.support.mosquitto import Mosquitto
from tests.support.programs import free_port
from tests.support.services import Service
from tests.support.waiting import until

REPORTS_PER_S = 30_000
GIVE_UP_S = 5
OCPP = {"subprotocols": ["ocpp1.6"], "proxy": None}


def flood_as_node(lot: Lot, payload: bytes) -> None:
    topic = node_topics.up(lot.id, "A01", "report").encode()
    body = len(topic).to_bytes(2) + topic + payload
    packet = bytes([packets.PUBLISH, len(body) & 0x7F | 0x80, len(body) >> 7]) + body
    with socket.create_connection(("127.0.0.1", lot.gateway.broker.port)) as broker:
        broker.sendall(packets.connect("A01", "A01", None, 0, "gone"))
        due_at = time.monotonic()
        while True:
            broker.sendall(packet * 100)
            due_at += 100 / REPORTS_PER_S
            time.sleep(max(0, due_at - time.monotonic()))


def flood_as_charger(lot: Lot, _payload: bytes) -> None:
    url = f"ws://127.0.0.1:{lot.ocpp.port}/CP1"
    with connect_blocking(url, max_queue=None, **OCPP) as charger:
        while True:
            charger.send('[2,"1","Heartbeat",{}]')


@contextlib.asynccontextmanager
async def flooding(flood: Callable | None, lot: Lot, payload: bytes) -> AsyncIterator[None]:
    if flood is None:
        yield
        return
    process = multiprocessing.get_context("fork").Process(target=flood, args=(lot, payload))
    process.start()
    try:
        yield
        assert process.is_alive(), "the flood ended early"
    finally:
        process.kill()
        process.join()


async def timed(work: Awaitable[object]) -> float:
    """In milliseconds. What is lost counts as `GIVE_UP_S`."""
    began = time.monotonic()
    with contextlib.suppress(TimeoutError):
        await asyncio.wait_for(work, GIVE_UP_S)
    return 1000 * (time.monotonic() - began)


async def suffer(site_file: Path, gateway: Service, seconds: float) -> list[Figure]:
    site = load_site(site_file)
    lot, process = site.lots[0], psutil.Process(gateway.process.pid)
    async with FarEnd(site) as far, Nodes(lot) as nodes:
        await until(lambda: far.presence() == nodes.presence(), "the gateway", 120)
        charger = await connect(f"ws://127.0.0.1:{lot.ocpp.port}/CP2", **OCPP)

        async def change() -> None:
            before = len(far.events)
            nodes.toggle("A02")
            wanted = "A02", nodes.reports["A02"].presence
            while not any(
                e.kind == "space" and (e.space, e.presence) == wanted for e in far.events[before:]
            ):
                await asyncio.sleep(0.001)

        async def call() -> None:
            await charger.send('[2,"ours","Heartbeat",{}]')
            while json.loads(await charger.recv())[1] != "ours":
                pass

        floods = {"none": None, "charger": flood_as_charger, "node": flood_as_node}
        rows, worst_ms = [], {}
        for name, flood in floods.items():
            lasts_s = SHUN_S + seconds / 2 if flood is flood_as_node else seconds
            delays_ms, ends_at = ([], []), time.monotonic() + lasts_s
            process.cpu_percent()
            async with flooding(flood, lot, nodes.reports["A01"].encode()):
                while time.monotonic() < ends_at:
                    delays_ms[0].append(await timed(change()))
                    delays_ms[1].append(await timed(call()))
                    await asyncio.sleep(0.05)
            cells = [f"{np.median(each):.1f} / {max(each):.0f}" for each in delays_ms]
            cells += [f"{process.cpu_percent():.0f} %", f"{process.memory_info().rss / 1e6:.0f}"]
            rows.append([name, *cells])
            worst_ms[name] = max(map(max, delays_ms))
        await charger.close()
    header = "flood", "a node's change", "a charger's call", "gateway's CPU", "its MB"
    return [
        Table("Milliseconds: the median / the longest", header, rows),
        *(
            Target(f"The longest delay beside a flooding {name}", worst_ms[name], "ms", under=250)
            for name in ("node", "charger")
        ),
    ]


def measure(seconds: float) -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder, Mosquitto(Path(folder)) as mosquitto:
        broker, site_file = {"port": mosquitto.port}, Path(folder) / "site.toml"
        only = describe_lot(
            rows=[{"id": "A", "count": 100}],
            chargers=[{"id": f"CP{n}", "spaces": [f"A0{n}"]} for n in (1, 2)],
            gateway={"broker": broker},
            ocpp={"port": free_port()},
        )
        table = {"version": 1, "controller": {"broker": broker}, "lots": [only]}
        site_file.write_text(tomlkit.dumps(table))
        with Service("gateway", site_file, Path(folder) / "data") as gateway:
            return asyncio.run(suffer(site_file, gateway, seconds))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10, help="for the shorter floods")
    report(__doc__, partial(measure, parser.parse_args().seconds))
