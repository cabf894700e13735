"""The most renewable energy that a fleet could store."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from baylight.optimizers.routing.network import SLACK, Network
from baylight.optimizers.routing.outlook import Outlook
from baylight.optimizers.routing.problem import Vehicle
from baylight.optimizers.routing.tails import Tails


def most_alone_kwh(network: Network, vehicle: Vehicle) -> float:
    """As if the best generator were wherever the vehicle has time, or room, to charge."""
    tails = Tails(network, vehicle, True, 300)
    if tails.dropped < math.inf:
        return most_alone_kwh(network, replace(vehicle, deliveries=vehicle.deliveries[:6]))
    estimate = Outlook(network, vehicle, tails).estimate("renewable")
    everything, start = (1 << len(vehicle.deliveries)) - 1, network.numbers[vehicle.start]
    return max(0.0, -estimate(everything, start, vehicle.start_min, vehicle.usable_kwh)[0])


def most_together_kwh(network: Network, alone_kwh: Sequence[float]) -> float:
    """Give the surplus to the most efficient first.

    No group can draw more than its members could alone, nor more than the generators have in the
    slots in which its members can be there.
    """
    vehicles, slot = network.problem.vehicles, network.slot_minutes
    starts = np.arange(network.surplus_kw.shape[1]) * slot
    generators = np.array(list(network.generators), np.intp)
    reach_kw = np.zeros_like(network.surplus_kw)
    drawn_kwh = stored_kwh = 0.0
    for index in sorted(range(len(vehicles)), key=lambda index: -vehicles[index].efficiency):
        vehicle = vehicles[index]
        streets, start = network.streets(vehicle), network.numbers[vehicle.start]
        there = vehicle.start_min + streets.tree(start, outward=True).minutes[generators]
        away = (
            vehicle.deadline_min
            - streets.least("minutes", network.numbers[vehicle.end])[generators]
        )
        present = (starts >= there[:, None] - SLACK) & (starts + slot <= away[:, None] + SLACK)
        reach_kw += vehicle.charge_kw * present
        supply_kwh = float(np.minimum(reach_kw, network.surplus_kw).sum()) * slot / 60
        more_kwh = min(alone_kwh[index] / vehicle.efficiency, supply_kwh - drawn_kwh)
        drawn_kwh, stored_kwh = drawn_kwh + more_kwh, stored_kwh + more_kwh * vehicle.efficiency
    return stored_kwh
