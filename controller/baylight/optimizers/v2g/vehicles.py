"""What an operator may ask of the vehicles, and their answers, worked from their own data alone."""

from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from baylight.arrays import Flags, Floats
from baylight.optimizers.v2g.batteries import Batteries
from baylight.optimizers.v2g.interior import Optimum, minimise

# convex: a plan may burn energy, and then says so. alternate: such a vehicle charges and discharges
# in alternate slots instead. directed: each slot keeps the direction that the wish has.
Stage = Literal["convex", "alternate", "directed"]


@dataclass(frozen=True)
class Proposals:
    """A plan is feasible unless it is `burning`."""

    power_kw: Floats
    wear: Floats
    burning: Flags


class Vehicles(Protocol):
    """Prices go in, and plans or prices come out. Arrays have a row a vehicle."""

    def propose(self, price_per_kw: Floats, wish_kw: Floats, rho: float, stage: Stage) -> Proposals:
        """(34a): the plan of least cost + rho / 2 × |plan − wish|²."""

    def quote(self, prices_per_kw: Floats, signal_price: Floats) -> Floats:
        """For each of a few prices of energy, a cost that none of the vehicle's plans beats."""


@dataclass(frozen=True)
class LocalVehicles:
    """A whole fleet in one process, or one vehicle in its own."""

    batteries: Batteries

    def propose(self, price_per_kw: Floats, wish_kw: Floats, rho: float, stage: Stage) -> Proposals:
        batteries = allowed = self.batteries
        if stage == "directed":
            near_kw = batteries.feasible(wish_kw)
            charging = np.where(np.abs(near_kw) > 1e-3, near_kw, wish_kw) > 0
            allowed = batteries.one_way(charging, ~charging)
        prices = price_per_kw[:, None] - rho * wish_kw
        best = minimise(allowed, prices, stiffness=rho, precision=1e-8)
        power_kw = best.power_kw
        burning = batteries.overfill_kwh(power_kw) > 1e-2
        if stage == "alternate":
            power_kw[burning] = _alternate(batteries, best)[burning]
        burning &= stage == "convex"
        power_kw = np.where(burning[:, None], power_kw, batteries.feasible(power_kw))
        return Proposals(power_kw, batteries.wear(power_kw), burning)

    def quote(self, prices_per_kw: Floats, signal_price: Floats) -> Floats:
        quotes = []
        for price in prices_per_kw:
            prices = np.broadcast_to(price + signal_price, self.batteries.charge_kw.shape)
            limit_price = minimise(self.batteries, prices, precision=1e-8).limit_price
            quotes.append(self.batteries.least_cost(prices, limit_price))
        return np.column_stack(quotes)


def _alternate(batteries: Batteries, best: Optimum) -> Floats:
    """Spend each slot's busy share one way, and discharge whenever half a slot of it is owed."""
    charging, discharging = best.shares(batteries)
    busy = charging + discharging
    # Each starts at a point of its own in the cycle, or the whole fleet would swing together.
    owed = batteries.floor_kwh.max(axis=1) * 1000 / np.pi % 1 - 0.5
    out = np.zeros(busy.shape, bool)
    for slot in range(busy.shape[1]):
        owed += discharging[:, slot]
        out[:, slot] = owed > busy[:, slot] / 2
        owed -= out[:, slot] * busy[:, slot]
    return busy * np.where(out, -batteries.discharge_kw, batteries.charge_kw)
