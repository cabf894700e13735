"""Run the paper's section VI: revenue against capacity (Figs. 4 and 5), and Table VI."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from baylight.arrays import Floats
from baylight.optimizers.answer import Stopwatch
from baylight.optimizers.charging import Problem
from baylight.optimizers.charging.check import check_table
from baylight.optimizers.charging.day import Day
from baylight.optimizers.charging.layers import plan_routine
from baylight.optimizers.charging.methods import PATIENCE_S
from baylight.optimizers.charging.queues import Rule, run_queue
from baylight.simulation.experiments.charging.fleet import (
    KINDS,
    SCENARIOS,
    SLOT_HOURS,
    Kind,
    Scenario,
    Trip,
    draw_trips,
)
from baylight.simulation.experiments.charging.sites import SITES, Site, day_problem
from baylight.simulation.experiments.confidence import Estimate, estimate

POLICIES = ("plrs-fcfs", "fcfs", "plrs-edf", "edf")

_RULES: tuple[Rule, ...] = ("fcfs", "edf")
# From about the least that meets the regulars' needs to more than the chargers can draw.
_SWEPT_KW_PER_REGULAR: dict[Scenario, tuple[float, ...]] = {
    "FB": (0.2, 0.3, 0.45, 0.6, 0.9, 1.2, 1.6, 2.0),
    "JEB": (0.6, 0.9, 1.2, 1.6, 2.0, 2.4, 2.8, 3.2),
}


@dataclass(frozen=True)
class Setup:
    """`scale` sizes the fleets and the capacities."""

    runs: int = 1
    seed: int = 0
    scale: float = 1.0


@dataclass(frozen=True)
class RevenuePoint:
    site: str
    scenario: Scenario
    limit_kw: float
    revenue: dict[str, Estimate]


@dataclass(frozen=True)
class MissedRow:
    """Cars that left short, by policy and type: the mean of the runs."""

    site: str
    scenario: Scenario
    profile: int
    missed: dict[str, dict[Kind, float]]


@dataclass(frozen=True)
class Results:
    runs: int
    seed: int
    scale: float
    vehicles: dict[str, dict[Kind, int]]
    revenue: list[RevenuePoint]
    missed: list[MissedRow]


def run_experiment(setup: Setup, announce: Callable[[str], None]) -> Results:
    """Each run draws a fleet that every policy then meets."""
    runs, seed, scale = setup.runs, setup.seed, setup.scale
    results = Results(runs, seed, scale, {}, [], [])
    for site in SITES:
        counts = {kind: round(count * scale) for kind, count in site.counts.items()}
        results.vehicles[site.name] = counts
        fleets = [draw_trips(counts, seed + run) for run in range(runs)]
        for scenario in SCENARIOS:
            announce(f"{site.name}, {scenario}")
            results.revenue.extend(_sweep(site, scenario, fleets, counts["R"]))
            results.missed.extend(_profiles(site, scenario, fleets, scale))
    return results


def _sweep(
    site: Site, scenario: Scenario, fleets: Sequence[list[Trip]], regulars: int
) -> Iterator[RevenuePoint]:
    for kw_each in _SWEPT_KW_PER_REGULAR[scenario]:
        limit_kw = round(kw_each * regulars, 1)
        earned: dict[str, list[float]] = {policy: [] for policy in POLICIES}
        for trips in fleets:
            problem = day_problem("revenue", trips, scenario, [limit_kw * SLOT_HOURS] * 3)
            for policy, day, energy_kwh in _plans(problem):
                earned[policy].append(day.revenue(energy_kwh))
        revenue = {policy: estimate(samples) for policy, samples in earned.items()}
        yield RevenuePoint(site.name, scenario, limit_kw, revenue)


def _profiles(
    site: Site, scenario: Scenario, fleets: Sequence[list[Trip]], scale: float
) -> Iterator[MissedRow]:
    for profile, capacity_kwh in enumerate(site.profiles_kwh[scenario], 1):
        short: dict[str, list[Counter[Kind]]] = {policy: [] for policy in POLICIES}
        for trips in fleets:
            problem = day_problem("fulfilled", trips, scenario, [c * scale for c in capacity_kwh])
            for policy, day, energy_kwh in _plans(problem):
                cars = np.flatnonzero(day.short_kwh(energy_kwh))
                short[policy].append(Counter(trips[car].kind for car in cars))
        missed = {
            policy: {kind: fmean(run[kind] for run in runs) for kind in KINDS}
            for policy, runs in short.items()
        }
        yield MissedRow(site.name, scenario, profile, missed)


def _plans(problem: Problem) -> Iterator[tuple[str, Day, Floats]]:
    """Each policy's checked plan. Not through `solve`: no plan may meet every type A's need."""
    day = Day.of(problem)
    routine_kwh = plan_routine(problem, day, Stopwatch(PATIENCE_S))
    for rule in _RULES:
        for policy, planned_kwh in ((f"plrs-{rule}", routine_kwh), (rule, None)):
            energy_kwh = run_queue(day, rule, planned_kwh)
            check_table(problem, day, energy_kwh / SLOT_HOURS, may_miss=True)
            yield policy, day, energy_kwh
