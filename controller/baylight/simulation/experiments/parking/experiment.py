"""Scale, time scaling, convergence and lost messages."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import count, islice
from statistics import fmean

from baylight.optimizers.answer import Stopwatch
from baylight.optimizers.errors import Infeasible
from baylight.optimizers.parking import Plan, Problem, solve
from baylight.optimizers.parking.dual import MOST_ITERATIONS, VehiclesSide, negotiate, recover
from baylight.optimizers.parking.operator import Operator
from baylight.optimizers.parking.vehicles import NOWHERE, respond
from baylight.simulation.experiments.parking.lossy import LossyVehicles
from baylight.simulation.experiments.parking.problems import SLOTS, coarsened, random_problem

VEHICLES = (100, 200, 300, 400, 500, 700, 1000)
FACILITIES = (5, 10, 20, 30, 40, 50)
SCALES = (10, 20, 30, 40, 50, 80, 100)
LOSSES = (0, 0.1, 0.2, 0.3, 0.4, 0.6, 0.8)
METHODS = ("exact", "fast", "dual", "greedy")
NEAR_ENOUGH = 0.002
PROOF_LIMIT_S = 5.0
TRACED_ITERATIONS = 60
LOSS_CASES_A_CASE = 4


@dataclass(frozen=True)
class Setup:
    cases: int = 1
    seed: int = 0
    capacity_share: float = 0.5
    most_vehicles: int = 1000
    methods: tuple[str, ...] = METHODS


@dataclass(frozen=True)
class AtSize:
    vehicles: int
    facilities: int
    optimum: float
    percent: dict[str, float]
    """Of the optimum, by method."""
    cpu_s: dict[str, float]


@dataclass(frozen=True)
class AtScale:
    slots: int
    percent: list[float | None]
    """Of the time parked with the finest slots. None where the case has become infeasible."""
    cpu_s: float | None


@dataclass(frozen=True)
class Trace:
    vehicles: int
    optimum: float
    dual: list[float]
    primal: list[int | None]


@dataclass(frozen=True)
class AtLoss:
    loss: float
    iterations: list[int | None]
    """Until a recovered plan is near enough to the optimum. None if it never was."""


@dataclass(frozen=True)
class Results:
    cases: int
    capacity_share: float
    by_vehicles: list[AtSize]
    by_facilities: list[AtSize]
    by_scale: list[AtScale]
    traces: list[Trace]
    by_loss: list[AtLoss]


def run_experiment(setup: Setup, announce: Callable[[str], None]) -> Results:
    sizes = [size for size in VEHICLES if size <= setup.most_vehicles]
    announce("Test 1: numbers of vehicles and of facilities")
    by_vehicles = [_at_size(setup, vehicles, 5) for vehicles in sizes]
    by_facilities = [_at_size(setup, sizes[-1], facilities) for facilities in FACILITIES]
    announce("Test 2: time scaling")
    small = list(islice(_feasible(setup, 100, 5), LOSS_CASES_A_CASE * setup.cases))
    by_scale = [_at_scale(small[: setup.cases], slots) for slots in SCALES]
    announce("Test 3: convergence")
    traces = [_trace(*next(_feasible(setup, size, 5))) for size in sizes if size in (100, 500)]
    announce("Test 4: lost messages")
    by_loss = [
        AtLoss(loss, [_iterations(*case, loss, setup.seed + n) for n, case in enumerate(small)])
        for loss in LOSSES
    ]
    tests = by_vehicles, by_facilities, by_scale, traces, by_loss
    return Results(setup.cases, setup.capacity_share, *tests)


def _feasible(setup: Setup, vehicles: int, facilities: int) -> Iterator[tuple[Problem, float]]:
    """Each with its optimum, or a bound if the proof was stopped.

    The generator does not promise that a case has a plan.
    """
    failures = 0
    for seed in count(setup.seed):
        problem = random_problem(vehicles, facilities, seed, capacity_share=setup.capacity_share)
        try:
            yield problem, _timed(problem, "exact")[0].bound
            failures = 0
        except Infeasible:
            if (failures := failures + 1) == 50:
                raise Infeasible("50 cases in a row have no plan. Raise the capacity.") from None


def _at_size(setup: Setup, vehicles: int, facilities: int) -> AtSize:
    cases = list(islice(_feasible(setup, vehicles, facilities), setup.cases))
    percent, cpu_s = {}, {}
    for method in setup.methods:
        runs = [(*_timed(problem, method), optimum) for problem, optimum in cases]
        percent[method] = fmean(100 * plan.objective / optimum for plan, _, optimum in runs)
        cpu_s[method] = fmean(seconds for _, seconds, _ in runs)
    return AtSize(vehicles, facilities, fmean(best for _, best in cases), percent, cpu_s)


@lru_cache(maxsize=128)
def _timed(problem: Problem, method: str) -> tuple[Plan, float]:
    """Remembered, since the proof that finds a case's optimum is also one of those timed."""
    started = time.process_time()
    limit_s = PROOF_LIMIT_S if method == "exact" else None
    return solve(problem, method, limit_s), time.process_time() - started


def _at_scale(cases: list[tuple[Problem, float]], slots: int) -> AtScale:
    percent: list[float | None] = []
    seconds = []
    for problem, optimum in cases:
        try:
            plan, cpu_s = _timed(coarsened(problem, slots), "exact")
        except Infeasible:
            percent.append(None)
        else:
            percent.append(100 * plan.objective * SLOTS / slots / optimum)
            seconds.append(cpu_s)
    return AtScale(slots, percent, fmean(seconds) if seconds else None)


def _rounds(problem: Problem, vehicles: VehiclesSide) -> Iterator[tuple[float, int | None]]:
    """Each iteration's bound and, if recovery gives a whole plan, its parked slots."""
    operator = Operator(problem.capacity, problem.demand)
    for plans, _ in negotiate(operator, vehicles):
        board = None if NOWHERE in plans.option else recover(problem, plans, Stopwatch())
        yield operator.bound, board.parked_slots if board and not board.faults else None


def _trace(problem: Problem, optimum: float) -> Trace:
    rounds = list(islice(_rounds(problem, partial(respond, problem)), TRACED_ITERATIONS))
    return Trace(len(problem.vehicles), optimum, [r[0] for r in rounds], [r[1] for r in rounds])


def _iterations(problem: Problem, optimum: float, loss: float, seed: int) -> int | None:
    rounds = islice(_rounds(problem, LossyVehicles(problem, loss, seed)), MOST_ITERATIONS)
    enough = optimum * (1 - NEAR_ENOUGH)
    return next((n for n, (_, slots) in enumerate(rounds, 1) if slots and slots >= enough), None)
