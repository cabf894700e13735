"""The tests of the paper's section VI."""

import time
import timeit
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from statistics import fmean

from baylight.arrays import Floats
from baylight.optimizers.answer import Stopwatch
from baylight.optimizers.routing import Problem, check, solve
from baylight.optimizers.routing.central import solve_model
from baylight.optimizers.routing.methods import solve_settled
from baylight.optimizers.routing.network import Network
from baylight.optimizers.routing.plan import Iteration
from baylight.optimizers.routing.problem import OBJECTIVES, Objective
from baylight.optimizers.routing.proof import VISITS
from baylight.simulation.experiments.routing.problems import (
    Setting,
    Town,
    random_problem,
    random_town,
)

NODES = (25, 50, 100, 200)
FLEETS = (20, 50, 100, 200, 300)
REQUESTS = ((1, 2), (2, 3), (3, 5), (4, 7))
SLOT_MINUTES = (0.25, 0.5, 1, 2, 5, 10, 30, 60)
SMALL = Setting(vehicles=2, deliveries=(1, 2), horizon_min=60, slot_minutes=5)
SMALL_NODES = 4


@dataclass(frozen=True)
class Setup:
    """With no `town`, the tests that the paper ran on Cologne use a random one of 100 nodes."""

    runs: int = 1
    seed: int = 0
    scale: float = 1.0
    methods: tuple[str, ...] = ("fast",)
    central_s: float = 20.0
    town: Town | None = None
    wind: Floats | None = None


@dataclass(frozen=True)
class Mean:
    """Over the runs. `gap` is to the proven bound."""

    test: str
    case: str
    objective: Objective
    method: str
    value: float
    gap: float
    cpu_s: float
    left_out: float


@dataclass(frozen=True)
class Duel:
    """One problem by the fast method and by the central model, which may find no plan in time."""

    objective: Objective
    fast: float
    fast_cpu_s: float
    central: float | None
    central_cpu_s: float
    proven: bool


@dataclass(frozen=True)
class Results:
    runs: int
    means: list[Mean]
    duels: list[Duel]
    convergence: dict[int, tuple[Iteration, ...]]
    """By the number of vehicles."""


def run_experiment(setup: Setup, announce: Callable[[str], None]) -> Results:
    town, seeds = (
        setup.town or random_town(100, setup.seed),
        range(setup.seed, setup.seed + setup.runs),
    )
    means = []
    for test, case, place, setting, objectives in _cases(setup, town):
        announce(f"{test}: {case}")
        for objective in objectives:
            problems = [random_problem(place, setting, objective, seed) for seed in seeds]
            for method in setup.methods:
                runs = [_measure(problem, method) for problem in problems]
                means.append(
                    Mean(test, case, objective, method, *map(fmean, zip(*runs, strict=True)))
                )
    announce("Convergence")
    convergence = {}
    for count in (_scaled(setup, FLEETS[0]), _scaled(setup, FLEETS[2])):
        problem = random_problem(town, Setting(count, wind=setup.wind), "renewable", setup.seed)
        convergence[count] = solve(problem, "dual").iterations
    announce("The central model")
    small = replace(SMALL, wind=setup.wind)
    duels = [
        duel(
            random_problem(random_town(SMALL_NODES, seed), small, objective, seed), setup.central_s
        )
        for objective in OBJECTIVES
        for seed in seeds
    ]
    return Results(setup.runs, means, duels, convergence)


def duel(problem: Problem, limit_s: float) -> Duel:
    """HiGHS stops at a gap of 0.01 %. `fast` takes milliseconds, so its time is the best of 3."""
    problem, plan = solve_settled(problem)
    fast_s = min(timeit.repeat(lambda: solve(problem), timer=time.process_time, repeat=3, number=1))
    started = time.process_time()
    solved = solve_model(Network(problem), VISITS, Stopwatch(limit_s), gap=1e-4)
    central_s, central = time.process_time() - started, None
    if solved.routes is not None:
        central = check(problem, dict(zip(plan.routes, solved.routes, strict=True)))
    proven = solved.proven and central is not None
    return Duel(problem.objective, plan.objective, fast_s, central, central_s, proven)


def _cases(
    setup: Setup, town: Town
) -> Iterator[tuple[str, str, Town, Setting, tuple[Objective, ...]]]:
    usual = Setting(vehicles=_scaled(setup, 50), wind=setup.wind)
    for nodes in NODES:
        yield "Network size", f"{nodes} nodes", random_town(nodes, setup.seed), usual, OBJECTIVES
    for count in dict.fromkeys(_scaled(setup, count) for count in FLEETS):
        yield "Fleet size", f"{count} vehicles", town, replace(usual, vehicles=count), OBJECTIVES
    for least, most in REQUESTS:
        setting = replace(usual, deliveries=(least, most))
        yield "Deliveries for each vehicle", f"{least} to {most}", town, setting, OBJECTIVES
    for minutes in SLOT_MINUTES:
        setting = replace(usual, vehicles=_scaled(setup, 20), slot_minutes=minutes)
        yield "Slot length", f"{minutes:g} min", town, setting, ("renewable",)


def _scaled(setup: Setup, vehicles: int) -> int:
    return max(1, round(vehicles * setup.scale))


def _measure(problem: Problem, method: str) -> tuple[float, float, float, float]:
    started = time.process_time()
    plan = solve(problem, method)
    # A share of nothing would swamp the mean.
    gap = plan.gap if plan.objective else float(plan.bound > 0)
    return plan.objective, gap, time.process_time() - started, len(plan.left_out)
