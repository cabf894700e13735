"""The real [`baylight gateway`](gateway.md) process under a full lot's traffic, beside one a tenth
the size. Both run at once, each with its own broker and a Modbus meter on a restless building.
Simulated chargers speak all three OCPP versions, without TLS. Every charger is in use and reports
every 5 s, nodes beat every 15 s, and a new 24-hour plan moves most cars every 30 s. A cycle's time
is processor time, from readings to limits and status; sending the limits, and collecting garbage,
which waits until the cycle is over, count in the share of a core. Memory is taken as flat if the
last quarter of the run holds under 1 % more than the second, which says little about hours:
`--seconds` runs longer.
"""

import argparse
import asyncio
import itertools
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import psutil
import tomlkit

sys.path.insert(0, str(Path(__file__).parents[1]))

from baylight.simulation.broker import embedded_broker
from baylight.simulation.chargers import Car, SimulatedCharger
from baylight_gateway.clock import SystemClock
from baylight_gateway.protocol.orders import CarPlan, Orders, SpaceOrder
from baylight_gateway.site import Lot, Site, load_site
from harness import Figure, Table, Target, report
from tests.support.chargers import VERSIONS
from tests.support.lone_gateway import FarEnd, Nodes
from tests.support.meters import float_meter, sunspec, tcp_meter
from tests.support.programs import free_port
from tests.support.services import Service
from tests.support.waiting import until

WARM_UP_S = 45
PHASES = ["L1", "L2", "L3"]
METER_BODY = 40124


def write_site(path: Path, chargers: int, broker_port: int) -> Site:
    """Five spaces to a charger, ten chargers to a circuit, and power for a third of them."""
    rows = [{"id": f"R{row}-", "count": 50} for row in range(chargers // 10)]
    mains = [{"id": f"M{n}", "max_a": 600} for n in range(len(rows) // 5 + 1)]
    branches = [{"id": f"B{n}", "parent": f"M{n // 5}", "max_a": 125} for n in range(len(rows))]
    lot = {
        "id": "north",
        "lat": 52,
        "lon": 5,
        "rows": rows,
        "supply": {"limit_kw": 9 * chargers, "max_a": 13 * chargers},
        "circuits": mains + branches,
        "chargers": [
            {
                "id": f"CP{n}",
                "spaces": [f"R{n // 10}-{n % 10 + 1:02}"],
                "circuit": f"B{n // 10}",
                "phases": PHASES[n % 3 :] + PHASES[: n % 3],
            }
            for n in range(chargers)
        ],
        "meter": {
            "host": "127.0.0.1",
            "port": free_port(),
            "measures": "everything",
            "building_max_kw": 3 * chargers,
        },
        "gateway": {"broker": {"port": broker_port}},
        "ocpp": {"port": free_port(), "accept_any_card": True},
    }
    controller = {"broker": {"port": broker_port}}
    path.write_text(tomlkit.dumps({"version": 1, "controller": controller, "lots": [lot]}))
    return load_site(path)


class Traffic:
    """Every charger in use; a space changes every 200 s and a charger's car every 400 s."""

    def __init__(self, lot: Lot, far: FarEnd, nodes: Nodes, meter: Any) -> None:
        self.lot, self.far, self.nodes, self.meter = lot, far, nodes, meter
        self.rng, url = random.Random(0), f"ws://127.0.0.1:{lot.ocpp.port}/ocpp"
        self.sims = [
            SimulatedCharger(each, lot.supply, SystemClock(), url, version=VERSIONS[n % 3])
            for n, each in enumerate(lot.chargers)
        ]

    async def run(self) -> None:
        for sim in self.sims:
            self._plug(sim)
        for second in itertools.count():
            await asyncio.sleep(1)
            for space in self.lot.spaces:
                if self.rng.random() < 1 / 200:
                    self.nodes.toggle(space)
            for sim in self.sims:
                if self.rng.random() < 1 / 400:
                    sim.unplug()
                    self._plug(sim)
            await self._update_meter()
            if second % 3 == 0:
                self._order()
            if second % 30 == 5:
                self._plan()
            self.far.events.clear()

    def _plug(self, sim: SimulatedCharger) -> None:
        sim.plug(Car(wanted_kwh=80, phases=self.rng.choice([1, 3, 3])), "CARD")

    async def _update_meter(self) -> None:
        currents_a = dict.fromkeys(PHASES, len(self.sims) * self.rng.gauss(2, 0.05))
        for sim in self.sims:
            for phase, current_a in sim.model.lot_draw_a(sim.model.charger.spaces[0]).items():
                currents_a[phase] += current_a
        amps = list(currents_a.values())
        await self.meter.async_setValues(
            1, 16, METER_BODY, float_meter(amps, [230 * each for each in amps])
        )

    def _order(self) -> None:
        spaces = dict.fromkeys([*self.lot.spaces][::10], SpaceOrder(mode="reserved", lease_s=600))
        orders = Orders(**self.far.contact.next_rank(), spaces=spaces)
        self.far.gateways.send(self.lot.id, "orders", orders)

    def _plan(self) -> None:
        """A whole day for each car, and a new power for most of them each time."""
        status, powers_kw = self.far.contact.status, [0, 4.2, 7.4, 11, 15]
        self.far.plan(
            {
                outlet.session: CarPlan(
                    power_kw=self.rng.choices(powers_kw, k=288), leave_in_s=86400, wanted_kwh=80
                )
                for outlet in (status.outlets.values() if status else ())
                if outlet.session
            }
        )


async def run_lot(chargers: int, seconds: float, folder: Path) -> dict[str, float]:
    folder.mkdir()
    with embedded_broker(free_port()) as broker:
        site = write_site(folder / "site.toml", chargers, broker.port)
        lot = site.lots[0]
        blocks = sunspec(213, float_meter([0] * 3, [0] * 3))
        async with FarEnd(site) as far, Nodes(lot) as nodes:
            async with tcp_meter(lot.meter.port, blocks) as meter:
                traffic = Traffic(lot, far, nodes, meter)
                with Service("gateway", folder / "site.toml", folder / "data") as gateway:
                    figures = await watch(psutil.Process(gateway.process.pid), traffic, seconds)
            print(gateway.output, end="", file=sys.stderr)
    return figures


async def watch(process: psutil.Process, traffic: Traffic, seconds: float) -> dict[str, float]:
    far = traffic.far
    for sim in traffic.sims:
        sim.start()
    await until(lambda: all(sim.model.stack.profiles for sim in traffic.sims), "chargers", 300)
    running = asyncio.create_task(traffic.run())
    await asyncio.sleep(WARM_UP_S)
    far.cycles_ms.clear()
    began, cpu_s, resident_mb, power_kw = time.monotonic(), sum(process.cpu_times()[:2]), [], []
    while time.monotonic() - began < seconds:
        await asyncio.sleep(1)
        resident_mb.append(process.memory_info().rss / 1e6)
        power_kw.append(far.contact.status.power_kw)
    share = (sum(process.cpu_times()[:2]) - cpu_s) / (time.monotonic() - began)
    if running.done():
        running.result()
    running.cancel()
    outlets, quarter = far.contact.status.outlets.values(), len(resident_mb) // 4
    figures = {
        "nodes online": sum(node.online for node in far.contact.nodes.values()),
        "chargers in use": sum(each.state in ("plugged", "charging") for each in outlets),
        "mean power, kW": statistics.mean(power_kw),
        "most resident, MB": max(resident_mb),
        "resident in 2nd quarter, MB": statistics.mean(resident_mb[quarter : 2 * quarter]),
        "resident in 3rd quarter, MB": statistics.mean(resident_mb[2 * quarter : -quarter]),
        "resident in 4th quarter, MB": statistics.mean(resident_mb[-quarter:]),
        "share of one core, %": 100 * share,
        "median cycle, ms": statistics.median(far.cycles_ms),
        "99th percentile cycle, ms": statistics.quantiles(far.cycles_ms, n=100, method="inclusive")[
            -1
        ],
        "slowest cycle, ms": max(far.cycles_ms),
    }
    for sim in traffic.sims:
        await sim.stop()
    return figures


async def run_both(seconds: float) -> list[dict[str, float]]:
    with tempfile.TemporaryDirectory() as folder:
        return await asyncio.gather(
            *(run_lot(chargers, seconds, Path(folder, str(chargers))) for chargers in (20, 200))
        )


def measure(seconds: float) -> Iterator[Figure]:
    small, large = asyncio.run(run_both(seconds))
    growth = {name: large[name] / small[name] for name in small}
    yield Table(
        f"Over {seconds:g} s, after {WARM_UP_S} s to warm up",
        ("", "100 nodes, 20 chargers", "1,000 nodes, 200 chargers", "growth"),
        [(name, *(f"{each[name]:,.1f}" for each in (small, large, growth))) for name in small],
    )
    yield Target("1,000 nodes, 200 chargers: memory", large["most resident, MB"], "MB", under=100)
    yield Target("Its share of one core", large["share of one core, %"], "%", under=25)
    yield Target("Its slowest control cycle", large["slowest cycle, ms"], "ms", under=50)
    gain = large["resident in 4th quarter, MB"] / large["resident in 2nd quarter, MB"] - 1
    yield Target("Its memory's rise over the run", 100 * gain, "%", under=1)
    yield Target("Its CPU against a tenth's", growth["share of one core, %"], "times", at_most=10)
    cycles = growth["median cycle, ms"]
    yield Target("Its median cycle against a tenth's", cycles, "times", at_most=10)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=150, help="how long to measure")
    report(__doc__, partial(measure, max(4, parser.parse_args().seconds)))
