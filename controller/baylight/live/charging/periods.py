"""The time ahead: slots for the chargers, and fewer, longer periods for the LP."""

import math
from dataclasses import dataclass
from datetime import datetime, tzinfo
from functools import cached_property

import numpy as np

from baylight.arrays import Floats, Indices

HOUR_S = 3600.0
DAY_S = 24 * HOUR_S
WEEK_S = 7 * DAY_S

FINE_UNTIL_S = 600
QUARTERS_UNTIL_S = HOUR_S


@dataclass(frozen=True, eq=False)
class Periods:
    """Single slots at first, then quarters, hours and, past the horizon, quarter days.

    Edges lie on the clock, and time passing only adds to them. So what fitted the last plan's
    periods fits the next one's, which is why a promise that could be kept stays so.
    """

    slot_edges: Floats
    """From now on."""
    first_slots: Indices
    """Of each period."""
    shown_slots: int
    """How many lie within the horizon."""

    @classmethod
    def ahead(
        cls, now: float, slot_s: float, horizon_s: float, until: float, zone: tzinfo
    ) -> "Periods":
        # A first slot of under a second is too short to plan, so it joins the next.
        start = math.floor((now + 1) / slot_s) * slot_s
        span_s = min(max(until - start, horizon_s), WEEK_S)
        edges = start + slot_s * np.arange(math.ceil(span_s / slot_s) + 1, dtype=float)
        ahead_s = edges[:-1] - start
        # Prices change on the local hour, which in some zones is a UTC half hour.
        clock_s = edges[:-1] + utc_offset_s(now, zone) % HOUR_S
        begins = (
            (ahead_s <= FINE_UNTIL_S)
            | ((ahead_s <= QUARTERS_UNTIL_S) & (clock_s % 900 == 0))
            | ((ahead_s <= horizon_s) & (clock_s % HOUR_S == 0))
            | (clock_s % (6 * HOUR_S) == 0)
        )
        edges[0] = now
        return cls(edges, np.flatnonzero(begins), round(horizon_s / slot_s))

    @cached_property
    def starts(self) -> Floats:
        return self.slot_edges[self.first_slots]

    @cached_property
    def ends(self) -> Floats:
        return np.append(self.starts[1:], self.slot_edges[-1])

    @cached_property
    def hours(self) -> Floats:
        return (self.ends - self.starts) / HOUR_S

    @cached_property
    def slot_counts(self) -> Indices:
        return np.diff(self.first_slots, append=len(self.slot_edges) - 1)

    @cached_property
    def slot_middles(self) -> Floats:
        return (self.slot_edges[:-1] + self.slot_edges[1:]) / 2

    def mean(self, by_slot: Floats) -> Floats:
        return np.add.reduceat(by_slot, self.first_slots) / self.slot_counts

    def hours_before(self, times: Floats) -> Floats:
        """For each time (a row), how much of each period has passed by then."""
        return np.clip((times[:, None] - self.starts) / HOUR_S, 0, self.hours)


def utc_offset_s(at: float, zone: tzinfo) -> float:
    offset = datetime.fromtimestamp(at, zone).utcoffset()
    return offset.total_seconds() if offset else 0.0
