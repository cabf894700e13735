"""The most that a vehicle can store, given that only driving makes room in its battery."""

import numpy as np

from baylight.optimizers.routing.network import SLACK, Network, kwh_per_wear
from baylight.optimizers.routing.problem import Vehicle

# Every order of this many deliveries is weighed. Leaving out the rest only loosens the bound.
_MOST_STOPS = 7


class Headroom:
    """A minute goes to charging at the best rate or to driving at the best pace, unless it is lost.

    It is lost on slow roads between the deliveries, and in serving where there is little power.
    """

    def __init__(self, network: Network, vehicle: Vehicle) -> None:
        streets, numbers = network.streets(vehicle), network.numbers
        pace, end = streets.pace, numbers[vehicle.end]
        self._vehicle, self._scale, self._credit = vehicle, kwh_per_wear(vehicle), pace.credit
        self._burn_per_min = pace.wear_per_minute * self._scale
        day = slice(network.first_slot(vehicle.start_min), network.slots_by(vehicle.deadline_min))
        peaks_kw = np.minimum(network.surplus_kw[:, day].max(axis=1, initial=0), vehicle.charge_kw)
        best_kw = max(float(peaks_kw.max(initial=0)), SLACK)
        gain_per_min = best_kw * vehicle.efficiency / 60
        self._charging_share = gain_per_min / (gain_per_min + self._burn_per_min)
        # What is used after the last generator makes room for nothing.
        homeward = streets.least("wear", end)[list(network.generators)].min(initial=np.inf)
        self._at_end = float(pace.credit[end] + homeward)
        self._to_end = streets.least("waste", end)

        # One visit can serve all of a node's deliveries, and the day may end before the end's.
        longest = sorted(enumerate(vehicle.deliveries), key=lambda pair: pair[1].service_min)
        stops = {
            numbers[d.node]: (index, d.service_min * (d.node != vehicle.end))
            for index, d in longest
        }
        self._stops = []
        for node, (index, minutes) in list(stops.items())[-_MOST_STOPS:]:
            row = network.generators.get(node)
            lost_min = minutes * (1 if row is None else 1 - float(peaks_kw[row]) / best_kw)
            waste = pace.wear_per_minute * lost_min
            self._stops.append((1 << index, node, streets.least("waste", node), waste))
        self._weighed = sum(stop[0] for stop in self._stops)
        self._known: dict[tuple[int, int], float] = {}

    def most_kwh(self, pending: int, node: int, minute: float, kwh: float) -> float:
        """From here on, with these deliveries to make and `kwh` usable in the battery."""
        unused = self._waste(pending & self._weighed, node) + self._at_end
        if unused == np.inf:
            return 0.0
        driven_kwh = self._burn_per_min * (self._vehicle.deadline_min - minute)
        driven_kwh += self._scale * (float(self._credit[node]) - unused)
        return max(0.0, (self._vehicle.full_kwh - kwh + driven_kwh) * self._charging_share)

    def _waste(self, pending: int, node: int) -> float:
        if not pending:
            return float(self._to_end[node])
        if (pending, node) not in self._known:
            self._known[pending, node] = min(
                float(to_stop[node]) + serving + self._waste(pending - bit, stop)
                for bit, stop, to_stop, serving in self._stops
                if pending & bit
            )
        return self._known[pending, node]
