"""[The allocation optimizer](allocation.md), from loaded problem to checked plan. `exact` proves
the optimum, and `paper` is the paper's model in HiGHS, stopped by the clock. `fast` stops at a gap
of 1 % or after 2.5 s by the clock, so its gaps widen on a busy machine. Drawn problems lie in a
2 km square, with 1 or 2 spaces a resource unless stated.
"""

import argparse
import statistics
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from baylight.optimizers.allocation import Plan, Problem, solve
from baylight.optimizers.errors import BadProblem
from baylight.simulation.experiments.allocation.problems import random_problem
from harness import (
    Figure,
    Table,
    Target,
    add_case_options,
    alone,
    chosen_cases,
    cpu_timed,
    peak_mb,
    report,
    times,
)

SEEDS = 10
SEEDED_SIZES = (60, 30), (120, 50), (300, 100), (300, 400)
CONTESTED = "allocation-300x100"

# Each is drawn at a tenth of its size too, in a square with a tenth of the area.
LARGE = {
    "1,000 drivers on 400 resources": (1000, 400, (1, 2)),
    "5,000 drivers on 10,000 single spaces": (5000, 10_000, (1, 1)),
}
DENSE = {
    "1,000 on 400 resources in a 600 m square": partial(random_problem, 1000, 400, side_m=600),
    "5,000 on 2,000 resources": partial(random_problem, 5000, 2000),
    "3,000 on 20 groups of about 100": partial(random_problem, 3000, 20, spaces=(50, 150)),
}


class Run(NamedTuple):
    plan: Plan
    cpu_s: float
    mb: float

    @property
    def cells(self) -> tuple[str, ...]:
        seconds = f"{self.plan.seconds:.2f}", f"{self.cpu_s:.2f}"
        return f"{100 * self.plan.gap:.2f}", *seconds, f"{self.mb:.0f}"


def fast(draw: Callable[[], Problem], limit_s: float | None) -> Run:
    return Run(*cpu_timed(partial(solve, draw(), "fast", limit_s)), peak_mb())


def at_size(limit_s: float | None) -> Iterator[Figure]:
    rows = []
    for name, (users, resources, spaces) in LARGE.items():
        draw = partial(random_problem, spaces=spaces)
        tenth = partial(draw, users // 10, resources // 10, side_m=2000 / 10**0.5)
        small, large = (
            alone(fast, each, limit_s) for each in (tenth, partial(draw, users, resources))
        )
        rows.append((name, *large.cells, times(large.cpu_s / small.cpu_s), f"{small.mb:.0f}"))
        yield Target(f"{name}: time", large.plan.seconds, "s", at_most=3)
        yield Target(f"{name}: memory", large.mb, "MB", at_most=1000)
        yield Target(f"{name}: gap", 100 * large.plan.gap, "%", at_most=1)
    dense = {name: alone(fast, draw, limit_s) for name, draw in DENSE.items()}
    rows += [(name, *run.cells, "", "") for name, run in dense.items()]
    yield Table(
        "`fast` on large problems. A tenth has a tenth of the drivers, resources and area",
        ("problem", "gap %", "clock s", "CPU s", "MB", "times a tenth's CPU", "a tenth's MB"),
        rows,
    )
    worst = 100 * max(run.plan.gap for run in dense.values())
    yield Target("Gap on three large, dense problems, at worst", worst, "%", at_most=1)


def over_seeds(limit_s: float | None) -> Iterator[Figure]:
    rows, worst = [], 0.0
    for users, resources in SEEDED_SIZES:
        draws = (partial(random_problem, users, resources, seed) for seed in range(SEEDS))
        runs = [fast(draw, limit_s) for draw in draws]
        gaps = [100 * run.plan.gap for run in runs]
        worst = max(worst, *gaps)
        figures = statistics.fmean(gaps), max(gaps), max(run.cpu_s for run in runs)
        rows.append((f"{users} on {resources}", *(f"{value:.2f}" for value in figures)))
    yield Table(
        f"`fast` on {SEEDS} drawn problems of each reference size",
        ("drivers on resources", "mean gap %", "worst gap %", "worst CPU s"),
        rows,
    )
    yield Target("Gap on drawn problems of the reference sizes, at worst", worst, "%", at_most=1)


def in_highs(problem: Problem, limit_s: float) -> Plan | None:
    try:
        return solve(problem, "paper", limit_s)
    except BadProblem:
        return None


def above(plan: Plan, exact: Plan) -> float:
    return 100 * max(0, plan.objective / max(exact.bound, 1e-9) - 1)


def by_method(problems: dict[str, Problem], options: argparse.Namespace) -> Iterator[Figure]:
    rows, excesses = [], []
    for name, problem in problems.items():
        ours, ours_s = cpu_timed(partial(solve, problem, "fast", options.limit_s), 3)
        exact, exact_s = cpu_timed(partial(solve, problem, "exact"))
        excesses.append(above(ours, exact))
        baseline = "", "", ""
        if options.highs_s:
            paper, paper_s = cpu_timed(partial(in_highs, problem, options.highs_s))
            baseline = "too large to build", "", ""
            if paper:
                ratio, stopped = paper_s / ours_s, paper.seconds >= options.highs_s
                baseline = f"{paper_s:.2f}", f"{above(paper, exact):.2f}", times(ratio, stopped)
            if paper and name == CONTESTED:
                claim = f"Faster than HiGHS on `{name}`"
                yield Target(claim, ratio, "times", at_least=100, stopped=stopped)
        ours_cells = f"{ours_s:.3f}", f"{excesses[-1]:.2f}"
        rows.append((name, f"{exact.objective:.4f}", f"{exact_s:.2f}", *ours_cells, *baseline))
    header = "case", "optimum", "`exact` CPU s", "`fast` CPU s", "% above"
    yield Table(
        "Beside the paper's model", (*header, "`paper` CPU s", "% above", "times faster"), rows
    )
    yield Target("Above the optimum on the cases, at worst", max(excesses), "%", at_most=1)


def measure(options: argparse.Namespace) -> Iterator[Figure]:
    problems = chosen_cases(
        options,
        "allocation-*.json",
        Problem.from_json,
        lambda: {"300 on 100": random_problem(300, 100)},
    )
    yield from by_method(problems, options)
    if not options.files:
        yield from over_seeds(options.limit_s)
        yield from at_size(options.limit_s)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    add_case_options(parser)
    parser.add_argument("--limit-s", type=float, help="the time limit of the method fast")
    parser.add_argument("--highs-s", type=float, default=60, help="HiGHS's; 0 leaves it out")
    report(__doc__, partial(measure, parser.parse_args()))
