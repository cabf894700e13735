"""The fleet's best power at given prices of energy, true to the real efficiencies.

Where energy is a burden and a battery is full, the convex model charges and discharges in one slot
to burn it. A real vehicle cannot, so each slot is then given one direction and solved again.
"""

from dataclasses import dataclass

import numpy as np

from baylight.arrays import Floats
from baylight.optimizers.answer import Stopwatch
from baylight.optimizers.v2g.batteries import Batteries
from baylight.optimizers.v2g.interior import Optimum, minimise
from baylight.optimizers.v2g.market import Signal

_MOST_TURNS = 8


@dataclass(frozen=True)
class Dispatch:
    """`least_cost` is a bound by vehicle, at its price of energy plus `signal_price`, if known."""

    power_kw: Floats
    wear: float
    signal_price: Floats
    least_cost: Floats | None = None


def dispatch(
    batteries: Batteries, signal: Signal, price_per_kw: Floats, watch: Stopwatch
) -> Dispatch:
    prices = price_per_kw[:, None]

    def cost(power_kw: Floats) -> float:
        energy = price_per_kw @ power_kw.sum(axis=1) + batteries.wear(power_kw).sum()
        return float(energy) + signal.penalty(power_kw.sum(axis=0))

    relaxed = minimise(batteries, prices, signal=signal)
    signal_price = signal.price(relaxed.power_kw.sum(axis=0))
    least_cost = batteries.least_cost(prices + signal_price, relaxed.limit_price)
    bound = float(least_cost.sum()) + signal.least_cost(signal_price)
    best = batteries.feasible(relaxed.power_kw)
    enough = max(2e-4 * abs(bound), 2 * signal.gap_for_variance(best.sum(axis=0)))

    burning = batteries.overfill_kwh(relaxed.power_kw) > 1e-3
    if burning.any() and cost(best) - bound > enough:
        power_kw = batteries.feasible(_take_turns(batteries, relaxed))
        wish = -(prices + signal_price)
        for _ in range(_MOST_TURNS):
            if watch.expired:
                break
            # The last plan keeps its directions, so it stays feasible. Idle slots may turn round.
            charging = np.where(np.abs(power_kw) > 1e-3, power_kw, wish) > 0
            one_way = batteries.one_way(charging, ~charging)
            found = minimise(one_way, prices, signal=signal)
            before, power_kw = cost(power_kw), batteries.feasible(found.power_kw)
            best = min(best, power_kw, key=cost)
            if min(cost(best) - bound, 4 * (before - cost(power_kw))) <= enough:
                break
            wish = np.where(charging, -1.0, 1.0)
    return Dispatch(best, float(batteries.wear(best).sum()), signal_price, least_cost)


def _take_turns(batteries: Batteries, relaxed: Optimum) -> Floats:
    """Share each slot's discharging among the vehicles most behind with theirs. The rest charge."""
    charging, discharging = relaxed.shares(batteries)
    busy = charging + discharging
    mixed = np.minimum(charging, discharging) > 1e-3
    power_kw = relaxed.power_kw
    behind, owed_kw = np.zeros(len(batteries)), 0.0
    for slot in np.flatnonzero(mixed.any(axis=0)):
        cars = np.flatnonzero(mixed[:, slot])
        behind[cars] += discharging[cars, slot]
        cars = cars[np.argsort(-behind[cars] / busy[cars, slot], kind="stable")]
        out_kw = busy[cars, slot] * batteries.discharge_kw[cars, slot]
        owed_kw += relaxed.discharge_kw[cars, slot].sum()
        chosen = out_kw.cumsum() - out_kw / 2 <= owed_kw
        owed_kw -= out_kw[chosen].sum()
        behind[cars] -= chosen * busy[cars, slot]
        in_kw = busy[cars, slot] * batteries.charge_kw[cars, slot]
        power_kw[cars, slot] = np.where(chosen, -out_kw, in_kw)
    return power_kw
