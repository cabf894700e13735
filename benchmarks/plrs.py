"""[MaxR and MaxNRQ](plrs.md), from loaded problem to checked plan, with ours the best of three. The
baseline is the paper's model in HiGHS, stopped by the clock. MaxR is an LP, which HiGHS solves much
sooner by its interior point method than by its default, so both are shown.
"""

import argparse
import tracemalloc
from collections.abc import Iterator
from functools import partial
from typing import Literal

from baylight.optimizers.answer import Stopwatch
from baylight.optimizers.charging import Problem, solve
from baylight.optimizers.charging.day import Day, Schedule
from baylight.optimizers.charging.paper import solve_as_printed
from baylight.simulation.experiments.charging.fleet import draw_trips
from baylight.simulation.experiments.charging.problems import random_problem
from baylight.simulation.experiments.charging.sites import day_problem
from harness import Figure, Table, Target, add_case_options, chosen_cases, cpu_timed, report, times

Objective = Literal["revenue", "fulfilled"]

OBJECTIVES: tuple[Objective, ...] = ("revenue", "fulfilled")
CARS = 4368
SOLVERS = {"choose": "default", "ipm": "interior point"}
# In per cent: what the rounding of sums leaves between a plan and an equal bound.
ROUNDING = 1e-6


def commuters(objective: Objective, cars: int) -> Problem:
    """Type R with empty batteries, and power enough for all (revenue) or not (fulfilled)."""
    off_peak_kwh = cars * (0.27 if objective == "revenue" else 0.12)
    capacity_kwh = [off_peak_kwh * share for share in (1, 0.8, 0.6)]
    return day_problem(objective, draw_trips({"R": cars}, seed=0), "JEB", capacity_kwh)


def mixed(objective: Objective, cars: int) -> Problem:
    return random_problem(objective, cars, 48, supply=2 if objective == "revenue" else 0.5)


def allocated_mb(problem: Problem) -> float:
    tracemalloc.start()
    solve(problem)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def worth(day: Day, found: Schedule | None) -> str:
    if found is None:
        return "no plan"
    if day.earning:
        return f"{day.revenue(found.energy_kwh):.8g}"
    return str((day.short_kwh(found.energy_kwh) == 0).sum())


def beside_highs(problems: dict[str, Problem], limit_s: float) -> Iterator[Figure]:
    rows, gaps = [], []
    for name, problem in problems.items():
        plan, ours_s = cpu_timed(partial(solve, problem), 3)
        gaps.append(100 * plan.gap)
        day, ours = Day.of(problem), (name, f"{plan.objective:.8g}", f"{ours_s:.3f}")
        for solver in SOLVERS if day.earning else ["choose"]:
            watch = Stopwatch(limit_s)
            found, highs_s = cpu_timed(partial(solve_as_printed, day, watch, solver=solver))
            ratio, stopped = highs_s / ours_s, watch.expired
            theirs = SOLVERS[solver], worth(day, found), f"{highs_s:.2f}"
            rows.append((*ours, *theirs, times(ratio, stopped)))
            if len(day.need_kwh) == CARS:
                claim = f"Faster than HiGHS ({SOLVERS[solver]}) on `{name}`"
                yield Target(claim, ratio, "times", at_least=100, stopped=stopped)
    header = "case", "objective", "CPU s", "HiGHS", "objective", "CPU s", "times faster"
    yield Table("Beside the paper's model", header, rows)
    yield Target("Gap on the cases, at worst", max(gaps), "%", at_most=ROUNDING)


def growth() -> Iterator[Figure]:
    rows, in_time, in_memory = [], [], []
    for make in commuters, mixed:
        for objective in OBJECTIVES:
            problems = make(objective, CARS), make(objective, 10 * CARS)
            (_, small_s), (plan, large_s) = (cpu_timed(partial(solve, p), 3) for p in problems)
            small_mb, large_mb = map(allocated_mb, problems)
            in_time.append(large_s / small_s)
            in_memory.append(large_mb / small_mb)
            costs = f"{large_s:.2f}", times(in_time[-1]), f"{large_mb:.0f}", times(in_memory[-1])
            rows.append((f"{make.__name__}, {objective}", f"{100 * plan.gap:.4f}", *costs))
    yield Table(
        f"Drawn fleets of {10 * CARS:,} cars, and the growth from a tenth of that. Memory is what "
        "Python and numpy allocate, without HiGHS's for the few rows of MaxNRQ",
        ("fleet", "gap %", "CPU s", "growth", "MB", "growth"),
        rows,
    )
    yield Target("Ten times the cars: CPU", max(in_time), "times", at_most=15)
    yield Target("Ten times the cars: memory", max(in_memory), "times", at_most=15)


def drawn() -> dict[str, Problem]:
    return {f"commuters, {objective}": commuters(objective, CARS) for objective in OBJECTIVES}


def measure(options: argparse.Namespace) -> Iterator[Figure]:
    if options.limit_s:
        problems = chosen_cases(options, "charging-*.json", Problem.from_json, drawn)
        yield from beside_highs(problems, options.limit_s)
    yield from growth()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    add_case_options(parser)
    parser.add_argument(
        "--limit-s", type=float, default=45, help="HiGHS's time by the clock; 0 leaves it out"
    )
    report(__doc__, partial(measure, parser.parse_args()))
