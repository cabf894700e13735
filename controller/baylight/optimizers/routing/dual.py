"""The paper's dual decomposition: prices on the generators, and a subproblem for each vehicle."""

import math
from concurrent.futures import Executor
from functools import partial

import numpy as np

from baylight.arrays import Floats
from baylight.optimizers.answer import Stopwatch
from baylight.optimizers.routing.alone import Trip, best_trip, each
from baylight.optimizers.routing.bounds import most_alone_kwh, most_together_kwh
from baylight.optimizers.routing.fast import breadth_for, take_turns
from baylight.optimizers.routing.gathering import Breadth, gather, priced
from baylight.optimizers.routing.network import Network
from baylight.optimizers.routing.opening import Effort, Unplanned, open_plan, share_out
from baylight.optimizers.routing.plan import Found, Iteration, Route
from baylight.optimizers.routing.power import fleet_cost, left_free
from baylight.optimizers.routing.problem import Vehicle
from baylight.optimizers.routing.sharing import share

MOST_ITERATIONS = 30
_SETTLED = 1e-4
_EFFORT = Effort(spare=0)


def solve_dual(
    network: Network,
    watch: Stopwatch,
    executor: Executor | None,
    most_iterations: int = MOST_ITERATIONS,
) -> Found:
    vehicles, gathers = network.problem.vehicles, network.problem.objective == "renewable"
    opening = open_plan(network, _EFFORT, watch, executor)
    best, bound, sign = opening.routes, opening.bound, -1 if gathers else 1
    if gathers:
        bound = most_together_kwh(network, each(network, executor, most_alone_kwh, vehicles))
    prices, drawn_before = np.zeros_like(network.surplus_kw), None
    iterations: list[Iteration] = []
    jobs = list(zip(vehicles, opening.routes, strict=True))
    while len(iterations) < most_iterations and not watch.expired:
        routes = each(network, executor, partial(_subproblem, prices=prices), jobs)
        free_kw = left_free(network, routes)
        costs = (priced(network, v, r, prices) for v, r in zip(vehicles, routes, strict=True))
        dual = sum(costs) - float((prices * network.surplus_kw).sum())  # (20)
        best = min(best, _recover(network, routes, watch) or best, key=partial(fleet_cost, network))
        primal = fleet_cost(network, best)
        iterations.append(Iteration(sign * primal, sign * dual))
        # (23), over the whole fleet: for one vehicle that does not charge it is 0 / 0.
        drawn = network.surplus_kw - free_kw
        moved = math.inf if drawn_before is None else np.abs(drawn - drawn_before).sum()
        settled = moved <= _SETTLED * drawn.sum() and free_kw.min(initial=0) > -1e-6
        if settled or primal - max(dual, sign * bound) <= _SETTLED * abs(primal):
            break
        # (22) with Polyak's step: the paper's starts at 0 and is only ever multiplied.
        slope = np.where((prices > 0) | (free_kw < 0), -free_kw, 0.0)
        if not slope.any():
            break
        step = (primal - dual) / float((slope**2).sum()) / (1 + len(iterations) / 10)
        prices, drawn_before = (prices + step * slope).clip(min=0), drawn
    if gathers:
        # What the prices kept the vehicles from taking is still there.
        best = take_turns(network, best, range(len(vehicles)), breadth_for(network), watch)
        iterations[-1:] = [
            Iteration(-fleet_cost(network, best), last.dual) for last in iterations[-1:]
        ]
    return Found(best, bound, tuple(iterations))


def _subproblem(network: Network, job: tuple[Vehicle, Route], *, prices: Floats) -> Route:
    """Problem 3."""
    if network.problem.objective == "renewable":
        free_kw = network.surplus_kw
        return (
            gather(network, job, breadth=Breadth(), free_kw=free_kw, prices=prices).route or job[1]
        )
    return best_trip(network, job[0], steps=_EFFORT.steps, prices=prices).route or job[1]


def _recover(network: Network, routes: list[Route], watch: Stopwatch) -> list[Route] | None:
    """The paper cuts power until the generators are within limits, which can strand a vehicle.

    Here the power is shared again with every battery in view. If the stays cannot give enough,
    those left short are planned again.
    """
    if shared := share(network, [[route] for route in routes], watch):
        return shared
    try:
        trips = [Trip(route, 0.0) for route in routes]
        routes = share_out(network, trips, [[] for _ in routes], _EFFORT, watch)
    except Unplanned:
        return None
    if network.problem.objective != "renewable":
        return routes
    return take_turns(network, routes, range(len(routes)), Breadth(generators=0), Stopwatch())
