"""The paper's scenarios S0 to S4, its fleet sizes and its three areas, on each day's signal."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from baylight.arrays import Floats
from baylight.optimizers.v2g import Problem, solve
from baylight.optimizers.v2g.metrics import Metrics
from baylight.simulation.experiments.v2g.problems import random_problem

FLEETS = 12, 24, 36, 48, 60, 72
SIDES_KM = 1.5, 3.0, 4.0
TIMED_METHODS = "central", "admm", "fast"

_USUAL_FLEET = 36
_PATIENCE_S = 30.0


@dataclass(frozen=True)
class Setup:
    """`signals` has each day's, by name, and they begin at `start_hour`."""

    signals: Mapping[str, Floats]
    start_hour: float = 0.0
    seed: int = 0
    fleets: Sequence[int] = FLEETS


@dataclass(frozen=True)
class Run:
    name: str
    method: str
    buses: int
    side_km: float
    gap: float
    cpu_s: float
    metrics: Metrics


@dataclass(frozen=True)
class Day:
    name: str
    signal_kw: list[float]
    scenarios: list[Run]
    sizes: list[Run]


@dataclass(frozen=True)
class Results:
    """`timings` are on the first day."""

    seed: int
    start_hour: float
    days: list[Day]
    timings: list[Run]


def run_experiment(setup: Setup, announce: Callable[[str], None]) -> Results:
    signals, seed, fleets = setup.signals, setup.seed, setup.fleets
    days, usual = [], min(_USUAL_FLEET, max(fleets))
    for name, signal in signals.items():
        announce(f"{name}: scenarios S0 to S4")
        both = random_problem(signal, usual, seed=seed)
        no_computing = replace(both, computing=None)
        no_regulation = replace(both, penalty_per_kw2=0, regulation_reward=0)
        scenarios = [
            _run("S0", both, "central"),
            _run("S1", both, "admm"),
            _run("S2", no_computing, "central"),
            _run("S3", no_regulation, "central"),
            _run("S4", replace(no_regulation, computing=None), "central"),
        ]
        announce(f"{name}: fleet and area sizes")
        sizes = [
            _run(f"{side_km:g} km", random_problem(signal, buses, side_km, seed), "fast", side_km)
            for side_km in SIDES_KM
            for buses in fleets
        ]
        days.append(Day(name, list(both.signal_kw), scenarios, sizes))
    announce("Timing each method")
    first = next(iter(signals.values()))
    timings = [
        _run(method, random_problem(first, buses, seed=seed), method)
        for method in TIMED_METHODS
        for buses in fleets
    ]
    return Results(seed, setup.start_hour, days, timings)


def _run(name: str, problem: Problem, method: str, side_km: float = SIDES_KM[-1]) -> Run:
    started = time.process_time()
    plan = solve(problem, method, _PATIENCE_S)
    cpu_s = time.process_time() - started
    return Run(name, method, len(problem.vehicles), side_km, plan.gap, cpu_s, plan.metrics)
