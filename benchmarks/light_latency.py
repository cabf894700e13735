"""How soon [a node's](nodes.md#from-a-cause-to-the-lamps) light follows an order or its loop, by
the clock, with the compiled firmware under MicroPython's unix port and a real Mosquitto. The
baseline is the same broker passing a message to an idle client. A board's processor is far slower,
and Wi-Fi adds its own delay.
"""

import argparse
import asyncio
import contextlib
import queue
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import paho.mqtt.client as mqtt
from paho.mqtt.enums import CallbackAPIVersion

sys.path.insert(0, str(Path(__file__).parents[1]))

from harness import Figure, Table, Target, report, times
from tests.support.lot_nodes import running_gateway, settings_of, small_lot
from tests.support.micropython_node import MicroPythonNode
from tests.support.mosquitto import Mosquitto
from tests.support.programs import program
from tests.support.rs485 import Rs485
from tests.support.waiting import until

TARGET_MS = 50
DEBOUNCE_MS = 200
BASELINE, BY_MQTT = "baseline: the broker alone", "an order by MQTT"


async def time_changes(node: MicroPythonNode, change: Callable[[bool], None], count: int) -> list:
    """Milliseconds from each change to the lamps' answer, by the node's own stamp."""
    draw, delays = random.Random(1), []
    for turn in range(2 * (count // 2)):
        # Any moment of the node's cycle, and slowly enough not to count as a flood.
        await asyncio.sleep(draw.uniform(0.06, 0.12))
        takes, started_at = turn % 2 == 0, time.time()
        change(takes)
        await until(lambda takes=takes: (node.lamps[-1] == "g") != takes)
        delays.append(1000 * (node.changed_at - started_at))
    return delays


async def time_orders(lot: object, node: MicroPythonNode, count: int) -> list:
    async with running_gateway(lot) as gateway:
        await gateway.sees("A01", "vacant", "green")
        return await time_changes(
            node, lambda takes: gateway.order(A01="reserved" if takes else "open"), count
        )


def time_broker(port: int, count: int) -> list:
    """The floor under an order: the same broker passing a message to an idle client."""
    arrivals: queue.SimpleQueue[float] = queue.SimpleQueue()
    sender, receiver = (mqtt.Client(CallbackAPIVersion.VERSION2) for _ in range(2))
    receiver.on_message = receiver.on_subscribe = lambda *_: arrivals.put(time.time())
    for client in (sender, receiver):
        client.connect("127.0.0.1", port)
        client.loop_start()
    receiver.subscribe("floor")
    arrivals.get()
    delays = []
    for _ in range(count):
        time.sleep(0.06)
        started_at = time.time()
        sender.publish("floor", bytes(70))
        delays.append(1000 * (arrivals.get() - started_at))
    for client in (sender, receiver):
        client.disconnect()
        client.loop_stop()
    return delays


async def time_causes(folder: Path, count: int) -> dict[str, list]:
    micropython = program("micropython")
    with Mosquitto(folder) as broker:
        delays = {BASELINE: time_broker(broker.port, count)}
        for kind, cause in ("relay", "a relay input"), ("oscillator", "the oscillator"):
            loop = {"input": kind, "debounce_ms": DEBOUNCE_MS, "release_ms": DEBOUNCE_MS}
            lot = small_lot(port=broker.port, loop=loop)
            with MicroPythonNode(micropython, folder / kind, settings_of(lot, "A01")) as node:
                await until(lambda: node.lamps[-1:] == "g")
                if kind == "relay":
                    delays[BY_MQTT] = await time_orders(lot, node, count)
                in_all = await time_changes(
                    node, lambda takes: node.park() if takes else node.leave(), count
                )
                delays[f"{cause}, past its debounce"] = [each - DEBOUNCE_MS for each in in_all]
    for baud in (115200, 19200):
        with Rs485(ports=5, baud=baud) as line, contextlib.ExitStack() as nodes:
            bus = {"device": line.paths[0], "baud": baud, "parity": "none", "rows": {"A": 1}}
            lot = small_lot(4, buses=[bus])
            first, *_ = [
                nodes.enter_context(
                    MicroPythonNode(micropython, folder / space, settings_of(lot, space), path)
                )
                for space, path in zip(lot.spaces, line.paths[1:], strict=True)
            ]
            cause = f"an order by RS-485, 4 nodes at {baud:,} baud"
            delays[cause] = await time_orders(lot, first, count)
    return delays


def measure(count: int) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        causes = asyncio.run(time_causes(Path(folder), count))
    rows, floor = [], statistics.median(causes[BASELINE])
    for cause, delays in causes.items():
        median = statistics.median(delays)
        late = statistics.quantiles(delays, n=20, method="inclusive")[-1]
        within = 100 * sum(delay <= TARGET_MS for delay in delays) / len(delays)
        spread = (f"{ms:.1f}" for ms in (median, late, max(delays)))
        rows.append((cause, *spread, f"{within:.0f}", times(median / floor) * (cause == BY_MQTT)))
        if cause != BASELINE:
            yield Target(f"Slowest light after {cause}", max(delays), "ms", at_most=TARGET_MS)
    yield Table(
        f"In milliseconds, over {count} changes a row",
        ("cause", "median", "95 %", "worst", f"% within {TARGET_MS} ms", "times the broker"),
        rows,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--changes", type=int, default=100, help="for each row")
    report(__doc__, partial(measure, max(2, parser.parse_args().changes)))
