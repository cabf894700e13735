import csv
import itertools
import json
from dataclasses import replace

import numpy as np
import pytest

from baylight.optimizers.v2g import Problem, check, solve
from baylight.optimizers.v2g.chains import Chains
from baylight.simulation.experiments.v2g.problems import random_problem, synthetic_signal
from tests.support.v2g import day, garage, odd_day, replayed_cost, vehicle

METHODS = "fast", "admm", "exact"


def solved(value, method="fast", time_limit_s=None):
    plan = solve(Problem.from_json(value), method, time_limit_s)
    assert plan.objective == replayed_cost(value, plan.garage, plan.power_kw)
    return plan


def agree(value, methods):
    """No method's plan beats any method's bound."""
    plans = [solved(value, method, 3) for method in methods]
    best = min(plan.objective for plan in plans)
    assert max(plan.bound for plan in plans) <= best + 1e-5 * (1 + abs(best))


@pytest.mark.parametrize("seed", range(7))
def test_odd_days_get_feasible_plans_and_true_bounds(seed):
    agree(odd_day(seed), METHODS if seed % 4 == 1 else ["fast", "exact"])


@pytest.mark.soak
@pytest.mark.parametrize("seed", range(7, 120))
def test_many_odd_days(seed):
    agree(odd_day(seed), METHODS)


@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("v2g-36.json", "fast"),
        ("v2g-360.json", "fast"),
        pytest.param("v2g-36.json", "admm", marks=pytest.mark.soak),
        pytest.param("v2g-36.json", "exact", marks=pytest.mark.soak),
    ],
)
def test_the_reference_cases_reach_their_optima(shared, name, method):
    rows = csv.reader((shared / "cases/expected.csv").read_text().splitlines())
    optimum = next(float(row[1]) for row in rows if row[0] == name)
    plan = solved(json.loads((shared / "cases" / name).read_text()), method)
    assert plan.objective == pytest.approx(optimum, rel=1e-5)
    assert optimum * 0.999 <= plan.bound <= optimum + 1e-4


def test_the_variance_is_within_five_per_cent_of_the_central_models():
    problem = random_problem(synthetic_signal(), 6, scale=1 / 6)
    exact = solve(problem, "exact")
    for method in "fast", "admm":
        plan = solve(problem, method)
        assert plan.metrics.variance_kw2 == pytest.approx(exact.metrics.variance_kw2, rel=0.05)
        assert check(problem, plan.garage, plan.power_kw) == pytest.approx(
            exact.objective, rel=1e-3
        )


@pytest.mark.parametrize("method", METHODS)
def test_a_full_battery_cannot_burn_energy(method):
    """The convex model would absorb power by charging and discharging at once."""
    full = vehicle(depart_slot=1, soc=0.9, efficiency=0.5)
    plan = solved(day(full, signal_kw=[-50]), method)
    assert plan.power_kw["a"] == pytest.approx([0], abs=1e-3)


def test_exact_branches_to_the_best_of_every_plan_on_a_grid():
    full = vehicle(depart_slot=3, soc=0.9, efficiency=0.5)
    value = day(full, signal_kw=[-20, -30, -25])
    plans_kw = np.array(list(itertools.product(np.linspace(-10, 10, 41), repeat=3)))
    levels = np.where(plans_kw > 0, plans_kw / 2, plans_kw * 2).cumsum(axis=1)
    plans_kw = plans_kw[((levels <= 0) & (levels >= -40)).all(axis=1)]
    costs = (
        3 + 0.1 * plans_kw.sum(axis=1) + 0.1 * ((plans_kw + value["signal_kw"]) ** 2).sum(axis=1)
    )
    plan = solved(value, "exact")
    assert plan.objective == pytest.approx(costs.min(), rel=1e-6)
    assert plan.gap < 1e-5


@pytest.mark.parametrize("method", ["fast", "admm"])
def test_a_full_fleet_absorbs_power_by_taking_turns(method):
    """Four cars that discharge 32.4 kW for four that charge 40 kW leave all levels the same."""
    cars = [vehicle(f"v{n}", depart_slot=12, soc=0.9, soc_target=0.7 + n / 100) for n in range(8)]
    plan = solved(day(*cars, slot_minutes=5, signal_kw=[-25] * 12), method)
    assert 25 + np.mean(plan.metrics.total_kw) > 0.6 * (40 - 32.4)


@pytest.mark.parametrize("method", METHODS)
def test_the_cheap_energy_goes_to_the_vehicle_that_needs_most(method):
    garages = [garage("dear", energy_per_kwh=0.8), garage("cheap", capacity=1)]
    value = day(vehicle("little"), vehicle("much", soc_target=0.8), garages=garages)
    assert solved(value, method).garage == {"little": "dear", "much": "cheap"}


def test_a_space_is_used_again_once_its_vehicle_has_left():
    garages = [garage("dear", parking_per_hour=5), garage("cheap", capacity=1)]
    cars = vehicle("a", depart_slot=2), vehicle("b", arrive_slot=2), vehicle("c", depart_slot=3)
    assert solved(day(*cars, garages=garages)).garage == {"a": "cheap", "b": "cheap", "c": "dear"}


def test_wear_that_costs_more_than_the_penalty_stops_discharge():
    assert min(solved(day(vehicle())).power_kw["a"]) < -5
    assert min(solved(day(vehicle(wear_per_kwh=5))).power_kw["a"]) > -1e-3


def test_a_vehicle_below_its_floor_charges_at_once():
    plan = solve(Problem.from_json(day(vehicle(soc=0.05, soc_target=0.1), signal_kw=[90] * 4)))
    assert plan.power_kw["a"][:2] == pytest.approx([10, 6 / 0.9], abs=0.01)


def test_the_weights_trade_parking_against_computing():
    garages = [garage("cheap"), garage("near", parking_per_hour=2, compute_profit_per_hour=0.6)]
    problem = Problem.from_json(day(vehicle(), garages=garages))
    assert solve(problem).garage == {"a": "cheap"}
    plan = solve(replace(problem, charging_weight=2, computing_weight=4))
    got = plan.metrics
    assert plan.garage == {"a": "near"}
    costs = got.parking_cost + got.energy_cost + got.penalty
    assert plan.objective == pytest.approx(2 * costs - 4 * got.compute_profit)


@pytest.mark.parametrize("method", METHODS)
def test_no_vehicles_or_no_time_still_give_a_plan(method):
    assert solved(day(), method).objective == pytest.approx(25.6)
    plan = solved(odd_day(3), method, time_limit_s=0)
    assert -np.inf < plan.bound <= plan.objective


def test_the_chains_summed_inverse_is_that_of_the_dense_matrices():
    random = np.random.default_rng(0)
    own, scale = random.random((2, 3, 90))
    link = 10 ** random.uniform(-12, 3, (3, 90))
    steps = np.eye(90) - np.eye(90, k=-1)
    wanted = sum(
        np.outer(s, s) * np.linalg.inv(np.diag(o) + steps @ np.diag(k) @ steps.T)
        for o, k, s in zip(own, link, scale, strict=True)
    )
    assert np.triu(Chains(own, link).summed_inverse(scale)) == pytest.approx(np.triu(wanted))
