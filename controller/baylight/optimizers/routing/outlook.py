"""The least that the rest of a trip can cost, from any node, time and state of the battery."""

import math
from collections.abc import Callable

import numpy as np

from baylight.optimizers.routing.headroom import Headroom
from baylight.optimizers.routing.network import SLACK, Network, kwh_per_wear
from baylight.optimizers.routing.problem import Objective, Vehicle
from baylight.optimizers.routing.tails import Tails

# (pending deliveries, node, minute, usable kWh) -> (least cost, how much is left to do)
Estimate = Callable[[int, int, float, float], tuple[float, float]]


class Outlook:
    """Costs are km, the minute of the last arrival, or minus the kWh stored from generators."""

    def __init__(self, network: Network, vehicle: Vehicle, tails: Tails) -> None:
        self._network, self._vehicle, self._tails = network, vehicle, tails
        streets = network.streets(vehicle)
        self._kwh_per_wear = kwh_per_wear(vehicle)
        self._wear_to_charger = streets.wear_to_charger
        self.burn_per_min = streets.most_wear_per_minute * self._kwh_per_wear
        best_kw = math.inf if network.depots else float(network.surplus_kw.max(initial=0))
        self._gain_per_min = max(min(vehicle.charge_kw, best_kw) * vehicle.efficiency / 60, SLACK)
        self._at_chargers = [
            (1 << index, delivery.service_min)
            for index, delivery in enumerate(vehicle.deliveries)
            if network.numbers[delivery.node] in network.chargers
        ]
        self._overlaps: dict[int, float] = {}

    def estimate(self, objective: Objective) -> Estimate:
        if objective == "renewable":
            return self._renewable()
        return self._time if objective == "time" else self._distance

    def _distance(self, pending: int, node: int, minute: float, kwh: float) -> tuple[float, float]:
        least = left = math.inf
        stuck = self._wear_to_charger[node] * self._kwh_per_wear > kwh + SLACK
        for to_km, to_min, to_kwh, km, _, need, latest, _ in self._tails.of(pending):
            km += to_km[node]
            if km < least and minute + to_min[node] <= latest + SLACK:
                need += to_kwh[node]
                if need <= kwh + SLACK:
                    least = left = km
                elif not stuck:
                    least, left = km, km + 2 * km * (need - kwh) / need
        return least, left

    def _time(self, pending: int, node: int, minute: float, kwh: float) -> tuple[float, float]:
        least = left = math.inf
        stuck = self._wear_to_charger[node] * self._kwh_per_wear > kwh + SLACK
        for _, to_min, to_kwh, _, minutes, need, latest, floor in self._tails.of(pending):
            if minute + to_min[node] > latest + SLACK:
                continue
            minutes += to_min[node]
            short, charging = need + to_kwh[node] - kwh, 0.0
            if short > SLACK:
                if stuck:
                    continue
                charging = short / self._gain_per_min
                slot = self._network.slot_minutes
                whole_slots = math.ceil(charging / slot - SLACK) * slot
                minutes += max(0.0, whole_slots - self._overlap(pending))
            end = max(minute + minutes, floor)
            if end < least - SLACK or (end < least + SLACK and minutes + charging < left):
                least, left = end, minutes + charging
        return (least if least <= self._vehicle.deadline_min + SLACK else math.inf), left

    def _renewable(self) -> Estimate:
        network, vehicle = self._network, self._vehicle
        best_kw = np.minimum(network.surplus_kw.max(axis=0, initial=0), vehicle.charge_kw)
        gains = best_kw[: network.slots_by(vehicle.deadline_min)] * vehicle.efficiency / 60
        from_slot = [*(np.cumsum(gains[::-1])[::-1] * network.slot_minutes).tolist(), 0.0]
        peaks = [*np.maximum.accumulate(gains[::-1])[::-1].tolist(), 0.0]
        last, headroom = len(gains), Headroom(network, vehicle)

        def estimate(pending: int, node: int, minute: float, kwh: float) -> tuple[float, float]:
            end, left = self._time(pending, node, minute, math.inf)
            if end == math.inf:
                return end, left
            busy = min(to[node] + rest for _, to, _, _, rest, *_ in self._tails.of(pending))
            span = vehicle.deadline_min - minute
            slot = min(network.first_slot(minute), last)
            gain = peaks[slot]
            free = network.slots_by(span - max(0.0, busy - self._overlap(pending)))
            most = min(from_slot[slot], gain * free * network.slot_minutes)
            if most > vehicle.full_kwh - kwh:
                most = min(most, headroom.most_kwh(pending, node, minute, kwh))
            return -most, left

        return estimate

    def _overlap(self, pending: int) -> float:
        """The minutes of service during which the vehicle could also charge."""
        if pending not in self._overlaps:
            self._overlaps[pending] = sum(m for bit, m in self._at_chargers if pending & bit)
        return self._overlaps[pending]
