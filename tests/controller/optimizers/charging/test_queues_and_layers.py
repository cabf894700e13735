"""FCFS, EDF and the two layers."""

import contextlib
import random
from dataclasses import replace

import pytest

from baylight.optimizers.charging import Shortage, solve
from baylight.optimizers.charging.methods import METHODS
from baylight.optimizers.errors import BadProblem
from baylight.simulation.experiments.charging.problems import random_problem
from tests.support.plrs import car, hourly, replay


def test_fcfs_serves_by_arrival_and_edf_by_departure():
    problem = hourly("fulfilled", [4] * 4, car("late", 1, 2, 4), car("early", 0, 4, 8))
    assert solve(problem, "fcfs").power_kw == {"early": [4, 4, 0, 0], "late": [0, 0, 0, 0]}
    assert solve(problem, "edf").power_kw == {"early": [4, 0, 4, 0], "late": [0, 4, 0, 0]}


def test_a_night_stay_came_yesterday_and_leaves_tomorrow():
    cars = car("morning", 0, 1, 4), car("night", 2, 1, 12), car("evening", 3, 4, 4)
    problem = hourly("fulfilled", [4] * 4, *cars, cyclic=True)
    assert solve(problem, "fcfs").power_kw["night"] == [4, 0, 4, 4]
    assert solve(problem, "edf").power_kw["evening"] == [0, 0, 0, 4]


def test_when_earning_a_queue_meets_needs_before_it_fills_batteries():
    problem = hourly("revenue", [5], car("first", 0, 1, 1), car("second", 0, 1, 3))
    assert solve(problem, "fcfs").power_kw == {"first": [2], "second": [3]}


def test_a_queue_names_the_cars_that_it_leaves_short():
    problem = hourly("revenue", [4, 4], car("a", 0, 2, 4), car("b", 0, 1, 4))
    assert solve(problem, "fcfs").short_kwh == {"b": 4}


def test_the_correction_layer_has_its_share_and_what_the_routine_layer_leaves():
    cars = car("regular", 0, 1, 0, max_kw=9), car("guest", 0, 2, 7, max_kw=9, regular=False)
    problem = hourly("revenue", [6, 6], *cars)
    assert solve(problem, "plrs-edf").power_kw == {"regular": [5, 0], "guest": [1, 6]}
    halved = replace(problem, correction_share=0.5)
    assert solve(halved, "plrs-edf").power_kw == {"regular": [3, 0], "guest": [3, 6]}


@pytest.mark.parametrize("objective", ["revenue", "fulfilled"])
def test_the_correction_layer_serves_a_regular_that_the_routine_layer_cannot(objective):
    problem = hourly(objective, [6], *(car(name, 0, 1, 3, battery_kwh=3) for name in "ab"))
    assert solve(problem, "plrs-fcfs").power_kw == {"a": [3], "b": [3]}


@pytest.mark.parametrize("method", ["fcfs", "edf", "plrs-fcfs", "plrs-edf"])
@pytest.mark.parametrize("objective", ["revenue", "fulfilled"])
def test_random_plans_keep_the_rules_and_bound_the_optimum(objective, method):
    solved = 0
    for seed in range(20):
        draw = random.Random(seed)
        problem = random_problem(
            objective, 15, 10, seed, supply=2 if objective == "revenue" else 0.6
        )
        cars = tuple(replace(v, regular=draw.random() < 0.7) for v in problem.vehicles)
        with contextlib.suppress(Shortage):
            plan = solve(replace(problem, vehicles=cars), method)
            assert replay(problem, plan.power_kw)[1] == plan.short_kwh.keys()
            assert solve(problem).objective <= plan.bound + 1e-9
            solved += 1
    assert solved >= 5


@pytest.mark.parametrize("method", METHODS)
def test_an_empty_lot_is_worth_nothing(method):
    only = METHODS[method].only_for
    for objective in [only] if only else ["revenue", "fulfilled"]:
        plan = solve(hourly(objective, [5, 5]), method)
        assert (plan.objective, plan.bound, plan.power_kw) == (0, 0, {})


def test_a_papers_method_refuses_the_other_objective():
    with pytest.raises(BadProblem, match='maxr is for the objective "revenue"'):
        solve(hourly("fulfilled", [5]), "maxr")
