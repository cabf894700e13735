"""The lot's recent sessions, as columns."""

import math
import zlib
from collections.abc import Iterable
from datetime import tzinfo

import numpy as np
from numpy.typing import NDArray

from baylight.live.charging.cars import PastSession
from baylight.live.charging.periods import DAY_S, HOUR_S, utc_offset_s

KEPT_DAYS = 90
LEARNED_DAYS = 28
"""How far back the days ahead, and the month's peak, are expected from."""
KEPT_SESSIONS = 20_000

Sessions = NDArray[np.void]

_COLUMNS = np.dtype(
    [
        ("arrived_at", float),
        ("day", int),  # Local days since 1970.
        ("clock_h", float),
        ("stay_h", float),
        ("need_kwh", float),
        ("stated_stay_h", float),  # NaN where nothing was stated, like the next.
        ("stated_kwh", float),
        ("driver", int),  # 0 where unknown, like the next.
        ("space", int),
    ]
)


class History:
    def __init__(self, zone: tzinfo) -> None:
        self.zone = zone
        self.sessions: Sessions = np.empty(0, _COLUMNS)
        """In order of arrival."""

    def add(self, past: Iterable[PastSession]) -> None:
        """A car that took nothing or only stopped by says nothing about needs, and is left out."""
        new = self.columns(
            session
            for session in past
            if 60 <= session.left_at - session.arrived_at < math.inf
            and 0 < session.energy_kwh < 2000
        )
        if len(new):
            merged = np.concatenate([self.sessions, new])
            merged = merged[np.argsort(merged["arrived_at"], kind="stable")[-KEPT_SESSIONS:]]
            self.sessions = merged[merged["day"] > merged["day"][-1] - KEPT_DAYS]

    def columns(self, past: Iterable[PastSession]) -> Sessions:
        return np.array([self._row(session) for session in past], _COLUMNS)

    def day(self, at: float) -> int:
        return int((at + utc_offset_s(at, self.zone)) // DAY_S)

    def between(self, first_day: int, end_day: int) -> Sessions:
        first, end = np.searchsorted(self.sessions["day"], [first_day, end_day])
        return self.sessions[first:end]

    def _row(self, session: PastSession) -> tuple[float, ...]:
        arrived_at, stated_leave_at = session.arrived_at, session.stated_leave_at
        day, clock_s = divmod(arrived_at + utc_offset_s(arrived_at, self.zone), DAY_S)
        stated_stay_h = math.nan
        if stated_leave_at is not None and stated_leave_at > arrived_at:
            stated_stay_h = (stated_leave_at - arrived_at) / HOUR_S
        return (
            arrived_at,
            int(day),
            clock_s / HOUR_S,
            (session.left_at - arrived_at) / HOUR_S,
            session.energy_kwh,
            stated_stay_h,
            session.stated_need_kwh or math.nan,
            code(session.driver),
            code(session.space),
        )


def code(name: str | None) -> int:
    """A number for a name, so that no table of every card ever seen has to be kept."""
    return 0 if name is None else 1 + zlib.crc32(name.encode(errors="replace"))


def is_weekend(day: NDArray[np.int_] | int) -> NDArray[np.bool_]:
    # 1 January 1970 was a Thursday.
    return np.asarray((day + 3) % 7 >= 5)
