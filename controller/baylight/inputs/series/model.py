"""A quantity that holds a value for each of many spans of time."""

from dataclasses import dataclass
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import ArrayLike

from baylight.arrays import Flags, Floats, Ints
from baylight.inputs.local_time import DAY_S, offsets_s, slot_samples

_NEARBY_DAYS = (-1, 1, -2, 2, -3, 3, -7, 7)


@dataclass(frozen=True, eq=False)
class Series:
    """Spans are in order and do not overlap, but may leave gaps."""

    starts_s: Floats
    ends_s: Floats
    values: Floats
    zone: ZoneInfo
    otherwise: float | None = None
    """For a time of day that no day nearby has. Without it, the last value before then."""

    def at(self, times_s: ArrayLike) -> Floats:
        """Where there is no value, that of the same time on the most similar day."""
        times = np.asarray(times_s, dtype=float)
        index, found = self._find(times.ravel())
        if not found.all():
            lacking = ~found
            index[lacking], found[lacking] = self._borrow(times.ravel()[lacking])
        values = self.values[index]
        if self.otherwise is not None:
            values[~found] = self.otherwise
        return values.reshape(times.shape)

    def gap_warning(self, what: str, start_s: float, end_s: float) -> str | None:
        held_s = np.clip(self.ends_s, start_s, end_s) - np.clip(self.starts_s, start_s, end_s)
        missing_hours = (end_s - start_s - float(held_s.sum())) / 3600
        if missing_hours < 1 / 60:
            return None
        return (
            f"The file of {what} runs from {self._day(self.starts_s[0])} to"
            f" {self._day(self.ends_s[-1] - 1)} and lacks {missing_hours:,.1f} of the hours from"
            f" {self._day(start_s)} to {self._day(end_s)}. For those, the same time on its most"
            " similar day is used."
        )

    def slot_means(self, start_s: float, slot_s: float, count: int) -> Floats:
        return np.asarray(self.at(slot_samples(start_s, slot_s, count)).mean(axis=1))

    def _find(self, times_s: Floats) -> tuple[Ints, Flags]:
        index = np.maximum(np.searchsorted(self.starts_s, times_s, side="right") - 1, 0)
        return index, (self.starts_s[index] <= times_s) & (times_s < self.ends_s[index])

    def _borrow(self, times_s: Floats) -> tuple[Ints, Flags]:
        moved_s = self._same_clock(times_s, self._days_to_move(times_s))
        index, found = self._find(moved_s)
        for days in _NEARBY_DAYS:
            if found.all():
                break
            other, exists = self._find(self._same_clock(moved_s, days))
            index = np.where(~found & exists, other, index)
            found |= exists
        return index, found

    def _days_to_move(self, times_s: Floats) -> Floats:
        """To the same season and weekday of another year, or else to the first or last day."""
        early = np.maximum(np.ceil((self.starts_s[0] - times_s) / DAY_S), 0)
        late = np.maximum(np.floor((times_s - self.ends_s[-1]) / DAY_S) + 1, 0)
        nearest = early - late
        years = np.sign(nearest) * np.ceil(np.abs(nearest) / 365.25)
        seasonal = np.round(years * 365.25 / 7) * 7
        _, exists = self._find(times_s + seasonal * DAY_S)
        return np.asarray(np.where(exists & (np.abs(nearest) > 7), seasonal, nearest))

    def _same_clock(self, times_s: Floats, days: Floats | int) -> Floats:
        moved_s = times_s + days * DAY_S
        return moved_s + offsets_s(times_s, self.zone) - offsets_s(moved_s, self.zone)

    def _day(self, time_s: float) -> str:
        return f"{datetime.fromtimestamp(time_s, self.zone):%Y-%m-%d}"
