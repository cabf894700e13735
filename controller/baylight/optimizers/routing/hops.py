"""The ways for one vehicle to get from charger to charger, with deliveries in between."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from baylight.arrays import Floats
from baylight.optimizers.routing.laps import Lap
from baylight.optimizers.routing.network import SLACK, Network, kwh_per_wear
from baylight.optimizers.routing.problem import Vehicle

Piece = tuple[int, ...]

# The most deliveries between two charging stops. Before the first and after the last, any number.
_LONGEST_PIECE = 4


@dataclass(frozen=True)
class Hop:
    """Arrays by origin and destination. A vehicle that leaves by `latest` arrives `minutes` later,
    but not before `floor`. It then still has `service` minutes of serving to do there.
    """

    minutes: Floats
    floor: Floats
    latest: Floats
    kwh: Floats
    service: Floats


class Hops:
    """Origins are the `chargers` and then the start. Destinations are the chargers and the end."""

    def __init__(self, network: Network, vehicle: Vehicle, chargers: Sequence[int]) -> None:
        streets, numbers = network.streets(vehicle), network.numbers
        self._vehicle, self._places = vehicle, len(chargers) + 1
        drops = [numbers[delivery.node] for delivery in vehicle.deliveries]
        origins = np.array([*chargers, numbers[vehicle.start], *drops])
        targets = [*chargers, numbers[vehicle.end], *drops]
        trees = [streets.tree(node) for node in targets]
        self._minutes = np.array([tree.minutes[origins] for tree in trees]).T.clip(max=1e9)
        self._kwh = np.array([tree.wear[origins] for tree in trees]).T * kwh_per_wear(vehicle)
        self._same = np.equal.outer(origins, targets)

    def through(self, piece: Piece) -> Hop:
        count = self._places
        zeros = np.zeros((count, count))
        if not piece:
            direct = self._minutes[:count, :count]
            return Hop(direct, zeros, zeros + 1e9, self._kwh[:count, :count], zeros)
        first, last = count + piece[0], count + piece[-1]
        minutes = kwh = floor = service = 0.0
        latest, before = 1e9, first
        for index in piece:
            delivery = self._vehicle.deliveries[index]
            leg = service + self._minutes[before, count + index]
            minutes, kwh = minutes + leg, kwh + self._kwh[before, count + index]
            floor = max(floor + leg, delivery.earliest_min)
            fits = floor <= delivery.latest_min + SLACK
            latest = min(latest, delivery.latest_min - minutes if fits else -1e9)
            service, before = delivery.service_min, count + index
        there = self._same[last, :count]
        onward = np.where(there, 0.0, service + self._minutes[last, :count])
        to_first = self._minutes[:count, first, None]
        return Hop(
            to_first + minutes + onward,
            zeros + floor + onward,
            zeros + latest - to_first,
            self._kwh[:count, first, None] + kwh + self._kwh[last, :count],
            zeros + there * service,
        )

    def around(self, laps: Sequence[Lap]) -> Hop:
        """Each charger's lap, which leads back to it and nowhere else."""
        minutes = np.diag([*(lap.minutes for lap in laps), 0.0])
        kwh = np.diag([*(lap.wear for lap in laps), 0.0]) * kwh_per_wear(self._vehicle)
        zeros = np.zeros_like(kwh)
        return Hop(minutes, zeros, np.where(kwh > 0, 1e9, -1e9), kwh, zeros)


def pieces(orders: Sequence[Piece]) -> Iterator[tuple[int, Piece, int]]:
    """Each stretch of an order, once, with the sets of deliveries done before it and after."""
    seen = set()
    for order in orders:
        done = [sum(1 << index for index in order[:count]) for count in range(len(order) + 1)]
        for first in range(len(order) + 1):
            for stop in range(first, len(order) + 1):
                found = done[first], order[first:stop], done[stop]
                short = stop - first <= _LONGEST_PIECE or first == 0 or stop == len(order)
                if short and found not in seen:
                    seen.add(found)
                    yield found
