"""The allocation optimizer at size, against its own proofs, and against the paper's model in HiGHS.

Seconds run from loaded problem to checked plan. Time limits go by the clock, so on a busy machine
CPU time falls below the clock's, and gaps widen.
"""

import argparse
import json
import resource
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

from baylight.cli.tables import print_table
from baylight.optimizers.allocation import Plan, Problem, solve
from baylight.simulation.experiments.allocation.problems import random_problem

Row = tuple[str, ...]

SEEDS = 10
SEEDED_SIZES = (60, 30), (120, 50), (300, 100), (300, 400)

SIZES: dict[str, Callable[[], Problem]] = {
    "300 on 100 resources": partial(random_problem, 300, 100),
    "1,000 on 400 resources": partial(random_problem, 1000, 400),
    "5,000 on 10,000 spaces": partial(random_problem, 5000, 10_000, spaces=(1, 1)),
    "1,000 on 400, all in 600 m": partial(random_problem, 1000, 400, side_m=600),
    "5,000 on 2,000 resources": partial(random_problem, 5000, 2000),
    "3,000 on 20 groups of 100": partial(random_problem, 3000, 20, spaces=(50, 150)),
}


def timed(problem: Problem, method: str, limit_s: float | None) -> tuple[Plan, float]:
    started = time.process_time()
    return solve(problem, method, limit_s), time.process_time() - started


def at_size(name: str, limit_s: float | None) -> Row:
    """Run in a process of its own, so that the peak memory is this problem's."""
    plan, cpu_s = timed(SIZES[name](), "fast", limit_s)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak_mb = peak / (2**20 if sys.platform == "darwin" else 2**10)
    return name, *figures(plan, cpu_s), f"{peak_mb:.0f}"


def figures(plan: Plan, cpu_s: float) -> Row:
    seconds = f"{plan.seconds:.2f}", f"{cpu_s:.3f}"
    return f"{plan.objective:.4f}", f"{plan.bound:.4f}", f"{100 * plan.gap:.2f}", *seconds


def over_seeds(users: int, resources: int, limit_s: float | None) -> Row:
    problems = (random_problem(users, resources, seed) for seed in range(SEEDS))
    runs = [timed(problem, "fast", limit_s) for problem in problems]
    gaps = [100 * plan.gap for plan, _ in runs]
    worst = statistics.fmean(gaps), max(gaps), max(cpu_s for _, cpu_s in runs)
    return f"{users} on {resources}", *(f"{value:.2f}" for value in worst)


def by_method(name: str, problem: Problem, options: argparse.Namespace) -> Iterator[Row]:
    limits_s = {"fast": options.limit_s, "exact": None}
    if options.highs_s:
        limits_s["paper"] = options.highs_s
    runs = {method: timed(problem, method, limit_s) for method, limit_s in limits_s.items()}
    for method, (plan, cpu_s) in runs.items():
        stopped = ">" * (method == "paper" and plan.seconds >= options.highs_s)
        yield name, method, *figures(plan, cpu_s), f"{stopped}{cpu_s / runs['fast'][1]:.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="problems, in place of random ones")
    parser.add_argument("--limit-s", type=float, help="the time limit of the method fast")
    parser.add_argument("--highs-s", type=float, default=0, help="run the paper's model this long")
    options = parser.parse_args()
    columns = "objective", "bound", "gap %", "clock s", "CPU s"

    problems = {
        path.stem: Problem.from_json(json.loads(path.read_bytes())) for path in options.files
    }
    if not problems:
        with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
            rows = list(pool.map(partial(at_size, limit_s=options.limit_s), SIZES))
        print_table(("drivers", *columns, "peak MB"), rows)
        print(f"\nOver {SEEDS} problems of each size")
        print_table(
            ("drivers", "mean gap %", "worst gap %", "worst CPU s"),
            [over_seeds(*size, options.limit_s) for size in SEEDED_SIZES],
        )
        print(flush=True)
        problems = {"300 on 100": random_problem(300, 100)}
    print_table(
        ("problem", "method", *columns, "times fast's CPU"),
        [row for item in problems.items() for row in by_method(*item, options)],
    )


if __name__ == "__main__":
    main()
