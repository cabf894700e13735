"""Prices that also rise with each vehicle that takes a slot: an augmented Lagrangian of (12)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from baylight.arrays import Floats, Ints
from baylight.optimizers.parking.problem import Problem


@dataclass
class Crowding:
    """`fee` prices capacity and `reward` demand, a row a facility. Vehicles are never read."""

    lots: Problem
    fee: Floats
    reward: Floats
    stiffness: float

    def price(self, others: Ints, facilities: Any = slice(None)) -> Floats:
        """Of one more vehicle in each slot of these facilities, beside so many others."""
        over = others + 0.5 - self.lots.capacity[facilities]
        under = self.lots.demand[facilities] - others - 0.5
        fee = np.maximum(self.fee[facilities] + self.stiffness * over, 0)
        return np.asarray(fee - np.maximum(self.reward[facilities] + self.stiffness * under, 0))

    def update(self, load: Ints, growth: float) -> None:
        self.fee = np.maximum(self.fee + self.stiffness * (load - self.lots.capacity), 0)
        self.reward = np.maximum(self.reward + self.stiffness * (self.lots.demand - load), 0)
        self.stiffness *= growth


def first_stiffness(load: Ints) -> float:
    """A slot's price should change by about 1 when its usual crowd doubles."""
    return 0.5 / max(float(load.mean()) if load.size else 0, 2)


def strict_price(lots: Problem, others: Ints, facilities: Any = slice(None)) -> Floats:
    """The price that puts capacity first, then demand, and parked slots last."""
    weight = lots.slots + 1.0
    full, short = others >= lots.capacity[facilities], others < lots.demand[facilities]
    return np.where(full, 1 + 2 * weight**2, -weight * short)
