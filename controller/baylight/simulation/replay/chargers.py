"""Like chargers under one limit, and the batteries on them."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from baylight.arrays import Floats
from baylight.live.charging.surroundings import Outlet
from baylight.optimizers.charging.rolling.foresight import Taper

STEP_S = 60.0
STEP_H = STEP_S / 3600

TAPER_KWH = 4.0
LAST_SHARE = 0.15
"""Over its last `TAPER_KWH`, a battery's rate falls in a straight line to this share."""

_WHOLE_LOAD = np.ones(1)


@dataclass(frozen=True)
class Chargers:
    """These are also the planner's `Limits`."""

    limit_kw: float
    max_kw: float
    ideal: bool = False

    @property
    def min_kw(self) -> float:
        """6 A: on one phase of 208 to 240 V up to 7.7 kW, and on three of 230 V above."""
        volts = min(max(self.max_kw * 1000 / 32, 208), 240) if self.max_kw <= 7.7 else 3 * 230
        return 0.0 if self.ideal else min(6 * volts / 1000, self.max_kw)

    @property
    def taper(self) -> Taper | None:
        last_kw = LAST_SHARE * self.max_kw
        return None if self.ideal else Taper(last_kw, (self.max_kw - last_kw) / TAPER_KWH)

    def accepted_kw(self, lacks_kwh: Floats) -> Floats:
        """The most that each battery takes, on average, over the next step."""
        most_kwh = lacks_kwh
        if taper := self.taper:
            share = -math.expm1(-taper.kw_per_kwh * STEP_H)
            most_kwh = np.minimum(most_kwh, (lacks_kwh + taper.last_kw / taper.kw_per_kwh) * share)
        return np.minimum(most_kwh / STEP_H, self.max_kw)

    @property
    def spaces(self) -> tuple[str, ...]:
        return ("any",)

    def outlet(self, space: str, phases: int | None) -> Outlet:
        return Outlet(self.min_kw, self.max_kw, _WHOLE_LOAD)

    def room(self, building_kw: Floats, drawing: Collection[str] = ()) -> Floats:
        return np.maximum(self.limit_kw - building_kw, 0)[None, :]
