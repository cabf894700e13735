"""A 1,000-space lot with 200 chargers stores, each day, 9,000 changes of its spaces, 1,000 requests
and 300 sessions. After a year on SQLite, it is rolled up and trimmed as the controller does it,
and the console's calls are timed, in CPU time and at the best of five. The baseline is the same
lot after a fortnight.
"""

import asyncio
import itertools
import math
import sys
import tempfile
import time
from collections.abc import Awaitable, Callable
from datetime import date, timedelta
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from baylight.live.reports import SETTLED_DAYS
from harness import Figure, Table, Target, report, times
from tests.support.controller import Bench
from tests.support.history import SITE, write_past

CALLS = {
    "the lot's spaces": "/spaces",
    "a space's history": "/spaces/A500/history",
    "a space's sessions": "/sessions?space=A50",
    "the latest sessions": "/sessions?lot=north",
    "six hours of power": "/lots/north/power",
    "the month's peak": "/lots/north/peak",
    "a year's report": "/lots/north/reports/days?from={a_year_ago}",
    "a page of its sessions": "/lots/north/reports/sessions?from={a_year_ago}",
}
DAYS, REPEATS = (14, 365), 5


async def lot_after(days: int, folder: Path) -> Bench:
    folder.mkdir()
    bench = Bench(folder, SITE)
    # Changes that would have been dropped before this week are not written, to save time.
    kept = SITE.history.changes_days + SETTLED_DAYS + 7
    write_past(bench.database, bench.clock.now(), days, kept)
    await bench.controller.tidy()
    return bench


async def call(path: str, bench: Bench) -> None:
    a_year_ago = date.fromtimestamp(bench.clock.now()) - timedelta(364)
    answer = await bench.client().get("/api/v1" + path.format(a_year_ago=a_year_ago))
    assert answer.raise_for_status().json(), f"{path} gave nothing"


async def best_ms(work: Callable[[Bench], Awaitable[object]], lots: list[Bench]) -> list[float]:
    """The lots take turns, so that a busy moment of the machine falls on both."""
    best = [math.inf] * len(lots)
    for _, (number, bench) in itertools.product(range(REPEATS), enumerate(lots)):
        began = time.process_time()
        await work(bench)
        best[number] = min(best[number], 1000 * (time.process_time() - began))
    return best


async def measure() -> list[Figure]:
    works = {name: partial(call, path) for name, path in CALLS.items()} | {
        "housekeeping, when up to date": lambda bench: bench.controller.tidy(),
        "starting": lambda bench: asyncio.to_thread(bench.start),
    }
    with tempfile.TemporaryDirectory() as name:
        folders = [Path(name, str(days)) for days in DAYS]
        lots = [await lot_after(*each) for each in zip(DAYS, folders, strict=True)]
        costs = {name: await best_ms(work, lots) for name, work in works.items()}
        for bench in lots:
            bench.database.close()
        costs["MB on disk"] = [(each / "baylight.db").stat().st_size / 1e6 for each in folders]
    rows = [
        (x, f"{young:.1f}", f"{old:.1f}", times(old / young)) for x, (young, old) in costs.items()
    ]
    slowest = max(costs[name][1] / costs[name][0] for name in CALLS)
    return [
        Table("Milliseconds, and size", ("", "a fortnight", "a year", "times"), rows),
        Target("The console's calls after a year, beside a fortnight", slowest, "times", at_most=2),
    ]


if __name__ == "__main__":
    report(__doc__, lambda: asyncio.run(measure()))
