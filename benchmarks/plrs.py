"""MaxR and MaxNRQ against the paper's models in HiGHS, and their growth with the fleet.

Times are CPU seconds from loaded problem to checked plan; ours are the best of three.
"""

import argparse
import json
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Literal, TypeVar

from baylight.cli.tables import print_table
from baylight.optimizers.answer import Stopwatch
from baylight.optimizers.charging import Problem, solve
from baylight.optimizers.charging.day import Day
from baylight.optimizers.charging.paper import solve_as_printed
from baylight.simulation.experiments.charging.fleet import draw_trips
from baylight.simulation.experiments.charging.problems import random_problem
from baylight.simulation.experiments.charging.sites import day_problem

T = TypeVar("T")
Objective = Literal["revenue", "fulfilled"]

OBJECTIVES: tuple[Objective, ...] = ("revenue", "fulfilled")
CARS = 4368


def commuters(objective: Objective, cars: int) -> Problem:
    """Type R with empty batteries, and power enough for all (revenue) or not (fulfilled)."""
    off_peak_kwh = cars * (0.27 if objective == "revenue" else 0.12)
    capacity_kwh = [off_peak_kwh * share for share in (1, 0.8, 0.6)]
    return day_problem(objective, draw_trips({"R": cars}, seed=0), "JEB", capacity_kwh)


def mixed(objective: Objective, cars: int) -> Problem:
    return random_problem(objective, cars, 48, supply=2 if objective == "revenue" else 0.5)


def timed(work: Callable[[], T], repeats: int = 1) -> tuple[T, float]:
    seconds = []
    for _ in range(repeats):
        started = time.process_time()
        result = work()
        seconds.append(time.process_time() - started)
    return result, min(seconds)


def peak_mb(problem: Problem) -> float:
    """Python's and numpy's memory. What HiGHS takes for MaxNRQ's few rows is not seen."""
    tracemalloc.start()
    solve(problem)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def against_highs(name: str, problem: Problem, limit_s: float) -> Iterator[tuple[str, ...]]:
    plan, ours_s = timed(partial(solve, problem), 3)
    day = Day.of(problem)
    for solver in ("choose", "ipm") if day.earning else ("choose",):
        watch = Stopwatch(limit_s)
        found, highs_s = timed(partial(solve_as_printed, day, watch, solver=solver))
        if found is None:
            reached = "none"
        elif day.earning:
            reached = f"{day.revenue(found.energy_kwh):.8g}"
        else:
            reached = str((day.short_kwh(found.energy_kwh) == 0).sum())
        yield (
            name,
            f"{plan.objective:.8g}",
            f"{plan.bound:.8g}",
            f"{ours_s:.3f}",
            "default" if solver == "choose" else "interior point",
            reached + (" (stopped)" if watch.expired else ""),
            f"{highs_s:.2f}",
            f"{'>' * watch.expired}{highs_s / ours_s:.0f}",
        )


def growth(make: Callable[[Objective, int], Problem], objective: Objective) -> tuple[str, ...]:
    problems = make(objective, CARS), make(objective, 10 * CARS)
    (small, small_s), (large, large_s) = (timed(partial(solve, p), 3) for p in problems)
    small_mb, large_mb = map(peak_mb, problems)
    return (
        f"{make.__name__}, {objective}",
        f"{small_s:.3f} -> {large_s:.3f}",
        f"{large_s / small_s:.1f}",
        f"{small_mb:.0f} -> {large_mb:.0f}",
        f"{large_mb / small_mb:.1f}",
        "yes" if max(small.gap, large.gap) < 1e-9 else "no",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="problems; the default is synthetic")
    parser.add_argument(
        "--limit-s", type=float, default=300, help="HiGHS's time by the clock; 0 leaves it out"
    )
    options = parser.parse_args()

    print(f"From {CARS:,} to {10 * CARS:,} cars (CPU time)")
    print_table(
        ("fleet", "seconds", "times", "MB", "times", "proved"),
        [growth(make, objective) for make in (commuters, mixed) for objective in OBJECTIVES],
    )
    if not options.limit_s:
        return
    problems = {
        path.stem: Problem.from_json(json.loads(path.read_bytes())) for path in options.files
    } or {f"commuters, {objective}": commuters(objective, CARS) for objective in OBJECTIVES}
    print("\nAgainst the paper's model in HiGHS (CPU time)", flush=True)
    print_table(
        ("problem", "objective", "bound", "seconds", "HiGHS", "objective", "seconds", "times"),
        [row for item in problems.items() for row in against_highs(*item, options.limit_s)],
    )


if __name__ == "__main__":
    main()
