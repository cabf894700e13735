"""Ten real gateways, Mosquitto and one controller on SQLite run 10,000 spaces, with 20 consoles
watching, all on one machine and one disk. Nodes are only their messages, heartbeats
included, and there are no chargers or requests. Each change is timed from its node's report to
the consoles of its lot, which is after it is on the gateway's disk and on the controller's. The
baselines, taken at the same moments, are the broker's bare round trip and a bare flush of that
disk. The rate rises until the 99th percentile passes a second.
"""

import argparse
import asyncio
import contextlib
import sqlite3
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

from harness import Figure, Table, Target, report
from tests.support.city import City, running_city
from tests.support.waiting import until

AIMED_RATE, AIMED_MS, SATURATED_MS = 500, 250, 1000
STORED = "SELECT count() FROM space_changes WHERE presence != 'unknown'"


@dataclass
class Run:
    rate: float
    lost: int
    """Negative if any were stored twice."""
    median_ms: float
    p99_ms: float
    bare_p99_ms: list[float]
    """The broker's, and the disk's."""
    cpu_percent: dict[str, float]

    def cells(self) -> list[str]:
        whole = self.rate, self.lost, self.median_ms, self.p99_ms
        shares = (f"{share:.0f} %" for share in self.cpu_percent.values())
        bare = (f"{each:.1f}" for each in self.bare_p99_ms)
        return [*(f"{each:,.0f}" for each in whole), *bare, *shares]


def sent_and_stored(city: City) -> np.ndarray:
    with contextlib.closing(sqlite3.connect(city.data_dir / "baylight.db")) as database:
        (stored,) = database.execute(STORED).fetchone()
    return np.array([sum(map(len, city.changed_at.values())), stored])


async def run_at(city: City, rate: int, seconds: float) -> Run:
    counts, cpu_s = sent_and_stored(city), city.cpu_s()
    city.delays_ms, city.round_trips_ms, city.flushes_ms, city.rate = [], [], [], rate
    await asyncio.sleep(seconds)
    city.rate = 0
    shares = {name: 100 * (now - cpu_s[name]) / seconds for name, now in city.cpu_s().items()}
    bare_ms = [np.percentile(each, 99) for each in (city.round_trips_ms, city.flushes_ms)]
    await asyncio.sleep(1)
    await until(city.consoles_agree, "the consoles to catch up", 90)
    await asyncio.sleep(0.5)  # A console may be ahead of the last commit.
    sent, stored = sent_and_stored(city) - counts
    return Run(
        sent / seconds, sent - stored, *np.percentile(city.delays_ms, [50, 99]), bare_ms, shares
    )


async def measure(options: argparse.Namespace) -> list[Figure]:
    runs: dict[int, Run] = {}
    async with running_city(options.lots, options.spaces, options.consoles) as city:
        for rate in options.rates:
            # The aimed rate runs longer, to meet more of what happens only every ten seconds.
            runs[rate] = await run_at(
                city, rate, options.seconds * (3 if rate == AIMED_RATE else 1)
            )
            print(f"{rate} changes a second: {runs[rate].p99_ms:.0f} ms", file=sys.stderr)
            if runs[rate].p99_ms > SATURATED_MS:
                break
        memory = city.resident_mb()
    header = "changes/s", "lost", "median", "99th", "broker's 99th", "disk's 99th", *memory
    aimed = runs.get(AIMED_RATE)
    return [
        Table("Milliseconds, and shares of a core", header, (run.cells() for run in runs.values())),
        Table("Resident at the end, MB", [*memory], [[f"{mb:,.0f}" for mb in memory.values()]]),
        Target(
            f"Loop to console at {AIMED_RATE} changes a second, 99th percentile",
            aimed.p99_ms if aimed else None,
            "ms",
            under=AIMED_MS,
        ),
        Target("Changes lost or doubled", sum(abs(run.lost) for run in runs.values()), at_most=0),
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lots", type=int, default=10)
    parser.add_argument("--spaces", type=int, default=1000, help="in each lot")
    parser.add_argument("--consoles", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=10, help="at each rate")
    parser.add_argument("--rates", type=int, nargs="+", default=[50, 500, 2000, 4000, 6000, 8000])
    chosen = parser.parse_args()
    report(__doc__, lambda: asyncio.run(measure(chosen)))
