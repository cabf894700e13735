"""Coordinated parking beside the paper's ILP in HiGHS, and at up to 100,000 vehicles.

Times are CPU seconds from loaded problem to checked plan.
"""

import argparse
import json
import resource
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path

from baylight.cli.tables import print_table
from baylight.optimizers.errors import Infeasible
from baylight.optimizers.parking import Plan, Problem, solve
from baylight.simulation.experiments.parking.problems import random_problem

Row = tuple[str, ...]

FLEETS = (1000, 10_000, 100_000)
ROOMY, TIGHT = 0.5, 0.016


def timed(problem: Problem, method: str, limit_s: float | None = None) -> tuple[Plan | None, float]:
    """No plan if the limit came first."""
    started = time.process_time()
    try:
        return solve(problem, method, limit_s), time.process_time() - started
    except Infeasible:
        return None, time.process_time() - started


def beside_highs(name: str, problem: Problem, limit_s: float) -> Iterator[Row]:
    methods = ("fast", "dual", "greedy", "exact", "ilp")
    runs = {method: timed(problem, method, limit_s) for method in methods}
    best = min(plan.bound for plan, _ in runs.values() if plan)
    ilp, ilp_s = runs["ilp"]
    more = "" if ilp and ilp.gap == 0 else "over "
    for method, (plan, cpu_s) in runs.items():
        found = (
            (f"{plan.objective:.0f}", f"{100 * (1 - plan.objective / best):.3f}") if plan else "--"
        )
        ratio = f"{more}{ilp_s / cpu_s:.0f}" if method != "ilp" else "stopped" * bool(more)
        yield name, method, *found, f"{cpu_s:.3f}", ratio


def at_size(vehicles: int, capacity_share: float, contiguous: bool) -> Row:
    """Run in a process of its own, so that the peak memory is this problem's."""
    problem = random_problem(vehicles, 50, capacity_share=capacity_share, contiguous=contiguous)
    plan, cpu_s = timed(problem, "fast")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak_mb = peak / (2**20 if sys.platform == "darwin" else 2**10)
    return (
        *(f"{vehicles:,}", f"{capacity_share:.1%}", "unbroken" if contiguous else "broken"),
        f"{100 * plan.gap:.3f}" if plan else "no plan",
        *(f"{cpu_s:.2f}", f"{1e6 * cpu_s / vehicles:.0f}", f"{peak_mb:.0f}"),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="problems, in place of random ones")
    parser.add_argument("--limit-s", type=float, default=30, help="for each run of HiGHS")
    parser.add_argument("--unbroken", action="store_true", help="keep every stay in one piece")
    parser.add_argument("--only", choices=("highs", "size"))
    given = parser.parse_args()
    if given.only != "size":
        problems = {f.stem: Problem.from_json(json.loads(f.read_text())) for f in given.files} or {
            "1,000 on 5": random_problem(1000, 5),
            "200 on 5, tight": random_problem(200, 5, 1, capacity_share=0.15),
        }
        rows = [
            row
            for name, problem in problems.items()
            for row in beside_highs(
                name, replace(problem, contiguous=given.unbroken), given.limit_s
            )
        ]
        header = (
            "problem",
            "method",
            "slots",
            "% below best bound",
            "CPU s",
            "times faster than ilp",
        )
        print_table(header, rows)
        print(flush=True)
    if given.only != "highs":
        sizes = [(n, share, given.unbroken) for share in (ROOMY, TIGHT) for n in FLEETS]
        with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
            rows = list(pool.map(at_size, *zip(*sizes, strict=True)))
        print_table(
            ("vehicles on 50", "capacity", "stays", "gap %", "CPU s", "µs each", "MB"), rows
        )


if __name__ == "__main__":
    main()
