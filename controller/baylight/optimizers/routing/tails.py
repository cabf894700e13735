"""The best ways to finish a trip, for each set of deliveries still to be made.

A dynamic program, backwards over sets. It pretends that the battery never runs out and that one
path is the shortest, the quickest and the thriftiest at once. So it never overstates a cost, and
can guide the search along the roads.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from baylight.arrays import Floats, Indices
from baylight.optimizers.routing.network import SLACK, Measure, Network, kwh_per_wear
from baylight.optimizers.routing.problem import Vehicle

# A tail's columns. LATEST is the last arrival at its first delivery that keeps every window, and
# FLOOR the soonest that the windows let it end.
KM, MINUTES, KWH, LATEST, FLOOR = range(5)
_MEASURES: tuple[Measure, ...] = ("km", "minutes", "wear")
Sets = NDArray[np.int64]
Row = Sequence[float]
Tail = tuple[Row, Row, Row, float, float, float, float, float]


class Tails:
    """Keeps at most `width` tails of each length. No trip by one it drops beats `dropped`."""

    def __init__(self, network: Network, vehicle: Vehicle, by_time: bool, width: int) -> None:
        streets, deliveries = network.streets(vehicle), vehicle.deliveries
        self._vehicle, self._by_time, self._width = vehicle, by_time, width
        self._count = count = len(deliveries)
        nodes = [network.numbers[stop] for stop in (*(d.node for d in deliveries), vehicle.end)]
        rows = np.array([[streets.least(measure, node) for measure in _MEASURES] for node in nodes])
        rows[:, KWH] *= max(kwh_per_wear(vehicle), SLACK**2)
        # A view gives plain floats, as a list would, with no copy of the thousands never read.
        self._rows = [[row.data for row in measures] for measures in rows]
        # legs[i, j]: from delivery i, or from the start, to delivery j, or to the end.
        self._legs = rows[:, :, [*nodes[:-1], network.numbers[vehicle.start]]].transpose(2, 0, 1)
        # One visit can serve two deliveries, and the trip is over on arrival at the end.
        apart = np.not_equal.outer(nodes[:-1], nodes)
        self._legs[:count, :, MINUTES] += apart * np.c_[[d.service_min for d in deliveries]]
        self._latest = np.array([d.latest_min for d in deliveries])
        self._soonest = np.maximum(
            [d.earliest_min for d in deliveries],
            vehicle.start_min + self._legs[count, :count, MINUTES],
        )
        self._bits = 1 << np.arange(count, dtype=np.int64)
        self.dropped = math.inf
        last = np.array([[0.0, 0.0, 0.0, vehicle.deadline_min, 0.0]])
        self._layers = [(np.zeros(1, np.int64), np.array([count]), last)]
        for _ in deliveries:
            self._layers.append(self._longer(*self._layers[-1]))
        self._known: dict[int, list[Tail]] = {}

    def of(self, pending: int) -> list[Tail]:
        """Each as km, minutes and kWh from every node to its first stop, and then its columns."""
        if pending not in self._known:
            sets, firsts, values = self._layers[pending.bit_count()]
            span = slice(*np.searchsorted(sets, (pending, pending + 1)))
            self._known[pending] = [
                (*self._rows[first], *value)
                for first, value in zip(firsts[span].tolist(), values[span].tolist(), strict=True)
            ]
        return self._known[pending]

    def _longer(self, sets: Sets, firsts: Indices, values: Floats) -> tuple[Sets, Indices, Floats]:
        transit = self._legs[: self._count, :, MINUTES]
        latest = np.minimum(values[:, LATEST, None] - transit.T[firsts], self._latest)
        old, new = np.nonzero((latest >= self._soonest - SLACK) & (sets[:, None] & self._bits == 0))
        longer = values[old]
        longer[:, :LATEST] += self._legs[new, firsts[old]]
        longer[:, LATEST] = latest[old, new]
        longer[:, FLOOR] = np.maximum(longer[:, FLOOR], self._soonest[new] + longer[:, MINUTES])
        sets = sets[old] | self._bits[new]
        # Each delivery that is not in the tail has to fit before it.
        too_late = (self._soonest + transit.T[: self._count])[new] > longer[:, LATEST, None] + SLACK
        fit = ~(too_late & (sets[:, None] & self._bits == 0)).any(axis=1)
        sets, new, longer = sets[fit], new[fit], longer[fit]
        kept = self._undominated(sets, new, longer)
        if len(kept) > self._width:
            kept = kept[self._most_promising(sets[kept], new[kept], longer[kept])]
        return sets[kept], new[kept], longer[kept]

    def _undominated(self, sets: Sets, firsts: Indices, values: Floats) -> Indices:
        """In order of set. The cheapest of each group strikes out what it beats, and so on."""
        columns = [MINUTES, FLOOR] if self._by_time else [KM]
        costs = np.column_stack([values[:, [*columns, KWH]], -values[:, LATEST]])
        order = np.lexsort((costs[:, 0], firsts, sets))
        groups = np.cumsum(
            (np.diff(sets[order], prepend=-1) != 0) | (np.diff(firsts[order], prepend=-1) != 0)
        )
        costs, kept, left = costs[order], np.zeros(len(order), bool), np.arange(len(order))
        while len(left):
            leads = np.diff(groups[left], prepend=-1) != 0
            kept[left[leads]] = True
            leader = left[leads][np.cumsum(leads) - 1]
            left = left[(costs[left] < costs[leader] - SLACK).any(axis=1)]
        return order[kept]

    def _most_promising(self, sets: Sets, firsts: Indices, values: Floats) -> Indices:
        """The cheapest, some with the most time to spare, and the deliveries' own order."""
        count, column = self._count, MINUTES if self._by_time else KM
        legs = np.minimum(self._legs[:, :, column], 1e9) + np.diag(np.full(count + 1, 1e9))
        legs = legs[:, :count]
        entering = legs.min(axis=0)
        leaving = (legs - entering).min(axis=1)
        before = (sets[:, None] & self._bits == 0) @ (entering + leaving[:count])
        least = values[:, column] + before + entering[firsts] + leaving[count]
        if self._by_time:
            least = np.maximum(least + self._vehicle.start_min, values[:, FLOOR])
        kept = sets == (1 << count) - self._bits[firsts]
        kept[np.argsort(least, kind="stable")[: self._width]] = True
        kept[np.argsort(-values[:, LATEST], kind="stable")[: self._width // 8]] = True
        self.dropped = min(self.dropped, least[~kept].min(initial=math.inf))
        return np.flatnonzero(kept)
