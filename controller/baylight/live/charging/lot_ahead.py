"""The lot in each period ahead: room, prices, sun and peaks."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from baylight.arrays import Floats
from baylight.live.charging.periods import Periods
from baylight.live.charging.surroundings import Limits, Market
from baylight.optimizers.charging.rolling import PeakCharge

Peaks = float | Mapping[str, float]
"""The billing period's highest import so far: one figure, or one for each demand charge."""


@dataclass(frozen=True, eq=False)
class LotAhead:
    periods: Periods
    room: Floats
    sure_room: Floats
    """Without the sun, on which no promise may rest."""
    room_kw: Floats
    """For all cars together, under the lot's limit and its peaks."""
    other_kw: Floats
    """The building's load less its solar."""
    buy_per_kwh: Floats
    export_per_kwh: float
    sell_per_kwh: float
    peak_charges: tuple[PeakCharge, ...]

    @property
    def now(self) -> float:
        return float(self.periods.starts[0])


def look_ahead(
    periods: Periods,
    limits: Limits,
    market: Market,
    building_kw: Floats | None,
    drawing: Collection[str],
    peaks: Peaks,
    targets_kw: Mapping[str, float] | None,
) -> LotAhead:
    """`building_kw` is by slot and before solar, or None where nothing meters it. With no
    `targets_kw`, demand charges are left out.
    """
    times, now = periods.slot_middles, periods.starts[0]
    solar_kw = market.solar_kw(np.append(now, times[1:]))
    load_kw = np.zeros(len(times)) if building_kw is None else building_kw
    other_kw = periods.mean(load_kw - solar_kw)
    # A gateway with no meter cannot see the sun, and so never lends it to the chargers.
    metered_kw = load_kw if building_kw is None else load_kw - solar_kw
    highest_kw = np.maximum.reduceat(metered_kw, periods.first_slots)
    sunless_kw = np.maximum(np.maximum.reduceat(load_kw, periods.first_slots), 0)

    room_kw = limits.limit_kw - highest_kw
    charges = []
    this_bill = periods.starts < market.billed_until(now)
    for charge in market.demand_charges(now):
        if targets_kw is None:
            break
        applies = periods.mean(charge.applies(times).astype(float)) > 0
        so_far_kw = peaks.get(charge.name, 0) if isinstance(peaks, Mapping) else peaks
        target_kw = targets_kw.get(charge.name, 0) + sunless_kw[applies].max(initial=0)
        for when, free_kw in ((this_bill, max(so_far_kw, target_kw)), (~this_bill, target_kw)):
            if (within := applies & when).any():
                charges.append(PeakCharge(within, free_kw, charge.price_per_kw))
                room_kw = np.where(within, np.minimum(room_kw, free_kw - other_kw), room_kw)
    return LotAhead(
        periods,
        limits.room(highest_kw, drawing),
        limits.room(sunless_kw),
        np.maximum(room_kw, 0),
        other_kw,
        periods.mean(market.buy_per_kwh(times)),
        market.export_per_kwh,
        market.sell_per_kwh,
        tuple(charges),
    )


def fillable(room: Floats, load_per_kw: Floats, min_kw: Floats) -> Floats:
    """Cars that cannot be given less than 6 A never fill a limit exactly between them."""
    if len(min_kw) < 2:
        return room
    return np.asarray(np.maximum(room - (load_per_kw * min_kw).max(axis=1, keepdims=True) / 2, 0))
