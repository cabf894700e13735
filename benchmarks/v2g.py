"""The V2G methods beside the paper's model in cvxpy with Clarabel, and the default at size.

The baseline is one convex solve, model building included, with no branching and no check. Its
optimum is a bound on every plan's cost, and the reference for the variance.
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

import numpy as np

from baylight.cli.tables import print_table
from baylight.optimizers.v2g import Plan, Problem, solve
from baylight.optimizers.v2g.batteries import Batteries
from baylight.optimizers.v2g.market import Market, stays_of
from baylight.simulation.experiments.v2g.problems import random_problem, synthetic_signal

Row = tuple[str, ...]

PARTS = "size", "clarabel", "harder"


def city(buses: int) -> Problem:
    return random_problem(synthetic_signal(), buses, scale=buses / 36)


def timed(problem: Problem, method: str, repeats: int = 1) -> tuple[Plan, float]:
    times_s = []
    for _ in range(repeats):
        started = time.process_time()
        plan = solve(problem, method, 600)
        times_s.append(time.process_time() - started)
    return plan, float(np.median(times_s))


def beside_clarabel(name: str, problem: Problem) -> Iterator[Row]:
    from baylight.optimizers.v2g.central import relax

    started = time.process_time()
    market = Market.of(problem, stays_of(problem))
    best = relax(market, Batteries.of(problem.vehicles, problem.slots, problem.slot_hours))
    base_s = time.process_time() - started
    assert best is not None
    optimum = problem.charging_weight * best.cost
    variance = np.var(market.signal.kw + (best.charge_kw - best.discharge_kw).sum(axis=0))
    yield name, "Clarabel", f"{optimum:.4f}", "", f"{variance:.1f}", "", f"{base_s:.2f}", "1"
    for method, repeats in ("fast", 3), ("admm", 1):
        plan, cpu_s = timed(problem, method, repeats)
        yield (
            name,
            method,
            f"{plan.objective:.4f}",
            f"{100 * (plan.objective / optimum - 1):.5f}",
            f"{plan.metrics.variance_kw2:.1f}",
            f"{100 * (plan.metrics.variance_kw2 / variance - 1):+.2f}",
            f"{cpu_s:.2f}",
            f"{base_s / cpu_s:.1f}",
        )


def at_size(buses: int) -> Row:
    """Run in a process of its own, so that the peak memory is this problem's."""
    plan, cpu_s = timed(city(buses), "fast")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak_mb = peak / (2**20 if sys.platform == "darwin" else 2**10)
    figures = f"{100 * plan.gap:.5f}", f"{cpu_s:.2f}", f"{1000 * cpu_s / buses:.2f}"
    return f"{buses:,}", *figures, f"{peak_mb:.0f}"


def harder(buses: int) -> Iterator[Row]:
    plain = city(buses)
    prices = np.linspace(0.3, 0.8, len(plain.garages)).tolist()
    garages = (replace(g, energy_per_kwh=p) for g, p in zip(plain.garages, prices, strict=True))
    cases = {
        "eight prices of energy": replace(plain, garages=tuple(garages)),
        "more to absorb than fits": replace(
            plain, signal_kw=tuple(kw - 15 * buses for kw in plain.signal_kw)
        ),
    }
    for name, problem in cases.items():
        for method in ("fast", "admm") if buses < 100 else ("fast",):
            plan, cpu_s = timed(problem, method)
            yield name, str(buses), method, f"{100 * plan.gap:.3f}", f"{cpu_s:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="problems, in place of drawn ones")
    parser.add_argument("--largest", type=int, default=10_000, help="the largest fleet")
    parser.add_argument("--only", action="append", choices=PARTS, help="print just this table")
    options = parser.parse_args()
    problems = {
        path.stem: Problem.from_json(json.loads(path.read_bytes())) for path in options.files
    } or {f"{buses} buses": city(buses) for buses in (36, 360)}

    parts = options.only or PARTS
    if "size" in parts:  # First, since a child process starts with its parent's peak memory.
        with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
            rows = list(pool.map(at_size, [max(options.largest // n, 8) for n in (10, 1)]))
        print_table(("vehicles", "proven gap %", "CPU s", "ms a vehicle", "peak MB"), rows)
        print(flush=True)
    if "clarabel" in parts:
        print_table(
            ("problem", "method", "objective", "above %", "variance", "off %", "CPU s", "speed-up"),
            [row for item in problems.items() for row in beside_clarabel(*item)],
        )
        print(flush=True)
    if "harder" in parts:
        header = "case", "buses", "method", "proven gap %", "CPU s"
        print_table(header, [*harder(36), *harder(360)])


if __name__ == "__main__":
    main()
