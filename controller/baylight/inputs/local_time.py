"""What the wall clock shows at many instants at once."""

from dataclasses import dataclass
from datetime import datetime, tzinfo

import numpy as np
from numpy.typing import ArrayLike

from baylight.arrays import Floats, Ints

DAY_S = 86_400
_QUARTER_HOUR_S = 900


@dataclass(frozen=True)
class WallClock:
    months_since_1970: Ints
    day_of_month: Ints
    """From 0, as is the weekday, which starts on Monday."""
    weekday: Ints
    minute_of_day: Ints

    @property
    def month(self) -> Ints:
        return self.months_since_1970 % 12


def offsets_s(times_s: ArrayLike, zone: tzinfo) -> Ints:
    """Clocks change only on a quarter hour, so the zone is asked once for each."""
    times = np.asarray(times_s, dtype=float)
    quarters, which = np.unique(times // _QUARTER_HOUR_S, return_inverse=True)
    offsets = [datetime.fromtimestamp(q * _QUARTER_HOUR_S, zone).utcoffset() for q in quarters]
    seconds = np.array([offset.total_seconds() if offset else 0 for offset in offsets], np.int64)
    return seconds[which].reshape(times.shape)


def wall_clock(times_s: ArrayLike, zone: tzinfo) -> WallClock:
    local_s = np.floor(np.asarray(times_s, float)).astype(np.int64) + offsets_s(times_s, zone)
    days = local_s // DAY_S
    months = days.astype("datetime64[D]").astype("datetime64[M]")
    return WallClock(
        months_since_1970=months.astype(np.int64),
        day_of_month=days - months.astype("datetime64[D]").astype(np.int64),
        weekday=(days + 3) % 7,
        minute_of_day=local_s % DAY_S // 60,
    )


def slot_samples(start_s: float, slot_s: float, count: int) -> Floats:
    """For each slot, a row of instants at most a minute apart, to take a mean over."""
    samples = max(1, int(np.ceil(slot_s / 60)))
    within_s = (np.arange(samples) + 0.5) * slot_s / samples
    return np.add.outer(start_s + slot_s * np.arange(count, dtype=float), within_s)
