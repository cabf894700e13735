"""One vehicle's best try at the surplus that is free: where to go, and the route there."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from baylight.arrays import Floats
from baylight.optimizers.routing.harvest import Harvest, Stop
from baylight.optimizers.routing.network import SLACK, Network, first_open, kwh_per_wear
from baylight.optimizers.routing.plan import Route, Visit
from baylight.optimizers.routing.power import powered, worth
from baylight.optimizers.routing.problem import Vehicle
from baylight.optimizers.routing.search import Search
from baylight.optimizers.routing.tails import Tails

_WORTH_A_TRIP_KWH = 0.01


@dataclass(frozen=True)
class Breadth:
    """How hard a vehicle looks."""

    generators: int = 6
    ticks: int = 60
    """About how many times in its day it may leave a charger."""
    reordered: int = 0
    """Up to this many deliveries are tried in every order."""
    rounds: int = 1
    """The turns that it gets."""
    steps: int = 0
    """For the search along the roads, which follows."""
    foresights: tuple[float, ...] = (1.0,)
    """Weights on the room in a battery that may fill. Each gives a tour."""


@dataclass(frozen=True)
class Gathered:
    """`most_kwh` is proven, given the power that was free, unless there were prices."""

    route: Route | None
    most_kwh: float


def gather(
    network: Network,
    job: tuple[Vehicle, Route],
    *,
    breadth: Breadth,
    free_kw: Floats,
    prices: Floats | None = None,
) -> Gathered:
    """Improve on the job's route, which gives the order of the deliveries."""
    vehicle, base = job
    tours = _tours(network, vehicle, base, breadth, free_kw, prices)
    routes = [
        powered(network, vehicle, r, free_kw, gather=True, prices=prices) for r in (base, *tours)
    ]
    costs = [priced(network, vehicle, r, prices) if r else math.inf for r in routes]
    cost = min(costs)
    best = next(r for r, c in zip(routes, costs, strict=True) if c <= cost + 1e-6)
    if not breadth.steps:
        return Gathered(best, math.inf)
    tails = Tails(network, vehicle, True, 300)
    found = Search(network, vehicle, tails, "renewable", free_kw, prices).run(
        breadth.steps, cutoff=cost
    )
    if found.route:
        best = powered(network, vehicle, found.route, free_kw, gather=True, prices=prices)
    # The search takes whole slots at a depot, where part of one might have left more room.
    burn = network.streets(vehicle).most_wear_per_minute * kwh_per_wear(vehicle)
    may_need_depot = network.depots and vehicle.usable_kwh < burn * (
        vehicle.deadline_min - vehicle.start_min
    )
    return Gathered(best, math.inf if may_need_depot or tails.dropped < math.inf else -found.bound)


def priced(network: Network, vehicle: Vehicle, route: Route, prices: Floats | None) -> float:
    """The route's cost in the Lagrangian (19)."""
    cost = worth(network, vehicle, route, network.problem.objective)
    if prices is None:
        return cost
    for visit in route:
        row = network.generators.get(network.numbers[visit.node]) if visit.charge_kw else None
        if row is not None:
            cost += float(sum(prices[row, slot] * kw for slot, kw in visit.charge_kw.items()))
    return cost


def _tours(
    network: Network,
    vehicle: Vehicle,
    base: Route,
    breadth: Breadth,
    free_kw: Floats,
    prices: Floats | None,
) -> list[Route]:
    slots = min(network.slots_by(vehicle.deadline_min), free_kw.shape[1])
    kwh_per_kw = vehicle.efficiency * network.slot_minutes / 60
    gains = 1 - (np.zeros_like(free_kw) if prices is None else prices)[:, :slots] / kwh_per_kw
    kwh = free_kw[:, :slots].clip(0, vehicle.charge_kw) * kwh_per_kw * (gains > 0)
    rows = _promising(network, vehicle, kwh * gains, breadth.generators)
    if not rows:
        return []
    nodes = list(network.generators)
    chargers, kwh, gains = [nodes[row] for row in rows], kwh[rows], gains[rows]
    # A vehicle that cannot do without a depot keeps it, and gains nothing there.
    for node in sorted({network.numbers[v.node] for v in base if v.charge_kw} & network.depots):
        chargers.append(node)
        kwh = np.vstack([kwh, np.full(slots, vehicle.charge_kw * kwh_per_kw)])
        gains = np.vstack([gains, np.full(slots, 1e-6)])
    order = tuple(index for visit in base for index in visit.serves)
    orders = list(permutations(order)) if len(order) <= breadth.reordered else [order]
    stride = math.ceil((slots - network.first_slot(vehicle.start_min)) / breadth.ticks)
    harvest = Harvest(network, vehicle, orders, chargers, kwh, gains, max(1, stride))
    found = map(harvest.run, breadth.foresights if harvest.may_fill else (0.0,))
    routes = (_drive(network, vehicle, stops) for stops in found if stops)
    return [route for route in routes if route]


def _promising(network: Network, vehicle: Vehicle, gains: Floats, count: int) -> list[int]:
    """The rows of the generators with most to give, favouring those near the vehicle's stops."""
    totals = gains.sum(axis=1)
    rows = np.flatnonzero(totals > _WORTH_A_TRIP_KWH)
    if len(rows) <= count:
        return list(rows.tolist())
    streets, nodes = network.streets(vehicle), np.array(list(network.generators))[rows]
    stops = [vehicle.start, vehicle.end, *(delivery.node for delivery in vehicle.deliveries)]
    away = np.min([streets.tree(network.numbers[stop]).minutes[nodes] for stop in stops], axis=0)
    # A generator at a delivery gives its power during the service, which costs no time at all.
    serving = np.isin(nodes, [network.numbers[stop] for stop in stops[2:]])
    span = max(vehicle.deadline_min - vehicle.start_min, SLACK)
    score = totals[rows] * (1 + 2 * serving) / (1 + 8 * away / span)
    return sorted(rows[np.argsort(-score, kind="stable")[:count]].tolist())


def _drive(network: Network, vehicle: Vehicle, stops: Sequence[Stop]) -> Route | None:
    """Take the quickest roads from stop to stop. None if access hours or windows forbid it."""
    streets, hours = network.streets(vehicle), network.hours(vehicle)
    route = [Visit(vehicle.start, vehicle.start_min, vehicle.start_min)]

    def follow(roads: Sequence[int], not_before: float = 0.0) -> None:
        minute = route[-1].leave_min
        for count, road in enumerate(roads, 1):
            node, minute = network.heads.item(road), minute + network.minutes.item(road)
            minute = first_open(hours, node, max(minute, not_before * (count == len(roads))))
            route.append(Visit(network.names[node], minute, minute, {}, road))

    def go_to(target: int, not_before: float = 0.0) -> None:
        follow(streets.tree(target).roads(network.numbers[route[-1].node]), not_before)

    for piece, lap, charger, until_slot in stops:
        follow(lap)
        for index in piece:
            delivery = vehicle.deliveries[index]
            go_to(network.numbers[delivery.node], delivery.earliest_min)
            visit = route[-1]
            if len(route) > 1 and not visit.serves:
                opens = max(visit.arrive_min, delivery.earliest_min)
                visit.arrive_min = first_open(hours, network.numbers[visit.node], opens)
            if not delivery.earliest_min <= visit.arrive_min <= delivery.latest_min + SLACK:
                return None
            visit.leave_min = max(visit.leave_min, visit.arrive_min + delivery.service_min)
            visit.serves += (index,)
        go_to(network.numbers[vehicle.end] if charger is None else charger)
        route[-1].leave_min = max(route[-1].leave_min, until_slot * network.slot_minutes)
    return route if route[-1].arrive_min <= vehicle.deadline_min + SLACK else None
