"""What a lot offers for the next few minutes. The signal has no part in making it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from baylight.arrays import Floats
from baylight.live.charging.surroundings import Outlet
from baylight.live.regulation.cars import Car, Reach
from baylight.live.regulation.split import Band

FILL = 0.95
"""The share of the wiring that is offered, so that a restless building does not undo each offer."""
CATCH_UP = 0.85
"""The share of the wiring within which all cars must be able to finish, after the offer."""
LEAST_KW = 1


class Lender(NamedTuple):
    car: Car
    outlet: Outlet
    reach: Reach


class Room(NamedTuple):
    """On each bound of the wiring, beside the building and the cars that follow their plan."""

    imports: Floats
    exports: Floats


@dataclass(frozen=True, slots=True)
class Offer:
    """The cars in `bands` draw `baseline_kw` less `capacity_kw` times the signal."""

    baseline_kw: float = 0
    capacity_kw: float = 0
    bands: dict[str, Band] = field(default_factory=dict)
    """By session, the most pressed for time first."""

    @property
    def shares(self) -> dict[str, float]:
        """Each car's part in it, by the width of its band."""
        widths_kw = {session: band.high_kw - band.low_kw for session, band in self.bands.items()}
        whole_kw = sum(widths_kw.values())
        return {session: kw / whole_kw for session, kw in widths_kw.items() if kw}

    def holds(self, lenders: Mapping[str, Lender], room: Room) -> bool:
        """Whether every car can still go to either end of its band, and all at once."""
        imports, exports = room
        for session, band in self.bands.items():
            if session not in lenders:
                return False
            _, outlet, reach = lenders[session]
            if band.high_kw > reach.take_kw or -band.low_kw > reach.give_kw:
                return False
            imports = imports - outlet.load_per_kw * band.high_kw
            exports = exports + outlet.load_per_kw * min(band.low_kw, 0)
        return bool(min(imports.min(), exports.min()) >= 0)


def make_offer(lenders: Sequence[Lender], room: Room, max_kw: float) -> Offer:
    """Nothing, unless the cars could all still finish at steady rates, whatever the signal does."""
    steady = sum(each.outlet.load_per_kw * each.reach.steady_kw for each in lenders)
    if np.any(steady > CATCH_UP * room.imports):
        return Offer()
    planned_kw = sum(each.car.planned_kw or 0 for each in lenders)
    steady_kw = sum(each.reach.steady_kw for each in lenders)
    bands = _bands(lenders, room, planned_kw)
    low_kw = sum(band.low_kw for band in bands.values())
    high_kw = sum(band.high_kw for band in bands.values())
    # The plan knows the prices, so the baseline is never above it. It is below only to make room.
    middle_kw = max((low_kw + high_kw) / 2, high_kw - max_kw)
    baseline_kw = min(planned_kw, max(middle_kw, steady_kw))
    capacity_kw = min(baseline_kw - low_kw, high_kw - baseline_kw, max_kw)
    return Offer(baseline_kw, capacity_kw, bands) if capacity_kw >= LEAST_KW else Offer()


def _bands(lenders: Sequence[Lender], room: Room, planned_kw: float) -> dict[str, Band]:
    """Cars that only charge are started until the middle of their bands is what the plan wants."""
    imports, exports = FILL * room.imports, FILL * room.exports
    ranked = sorted(lenders, key=lambda each: -each.reach.steady_kw / each.outlet.max_kw)
    lows_kw = {
        car.session: -_take(exports, outlet, reach.give_kw) for car, outlet, reach in ranked[::-1]
    }
    bands, middle_kw = {}, 0.0
    for car, outlet, reach in ranked:
        low_kw = lows_kw[car.session]
        high_kw = _take(imports, outlet, reach.take_kw) if low_kw or middle_kw < planned_kw else 0
        if high_kw and not low_kw:
            low_kw = outlet.min_kw
        bands[car.session] = Band(low_kw, high_kw, outlet.min_kw)
        middle_kw += (low_kw + high_kw) / 2
    return bands


def _take(left: Floats, outlet: Outlet, wanted_kw: float) -> float:
    """As much of this as fits, which is taken out of `left`."""
    behind = outlet.load_per_kw > 0
    power_kw = min(wanted_kw, float((left[behind] / outlet.load_per_kw[behind]).min()))
    if power_kw < outlet.min_kw:
        return 0
    left -= outlet.load_per_kw * power_kw
    return power_kw
