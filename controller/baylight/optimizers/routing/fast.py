"""The default method: search for each vehicle, then settle their claims on the generators."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from itertools import islice, permutations

import numpy as np

from baylight.optimizers.answer import Stopwatch
from baylight.optimizers.routing.alone import each
from baylight.optimizers.routing.bounds import most_alone_kwh, most_together_kwh
from baylight.optimizers.routing.gathering import Breadth, gather
from baylight.optimizers.routing.network import SLACK, Network
from baylight.optimizers.routing.opening import Effort, Opening, open_plan
from baylight.optimizers.routing.plan import Found, Route
from baylight.optimizers.routing.power import draw, fleet_cost, left_free
from baylight.optimizers.routing.problem import Vehicle
from baylight.optimizers.routing.sharing import distinct, share

_MOST_SHARED = 600
# Beyond this many vehicles, HiGHS takes seconds to choose among the routes of other orders.
_MOST_COMBINED = 10
# For the whole fleet: each is one more choice for HiGHS.
_COMPROMISES = 32


def solve_fast(
    network: Network, watch: Stopwatch, executor: Executor | None, effort: Effort | None = None
) -> Found:
    effort = effort or Effort()
    opening = open_plan(network, effort, watch, executor)
    if network.problem.objective == "renewable":
        return _gather_all(network, opening, watch, executor)
    routes = opening.routes
    clashes = sum(len(tried) - 1 for tried in opening.tried)
    if fleet_cost(network, routes) > opening.bound + 1e-6 and 0 < clashes <= 2 * effort.spare:
        routes = best_of(network, routes, opening.tried, watch)
    return Found(routes, opening.bound)


def best_of(
    network: Network, routes: list[Route], tried: Sequence[Sequence[Route]], watch: Stopwatch
) -> list[Route]:
    """`routes`, unless HiGHS can put together a better plan from them and those tried."""
    if watch.expired:
        return routes
    choices = [distinct([route, *others]) for route, others in zip(routes, tried, strict=True)]
    shared = share(network, choices, watch)
    better = shared and fleet_cost(network, shared) < fleet_cost(network, routes) - 1e-6
    return shared if shared and better else routes


def breadth_for(network: Network) -> Breadth:
    """The smaller the problem, the harder each vehicle looks."""
    count = len(network.problem.vehicles)
    slots = count * network.surplus_kw.shape[1]
    if slots * len(network.names) <= 5_000:
        return Breadth(
            generators=10, ticks=240, reordered=4, steps=2000, foresights=(1.0, 0.5, 0.0)
        )
    if count <= 60:
        return Breadth(generators=16, ticks=240, reordered=3 if count <= 30 else 0, rounds=2)
    return Breadth(generators=10, ticks=120) if count <= 150 else Breadth()


def take_turns(
    network: Network,
    routes: list[Route],
    order: Sequence[int],
    breadth: Breadth,
    watch: Stopwatch,
) -> list[Route]:
    """Each vehicle in turn hands back its power and makes the most of all that is then free."""
    routes, free_kw = list(routes), left_free(network, routes)
    for index in order:
        if watch.expired:
            break
        draw(network, routes[index], free_kw, -1)
        job = network.problem.vehicles[index], routes[index]
        routes[index] = gather(network, job, breadth=breadth, free_kw=free_kw).route or job[1]
        draw(network, routes[index], free_kw)
    return routes


def _gather_all(
    network: Network, opening: Opening, watch: Stopwatch, executor: Executor | None
) -> Found:
    vehicles, breadth = network.problem.vehicles, breadth_for(network)
    alone_kwh = each(network, executor, most_alone_kwh, vehicles)
    order = _order(network, alone_kwh)
    tried: list[list[Route]] = [[] for _ in vehicles]
    if breadth.steps and not watch.expired:
        work = partial(gather, breadth=breadth, free_kw=network.surplus_kw)
        found = each(network, executor, work, list(zip(vehicles, opening.routes, strict=True)))
        alone_kwh = [min(kwh, own.most_kwh) for kwh, own in zip(alone_kwh, found, strict=True)]
        routes = [own.route or base for own, base in zip(found, opening.routes, strict=True)]
        if left_free(network, routes).min(initial=0) >= -SLACK:
            return Found(routes, most_together_kwh(network, alone_kwh))
        tried = [[route] for route in routes]
    bound = most_together_kwh(network, alone_kwh)
    turns = order * breadth.rounds
    routes = take_turns(network, opening.routes, turns, replace(breadth, steps=0), watch)

    def may_improve() -> bool:
        return -fleet_cost(network, routes) < bound * (1 - 1e-6) and not watch.expired

    if may_improve() and len(vehicles) <= _MOST_SHARED:
        routes = best_of(network, routes, tried, watch)
    if may_improve() and breadth.steps and len(vehicles) <= _MOST_COMBINED:
        for turn in (order, *_other_orders(order)):
            other = take_turns(network, opening.routes, turn, breadth, watch)
            tried = [[*own, route] for own, route in zip(tried, other, strict=True)]
        if not watch.expired:
            count = _COMPROMISES // len(vehicles)
            vary = partial(_compromises, breadth=replace(breadth, steps=0), count=count)
            more = each(network, executor, vary, list(zip(vehicles, routes, strict=True)))
            tried = [own + others for own, others in zip(tried, more, strict=True)]
        routes = best_of(network, routes, tried, watch)
        routes = take_turns(network, routes, order, breadth, watch)
        routes = best_of(network, routes, [[] for _ in routes], watch)
    return Found(routes, bound)


def _order(network: Network, alone_kwh: list[float]) -> list[int]:
    """A scarce surplus goes to the most efficient. An ample one has good generators and poor, and
    the good go to those that can store most.
    """
    vehicles = network.problem.vehicles
    wanted_kwh = sum(kwh / v.efficiency for kwh, v in zip(alone_kwh, vehicles, strict=True))
    scarce = wanted_kwh > network.surplus_kw.sum() * network.slot_minutes / 60
    merits = [vehicle.efficiency for vehicle in vehicles] if scarce else alone_kwh
    return sorted(range(len(vehicles)), key=lambda index: -merits[index])


def _compromises(
    network: Network, job: tuple[Vehicle, Route], *, breadth: Breadth, count: int
) -> list[Route]:
    """Routes at random prices. The fleet's best plan may hold no vehicle's own best route."""
    surplus_kw, draws = network.surplus_kw, np.random.default_rng(0)
    most = job[0].efficiency * network.slot_minutes / 60
    prices = draws.uniform(0, most, (count, *surplus_kw.shape))
    found = (gather(network, job, breadth=breadth, free_kw=surplus_kw, prices=p) for p in prices)
    return [own.route for own in found if own.route]


def _other_orders(order: list[int]) -> list[Sequence[int]]:
    """Whoever goes first takes the best generator, though another may have more need of it."""
    if len(order) <= 3:
        return list(islice(permutations(order), 1, None))
    firsts = range(1, len(order), math.ceil(len(order) / 4))
    return [order[::-1], *(order[first:] + order[:first] for first in firsts)]
