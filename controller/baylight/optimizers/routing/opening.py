"""A first plan for the whole fleet: each vehicle's own best trip, then power in turn."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

from baylight.arrays import Floats
from baylight.optimizers.answer import Stopwatch
from baylight.optimizers.routing.alone import Trip, best_trip, each
from baylight.optimizers.routing.network import Network
from baylight.optimizers.routing.plan import Route
from baylight.optimizers.routing.power import draw, powered, worth
from baylight.optimizers.routing.problem import Objective

_MOST_ORDERS = 12
# Further searches, for as long as some vehicle is stranded.
_MOST_RESCUES = 300


class Unplanned(Exception):
    """No trip was found for these vehicles. `free_kw` is what the others left, if they are why."""

    def __init__(self, vehicles: list[int], free_kw: Floats | None = None) -> None:
        super().__init__(vehicles)
        self.vehicles, self.free_kw = vehicles, free_kw


@dataclass(frozen=True)
class Effort:
    """Counts rather than seconds, so that a plan is the same on any machine."""

    steps: int = 3000
    """In one vehicle's search."""
    spare: int = 30
    """Searches that may go to improving a plan that is already sound."""


@dataclass(frozen=True)
class Opening:
    """`tried` has, for each vehicle, every route that was found for it."""

    routes: list[Route]
    bound: float
    tried: list[list[Route]]


def open_plan(
    network: Network, effort: Effort, watch: Stopwatch, executor: Executor | None
) -> Opening:
    """For the objective renewable, this plans the shortest trips."""
    work = partial(best_trip, steps=effort.steps)
    trips = each(network, executor, work, network.problem.vehicles)
    if missing := [index for index, trip in enumerate(trips) if trip.route is None]:
        raise Unplanned(missing)
    tried = [[trip.route] for trip in trips if trip.route]
    routes = share_out(network, trips, tried, effort, watch)
    return Opening(routes, sum(trip.bound for trip in trips), tried)


def share_out(
    network: Network,
    trips: Sequence[Trip],
    tried: list[list[Route]],
    effort: Effort,
    watch: Stopwatch,
) -> list[Route]:
    """Give power in turn. A vehicle that finds too little is planned again, never cut short.

    Whoever was stranded, or lost most, goes first in the next order that is tried.
    """
    vehicles = network.problem.vehicles
    objective: Objective = "time" if network.problem.objective == "time" else "distance"
    own = [trip.route or [] for trip in trips]
    order = [index for index, route in enumerate(own) if any(v.charge_kw for v in route)]
    order.sort(key=lambda index: vehicles[index].usable_kwh / (vehicles[index].kwh_per_km or 1))
    best: tuple[tuple[int, float], list[Route], list[int], Floats] | None = None
    spare, promoted = effort.spare, set()
    seen: set[tuple[int, ...]] = set()
    while len(seen) < _MOST_ORDERS and tuple(order) not in seen:
        seen.add(tuple(order))
        routes, free_kw, stranded, losses = list(own), network.surplus_kw.copy(), [], {}
        for index in order:
            vehicle = vehicles[index]
            route = powered(network, vehicle, own[index], free_kw, gather=False)
            if route is None:
                spare -= 1
                route = best_trip(network, vehicle, steps=effort.steps, free_kw=free_kw).route
                if route is None:
                    stranded.append(index)
                    continue
                tried[index].append(route)
                before, now = (worth(network, vehicle, r, objective) for r in (own[index], route))
                if now > before + 1e-9:
                    losses[index] = now - before
            routes[index] = route
            draw(network, route, free_kw)
        score = len(stranded), sum(losses.values())
        if best is None or score < best[0]:
            best = score, routes, stranded, free_kw
        hopeless = spare < -_MOST_RESCUES
        if watch.expired or hopeless or (not best[2] and (spare <= 0 or not best[0][1])):
            break
        losers = sorted(losses, key=lambda index: (index in promoted, -losses[index]))
        first = stranded or losers[:1]
        promoted.update(first)
        order = first + [index for index in order if index not in first]
    assert best is not None
    if best[2]:
        raise Unplanned(best[2], best[3])
    return best[1]
