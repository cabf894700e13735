"""The building's load in the hours ahead, from its meter's readings."""

from datetime import tzinfo

import numpy as np

from baylight.arrays import Floats
from baylight.live.charging.periods import DAY_S, HOUR_S, utc_offset_s

KEPT_HOURS = 7 * 24


class Building:
    """Each hour of the day is expected at its highest of the past week, since promises rest on it.

    The next hour, and any hour not yet seen, is expected at the present reading.
    """

    def __init__(self, zone: tzinfo) -> None:
        self._zone = zone
        self._highest_kw: dict[int, float] = {}

    def read(self, now: float, load_kw: float) -> None:
        hour = int((now + utc_offset_s(now, self._zone)) // HOUR_S)
        if hour not in self._highest_kw:
            kept = self._highest_kw.items()
            self._highest_kw = {past: kw for past, kw in kept if 0 < hour - past < KEPT_HOURS}
        self._highest_kw[hour] = max(load_kw, self._highest_kw.get(hour, load_kw))

    def load_kw(self, now: float, present_kw: float, times: Floats) -> Floats:
        by_hour = np.full(24, np.nan)
        hours = np.fromiter(self._highest_kw, int) % 24
        np.fmax.at(by_hour, hours, np.fromiter(self._highest_kw.values(), float))
        clock_s = (times + utc_offset_s(now, self._zone)) % DAY_S
        usual_kw = by_hour[(clock_s // HOUR_S).astype(int)]
        return np.where(np.isnan(usual_kw) | (times < now + HOUR_S), present_kw, usual_kw)
