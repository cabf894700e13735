"""[Coordinated parking](parking.md), from loaded problem to checked plan. `ilp` is the paper's
model in HiGHS, stopped by the clock. `dual` is the paper's decomposition, and `exact` proves the
optimum. `fast` is timed as the best of three on the cases.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from baylight.optimizers.errors import Infeasible
from baylight.optimizers.parking import Plan, Problem, solve
from baylight.simulation.experiments.parking.problems import random_problem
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

METHODS = "fast", "dual", "greedy", "exact", "ilp"
RACED = "parking-1000x5", "parking-200x5-tight"
FLEET = 100_000
CAPACITY_SHARES = {"roomy": 0.5, "tight": 0.016}


def attempt(problem: Problem, method: str, limit_s: float | None = None) -> Plan | None:
    """No plan if the limit came first."""
    try:
        return solve(problem, method, limit_s)
    except Infeasible:
        return None


def beside_highs(problems: dict[str, Problem], limit_s: float) -> Iterator[Figure]:
    rows = []
    for name, problem in problems.items():
        runs = {
            method: cpu_timed(
                partial(attempt, problem, method, limit_s), 1 + 2 * (method == "fast")
            )
            for method in METHODS
        }
        best = min(plan.bound for plan, _ in runs.values() if plan)
        below = {m: plan and 100 * (1 - plan.objective / best) for m, (plan, _) in runs.items()}
        cells = [
            f"{cpu_s:.3f}, " + (f"{below[method]:.2f} %" if plan else "no plan")
            for method, (plan, cpu_s) in runs.items()
        ]
        ilp, ilp_s = runs["ilp"]
        ratio, stopped = ilp_s / runs["fast"][1], not ilp or ilp.gap > 0
        rows.append((name, f"{best:,.0f}", *cells, times(ratio, stopped)))
        allowed = 0.5 if "tight" in name else 0.1
        yield Target(f"Below the optimum on `{name}`", below["fast"], "%", at_most=allowed)
        if name in RACED:
            claim = f"Faster than HiGHS on `{name}`"
            yield Target(claim, ratio, "times", at_least=50, stopped=stopped)
    yield Table(
        "Each method's CPU seconds, and how far its plan is below the best bound",
        ("case", "best bound", *(f"`{method}`" for method in METHODS), "`fast`, times faster"),
        rows,
    )


def fleet_of(vehicles: int, share: float, contiguous: bool) -> tuple[float | None, float, float]:
    problem = random_problem(vehicles, 50, capacity_share=share, contiguous=contiguous)
    plan, cpu_s = cpu_timed(partial(attempt, problem, "fast"))
    return plan and 100 * plan.gap, cpu_s, peak_mb()


def at_size(contiguous: bool) -> Iterator[Figure]:
    rows, growths, peaks_mb = [], [], []
    for name, share in CAPACITY_SHARES.items():
        before_s = None
        for vehicles in FLEET // 100, FLEET // 10, FLEET:
            gap, cpu_s, mb = alone(fleet_of, vehicles, share, contiguous)
            growth, before_s = before_s and cpu_s / before_s, cpu_s
            found = "no plan" if gap is None else f"{gap:.3f}"
            costs = f"{cpu_s:.2f}", times(growth) if growth else "", f"{mb:.0f}"
            rows.append((f"{name}, {100 * share:g} %", f"{vehicles:,}", found, *costs))
        growths.append(None if gap is None else growth)
        peaks_mb.append(mb)
    yield Table(
        f"`fast` on 50 facilities and 100 slots, with {'un' * contiguous}broken stays",
        ("a facility's share of the fleet", "vehicles", "gap %", "CPU s", "growth", "MB"),
        rows,
    )
    yield Target(f"{FLEET:,} vehicles: memory", max(peaks_mb), "MB", at_most=2000)
    worst = None if None in growths else max(growths)
    yield Target(f"{FLEET:,} vehicles: CPU against a tenth's", worst, "times", at_most=10)


def drawn() -> dict[str, Problem]:
    return {
        "1,000 on 5": random_problem(1000, 5),
        "200 on 5, tight": random_problem(200, 5, 1, capacity_share=0.15),
    }


def measure(options: argparse.Namespace) -> Iterator[Figure]:
    if options.only != "size":
        cases = chosen_cases(options, "parking-*.json", Problem.from_json, drawn)
        problems = {name: replace(p, contiguous=options.unbroken) for name, p in cases.items()}
        yield from beside_highs(problems, options.limit_s)
    if options.only != "highs":
        yield from at_size(options.unbroken)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    add_case_options(parser)
    parser.add_argument("--limit-s", type=float, default=30, help="for each run of HiGHS")
    parser.add_argument("--unbroken", action="store_true", help="keep every stay in one piece")
    parser.add_argument("--only", choices=("highs", "size"))
    report(__doc__, partial(measure, parser.parse_args()))
