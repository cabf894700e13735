"""Solve a problem by a named method, and check the plan."""

from collections.abc import Callable
from functools import partial

import numpy as np

from baylight.optimizers.answer import Stopwatch, choose_method
from baylight.optimizers.v2g.admm import coordinate
from baylight.optimizers.v2g.batteries import Batteries
from baylight.optimizers.v2g.check import check_garages, check_power
from baylight.optimizers.v2g.dispatch import dispatch
from baylight.optimizers.v2g.faults import require_targets_in_reach
from baylight.optimizers.v2g.market import Market, stays_of
from baylight.optimizers.v2g.metrics import measure
from baylight.optimizers.v2g.plan import Plan
from baylight.optimizers.v2g.problem import Problem
from baylight.optimizers.v2g.search import Schedule, search
from baylight.optimizers.v2g.vehicles import LocalVehicles

# The problem is NP-hard, and a proof can outlast any patience when batteries would burn energy.
PATIENCE_S = 120.0


def solve(problem: Problem, method: str = "fast", time_limit_s: float | None = None) -> Plan:
    """Plan the day. Raises Infeasible if a target or a space cannot be had."""
    run = choose_method(METHODS, method)
    watch = Stopwatch(PATIENCE_S if time_limit_s is None else time_limit_s)
    require_targets_in_reach(problem.vehicles, problem.slot_hours)
    market = Market.of(problem, stays_of(problem))
    batteries = Batteries.of(problem.vehicles, problem.slots, problem.slot_hours)
    schedule = (run if problem.vehicles else _nobody)(market, batteries, watch)
    # Adding 0 turns -0.0 into 0.0.
    garage, power_kw = schedule.garage, schedule.power_kw.round(10) + 0.0
    check_garages(market, garage)
    check_power(market.vehicles, batteries, power_kw)
    metrics = measure(problem, batteries, garage, power_kw)
    objective = problem.charging_weight * market.cost(garage, power_kw, metrics.wear_cost)
    return Plan(
        garage=dict(zip(market.vehicles, (market.garages[k] for k in garage), strict=True)),
        power_kw=dict(zip(market.vehicles, power_kw.tolist(), strict=True)),
        metrics=metrics,
        rounds=schedule.rounds,
        objective=objective,
        bound=min(objective, problem.charging_weight * schedule.bound),
        seconds=watch.elapsed_s,
        method=method,
    )


def _nobody(market: Market, batteries: Batteries, watch: Stopwatch) -> Schedule:
    penalty = market.signal.penalty(np.zeros(len(market.signal.kw)))
    return Schedule(np.zeros(0, np.intp), batteries.charge_kw, penalty, penalty)


def _fast(market: Market, batteries: Batteries, watch: Stopwatch) -> Schedule:
    needed_kw = batteries.floor_kwh.max(axis=1, keepdims=True) / batteries.kwh_per_charge_kw
    best_power = partial(dispatch, batteries, market.signal, watch=watch)
    first_guess = needed_kw * market.price_per_kw
    return search(market, LocalVehicles(batteries), first_guess, best_power, watch)


def _admm(market: Market, batteries: Batteries, watch: Stopwatch) -> Schedule:
    return coordinate(market, LocalVehicles(batteries), watch)


def _exact(market: Market, batteries: Batteries, watch: Stopwatch) -> Schedule:
    from baylight.optimizers.v2g.proof import prove  # cvxpy takes a second to import.

    return prove(market, batteries, partial(_fast, market, batteries, watch), watch)


METHODS: dict[str, Callable[[Market, Batteries, Stopwatch], Schedule]] = {
    "fast": _fast,
    "exact": _exact,
    "paper": _exact,
    "central": _exact,
    "admm": _admm,
}
