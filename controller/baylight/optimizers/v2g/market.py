"""The operator's side of the problem: the signal, the garages' prices, and who parks when."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from baylight.arrays import Flags, Floats, Indices
from baylight.optimizers.v2g.problem import Problem


@dataclass(frozen=True)
class Signal:
    kw: Floats
    penalty_per_kw2: float

    def penalty(self, fleet_kw: Floats) -> float:
        """(21) and (25)."""
        return self.penalty_per_kw2 * float(np.square(self.kw + fleet_kw).sum())

    def price(self, fleet_kw: Floats) -> Floats:
        """What one more kW adds to the penalty, by slot."""
        return 2 * self.penalty_per_kw2 * (self.kw + fleet_kw)

    def least_cost(self, price: Floats) -> float:
        """The least that penalty − price × fleet power can be: the signal's part of a bound."""
        if not self.penalty_per_kw2:
            return 0.0
        return float(price @ self.kw - price @ price / (4 * self.penalty_per_kw2))

    def gap_for_variance(self, fleet_kw: Floats) -> float:
        """A gap in the objective small enough to put the variance within 5 % of the optimum's.

        The gap is at least penalty × |total − optimal total|², and (1 − √0.0005)⁻² < 1.05.
        """
        return 5e-4 * self.penalty_per_kw2 * len(self.kw) * float(np.var(self.kw + fleet_kw))


@dataclass(frozen=True)
class Stay:
    """All that the operator must know of a vehicle to give it a space."""

    vehicle: str
    arrive_slot: int
    depart_slot: int
    garages: frozenset[str]


@dataclass(frozen=True)
class Market:
    """Costs are those of (29) divided by its charging weight.

    `stay_cost` and `reach` are by vehicle and garage. `price_per_kw` is for one slot, by garage.
    """

    signal: Signal
    garages: tuple[str, ...]
    capacity: Indices
    price_per_kw: Floats
    vehicles: tuple[str, ...]
    arrive_slot: Indices
    depart_slot: Indices
    reach: Flags
    stay_cost: Floats

    @classmethod
    def of(cls, problem: Problem, stays: Sequence[Stay]) -> "Market":
        """Reads nothing of the problem's vehicles."""
        garages, weight = problem.garages, problem.computing_weight / problem.charging_weight
        per_hour = [
            garage.parking_per_hour - weight * problem.compute_profit_per_hour(garage)
            for garage in garages
        ]
        arrive = np.array([stay.arrive_slot for stay in stays], np.intp)
        depart = np.array([stay.depart_slot for stay in stays], np.intp)
        reach = [[garage.id in stay.garages for garage in garages] for stay in stays]
        return cls(
            signal=Signal(np.array(problem.signal_kw), problem.penalty_per_kw2),
            garages=tuple(garage.id for garage in garages),
            capacity=np.array([garage.capacity for garage in garages], np.intp),
            price_per_kw=np.array([g.energy_per_kwh * problem.slot_hours for g in garages]),
            vehicles=tuple(stay.vehicle for stay in stays),
            arrive_slot=arrive,
            depart_slot=depart,
            reach=np.array(reach, bool).reshape(len(stays), len(garages)),
            stay_cost=np.outer((depart - arrive) * problem.slot_hours, per_hour),
        )

    def cost(self, garage: Indices, power_kw: Floats, wear: float) -> float:
        staying = self.stay_cost[np.arange(len(garage)), garage].sum()
        energy = self.price_per_kw[garage] @ power_kw.sum(axis=1)
        return float(staying + energy) + wear + self.signal.penalty(power_kw.sum(axis=0))


def stays_of(problem: Problem) -> list[Stay]:
    ids = [garage.id for garage in problem.garages]
    return [
        Stay(car.id, car.arrive_slot, car.depart_slot, frozenset(filter(car.reaches, ids)))
        for car in problem.vehicles
    ]
