"""Plans and bounds against HiGHS and against published optima. `solve` replays every plan."""

import json
import pickle
from concurrent.futures import Executor, Future
from dataclasses import replace

import pytest

from baylight.optimizers.answer import Stopwatch
from baylight.optimizers.routing import Problem, check, solve
from baylight.optimizers.routing.central import solve_model
from baylight.optimizers.routing.fast import solve_fast
from baylight.optimizers.routing.methods import solve_settled
from baylight.optimizers.routing.network import Network
from baylight.optimizers.routing.power import fleet_cost
from baylight.optimizers.routing.problem import OBJECTIVES
from baylight.simulation.experiments.routing.problems import Setting, random_problem, random_town
from tests.support.routing import awkward, salesman


def seeds(quick, full):
    soak = pytest.mark.soak, pytest.mark.timeout(1800)
    return [range(quick), pytest.param(range(quick, full), marks=soak)]


def tiny(seed, objective):
    return awkward(seed, objective, vehicles=2, nodes=4, horizon=25)


def reference(shared, name):
    return Problem.from_json(json.loads((shared / f"cases/routing-{name}.json").read_text()))


@pytest.mark.parametrize("batch", seeds(4, 150))
@pytest.mark.parametrize("method", ["fast", "dual"])
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_every_delivery_is_made_soundly_or_named(objective, method, batch):
    for seed in batch:
        asked = awkward(seed, objective)
        problem, plan = solve_settled(asked, method)
        assert check(problem, plan.routes) == plan.objective
        made = [name for names in plan.deliveries.values() for name in names]
        named = [refusal.delivery for refusal in plan.left_out if refusal.delivery]
        assert sorted(made + named) == sorted(d.id for v in asked.vehicles for d in v.deliveries)


@pytest.mark.parametrize("batch", seeds(1, 100))
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_central_model_never_beats_the_bound_nor_the_plan_by_much(objective, batch):
    sign, compared = -1 if objective == "renewable" else 1, 0
    for seed in batch:
        problem, plan = solve_settled(tiny(seed, objective))
        solved = solve_model(Network(problem), 2, Stopwatch(10))
        if solved.routes is None:
            continue
        central = check(problem, dict(zip(plan.routes, solved.routes, strict=True)))
        assert sign * plan.bound <= sign * central + 1e-5, seed
        if solved.proven:
            assert sign * central == pytest.approx(solved.bound, abs=1e-3), seed
            assert sign * (plan.objective - central) <= 0.003 * central + 1e-6, seed
            compared += 1
    assert compared >= len(batch) / 2


@pytest.mark.parametrize(
    ("seed", "optimum"), [(41, 2.3667), (71, 3.045), (73, 2.5333), (86, 6.125), (137, 4.4125)]
)
def test_two_vehicles_each_give_way_where_the_central_model_has_them_do_so(seed, optimum):
    assert solve(tiny(seed, "renewable")).objective == pytest.approx(optimum, abs=1e-4)


@pytest.mark.parametrize("batch", seeds(2, 150))
def test_no_plan_stores_more_than_the_bound(batch):
    """`solve` would hide it, by raising the bound to the plan."""
    for seed in batch:
        filling = Setting(vehicles=1, soc=(0.8, 1.0), horizon_min=120, slot_minutes=1 + seed % 3)
        town = random_problem(random_town(60, seed), filling, "renewable", seed)
        for asked in town, awkward(seed, "renewable", vehicles=1):
            network = Network(solve_settled(asked, time_limit_s=0)[0])
            found = solve_fast(network, Stopwatch(), None)
            assert -fleet_cost(network, found.routes) <= found.bound + 1e-6, seed


class Pickling(Executor):
    """Works as another process would: on copies."""

    calls = 0

    def submit(self, work, /, *arguments):
        work, arguments = pickle.loads(pickle.dumps((work, arguments)))
        self.calls += 1
        future = Future()
        future.set_result(pickle.loads(pickle.dumps(work(*arguments))))
        return future


@pytest.mark.parametrize(("objective", "method"), [("time", "dual"), ("renewable", "fast")])
def test_an_executor_does_not_change_the_plan(objective, method):
    problem, executor = awkward(1, objective), Pickling()
    here, there = solve(problem, method), solve(problem, method, executor=executor)
    assert executor.calls
    assert replace(there, seconds=0) == replace(here, seconds=0)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_with_no_time_there_is_still_a_plan(objective):
    assert solve(awkward(1, objective), time_limit_s=0).routes


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("20", 210.204),
        ("50-low-battery", 538.081),
        pytest.param("300", 3331.096, marks=pytest.mark.slow),
    ],
)
def test_the_reference_cases(shared, name, optimum):
    plan = solve(reference(shared, name))
    assert (plan.objective, plan.bound) == pytest.approx((optimum, optimum))


@pytest.mark.slow
@pytest.mark.parametrize(("name", "gap"), [("20", 0.03), ("50-low-battery", 0.085), ("300", 0.01)])
def test_the_reference_cases_for_the_most_renewable_energy(shared, name, gap):
    assert solve(replace(reference(shared, name), objective="renewable")).gap <= gap


def test_the_best_known_tours_with_time_windows(shared):
    lines = (shared / "data/tsptw/best_known.txt").read_text().splitlines()[1:]
    assert lines
    for name, cost, *_ in map(str.split, lines):
        plan = solve(salesman(shared / "data/tsptw" / name))
        assert (plan.objective, plan.left_out) == (pytest.approx(float(cost), abs=0.006), ())
