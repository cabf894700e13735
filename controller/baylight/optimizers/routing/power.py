"""The surplus that is still free, and one route's share of it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from baylight.arrays import Floats
from baylight.optimizers.routing.network import SLACK, Network, kwh_per_wear
from baylight.optimizers.routing.plan import Route
from baylight.optimizers.routing.problem import Objective, Vehicle


def used_kwh(network: Network, vehicle: Vehicle, route: Route) -> Floats:
    """The energy spent on driving by the arrival at each visit."""
    wear = network.streets(vehicle).wear[np.array([visit.road for visit in route[1:]], np.intp)]
    return np.concatenate([[0.0], np.cumsum(wear * kwh_per_wear(vehicle))])


def stays(network: Network, vehicle: Vehicle, route: Route) -> list[tuple[int, int | None, range]]:
    """Where the route could charge: (its visit, the generator's row or None, the slots)."""
    found = []
    for index, visit in enumerate(route):
        if visit.leave_min > visit.arrive_min and network.numbers[visit.node] in network.chargers:
            row = network.generators.get(network.numbers[visit.node])
            stop = network.slots_by(min(visit.leave_min, vehicle.deadline_min))
            stop = stop if row is None else min(stop, network.surplus_kw.shape[1])
            if slots := range(network.first_slot(visit.arrive_min), stop):
                found.append((index, row, slots))
    return found


def draw(network: Network, route: Route, free_kw: Floats, sign: float = 1.0) -> None:
    """Take the route's power out of `free_kw` or, with a sign of -1, give it back."""
    for visit in route:
        if visit.charge_kw:
            row = network.generators.get(network.numbers[visit.node])
            if row is not None:
                free_kw[row, list(visit.charge_kw)] -= sign * np.array([*visit.charge_kw.values()])


def left_free(network: Network, routes: Sequence[Route]) -> Floats:
    """The surplus less what the routes draw, which is negative where they clash."""
    free_kw = network.surplus_kw.copy()
    for route in routes:
        draw(network, route, free_kw)
    return free_kw


def worth(network: Network, vehicle: Vehicle, route: Route, objective: Objective) -> float:
    """The route's part of the objective, as a cost."""
    if objective == "time":
        return route[-1].arrive_min
    if objective == "distance":
        return float(network.km[np.array([visit.road for visit in route[1:]], np.intp)].sum())
    kw = sum(
        sum(visit.charge_kw.values())
        for visit in route
        if visit.charge_kw and network.numbers[visit.node] in network.generators
    )
    return -kw * vehicle.efficiency * network.slot_minutes / 60


def fleet_cost(network: Network, routes: Sequence[Route]) -> float:
    pairs = zip(network.problem.vehicles, routes, strict=True)
    return sum(
        worth(network, vehicle, route, network.problem.objective) for vehicle, route in pairs
    )


def powered(
    network: Network,
    vehicle: Vehicle,
    route: Route,
    free_kw: Floats,
    *,
    gather: bool,
    prices: Floats | None = None,
) -> Route | None:
    """The route with the cheapest charging that its stays allow, or None if it would be stranded.

    It takes only what it needs, from depots first. With `gather` it also takes all that the
    generators offer for less than it is worth.
    """
    used = used_kwh(network, vehicle, route)
    kwh_per_kw = vehicle.efficiency * network.slot_minutes / 60
    places = stays(network, vehicle, route)
    kws: list[dict[int, float]] = [{} for _ in places]
    # Offers are [price, stay, slot, kWh], cheapest first. One is taken only when the battery needs
    # it, and struck out once the battery could not have held it.
    offers: list[list[float]] = []
    kwh, reached = vehicle.usable_kwh, 0.0

    def take(wanted: float) -> float:
        taken = 0.0
        while offers and taken < wanted - SLACK:
            _, stay, slot, amount = offers[0]
            part = min(amount, wanted - taken)
            share = kws[int(stay)]
            share[int(slot)] = share.get(int(slot), 0.0) + part / kwh_per_kw
            taken, offers[0][3] = taken + part, amount - part
            if offers[0][3] <= 0:
                offers.pop(0)
        return taken

    for stay, (index, row, slots) in enumerate([*places, (len(route) - 1, None, range(0))]):
        kwh, reached = kwh - (used[index] - reached), used[index]
        kwh += take(-kwh)
        if kwh < -1e-7:
            return None
        for slot in slots:
            kw, price = vehicle.charge_kw, 0.0
            if row is not None:
                kw = min(kw, free_kw[row, slot])
                price = (-kwh_per_kw if gather else SLACK) + (
                    0 if prices is None else prices[row, slot]
                )
            if kw > SLACK:
                offers.append([price, stay, slot, kw * kwh_per_kw])
        offers.sort()
        excess = kwh + sum(offer[3] for offer in offers) - vehicle.full_kwh
        while offers and excess > 0:
            offers[-1][3], excess = offers[-1][3] - excess, excess - offers[-1][3]
            if offers[-1][3] <= 0:
                offers.pop()
    take(sum(offer[3] for offer in offers if offer[0] < 0))
    result = list(route)
    for (index, _, _), share in zip(places, kws, strict=True):
        result[index] = replace(route[index], charge_kw={s: float(share[s]) for s in sorted(share)})
    return result
