"""Find the deliveries that a vehicle cannot make, and say why."""

import math
from dataclasses import replace

from baylight.arrays import Floats
from baylight.optimizers.routing.alone import best_trip
from baylight.optimizers.routing.network import Network
from baylight.optimizers.routing.opening import Effort, Unplanned
from baylight.optimizers.routing.plan import Refusal
from baylight.optimizers.routing.power import draw
from baylight.optimizers.routing.problem import Delivery, Problem, Vehicle

_STEPS = Effort().steps


def without_impossible(network: Network, failure: Unplanned) -> tuple[Problem, list[Refusal]]:
    """The problem less some deliveries of each vehicle that failed, or less the vehicle itself."""
    vehicles: list[Vehicle | None] = list(network.problem.vehicles)
    refusals = []
    for index in failure.vehicles:
        vehicle = network.problem.vehicles[index]
        vehicles[index], refused = _trim(network, vehicle, failure.free_kw)
        refusals += refused
    return replace(network.problem, vehicles=tuple(filter(None, vehicles))), refusals


def _trim(
    network: Network, vehicle: Vehicle, free_kw: Floats | None
) -> tuple[Vehicle | None, list[Refusal]]:
    def carrying(indices: list[int]) -> Vehicle:
        return replace(vehicle, deliveries=tuple(vehicle.deliveries[i] for i in sorted(indices)))

    def possible(indices: list[int]) -> bool:
        return bool(best_trip(network, carrying(indices), steps=_STEPS, free_kw=free_kw).route)

    if not possible([]):
        why = Refusal(None, vehicle.id, _reason(network, carrying([]), None, free_kw))
        rest = "Its vehicle cannot make its trip."
        return None, [why, *(Refusal(d.name, vehicle.id, rest) for d in vehicle.deliveries)]
    kept, reasons = [], {}
    for index, delivery in enumerate(vehicle.deliveries):
        if possible([index]):
            kept.append(index)
        else:
            reasons[index] = _reason(network, carrying([index]), delivery, free_kw)
    if not reasons or not possible(kept):
        # Leaving one out is usually enough. Otherwise take them on one by one, quickest first.
        kept.sort(key=lambda index: vehicle.deliveries[index].service_min)
        fewer = ([i for i in kept if i != out] for out in kept[::-1][:8])
        fitting = next((indices for indices in fewer if possible(indices)), [])
        for index in [] if fitting else kept[:-1]:
            fitting += [index] * possible([*fitting, index])
        for index in set(kept) - set(fitting):
            lacks = lack(network, carrying([*fitting, index]), free_kw)
            reasons[index] = f"It does not fit with the vehicle's other deliveries: {lacks}."
        kept = fitting
    if free_kw is not None:
        trip = best_trip(network, carrying(kept), steps=_STEPS, free_kw=free_kw)
        draw(network, trip.route or [], free_kw)
    named = [Refusal(vehicle.deliveries[i].name, vehicle.id, reasons[i]) for i in sorted(reasons)]
    return carrying(kept), named


def _reason(
    network: Network, vehicle: Vehicle, delivery: Delivery | None, free_kw: Floats | None
) -> str:
    """Why the vehicle cannot make even this one delivery or, with none, reach its end."""
    return in_the_way(network, vehicle, delivery) or (
        f"It cannot be done: {lack(network, vehicle, free_kw)}."
    )


def in_the_way(network: Network, vehicle: Vehicle, delivery: Delivery | None) -> str | None:
    """What rules the trip out before the battery is thought of."""
    streets, numbers = network.streets(vehicle), network.numbers
    node, minute = vehicle.start, vehicle.start_min
    if delivery:
        node = delivery.node
        minute += streets.least("minutes", numbers[node])[numbers[vehicle.start]]
        if minute == math.inf:
            return "No road that is open to the vehicle leads there."
        if minute > delivery.latest_min:
            late = _minutes(minute - delivery.latest_min)
            return f"Driving straight there, the vehicle is {late} late."
        minute = max(minute, delivery.earliest_min) + delivery.service_min * (node != vehicle.end)
    minute += streets.least("minutes", numbers[vehicle.end])[numbers[node]]
    if minute == math.inf:
        return "No road that is open to the vehicle leads on to its end."
    if minute > vehicle.deadline_min:
        return f"The vehicle would miss its deadline by {_minutes(minute - vehicle.deadline_min)}."
    return None


def lack(network: Network, vehicle: Vehicle, free_kw: Floats | None = None) -> str:
    tireless = replace(vehicle, battery_kwh=1e9, soc=1.0, reserve_soc=0.0)
    if not best_trip(network, tireless, steps=_STEPS).route:
        hours = " and access hours" if network.hours(vehicle) else ""
        return f"the time windows{hours} cannot all be kept"
    alone = best_trip(network, vehicle, steps=_STEPS)
    if alone.route and free_kw is not None:
        return "other vehicles need the generators' surplus that it would charge from"
    if alone.bound < math.inf:
        return "the battery is too low, and no way to charge enough in time was found"
    return "the battery is too low, and the vehicle cannot charge enough in time"


def _minutes(amount: float) -> str:
    return f"{math.ceil(amount):,} min"
