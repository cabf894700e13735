"""A value for each minute of the week, which may change with the season."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np

from baylight.arrays import Flags, Floats, Ints
from baylight.inputs.local_time import WallClock

MINUTES = 24 * 60
WEEKDAYS, WEEKEND, ALL_DAYS = range(5), range(5, 7), range(7)

Dates = Flags
"""By month and day of the month, both from 0."""

_REAL_DATES: Dates = np.greater.outer([31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31], range(31))


@dataclass(frozen=True)
class Rule:
    """A value from one minute of the day up to another, on some dates and weekdays."""

    value: float
    dates: Dates
    weekdays: Collection[int] = ALL_DAYS
    start_minute: int = 0
    end_minute: int = MINUTES
    """If it is not after the start, the rule holds in the day's early and late hours."""


@dataclass(frozen=True, eq=False)
class Timetable:
    profiles: Floats
    """A row of minutes for each kind of day."""
    profile_of: Ints
    """By month, day of the month and weekday."""

    @classmethod
    def flat(cls, value: float) -> "Timetable":
        return cls.of([], otherwise=value)

    @classmethod
    def of(cls, rules: Iterable[Rule], otherwise: float) -> "Timetable":
        """Where rules overlap, the later one holds."""
        profiles = [np.full(MINUTES, float(otherwise))]
        profile_of = np.zeros((12, 31, 7), dtype=np.int64)
        minute = np.arange(MINUTES)
        for rule in rules:
            days = rule.dates[:, :, None] & np.isin(ALL_DAYS, list(rule.weekdays))
            begun, unended = minute >= rule.start_minute, minute < rule.end_minute
            holds = begun & unended if rule.start_minute < rule.end_minute else begun | unended
            for old in np.unique(profile_of[days]):
                changed = np.where(holds, rule.value, profiles[old])
                if (profile_of[~days] == old).any():
                    profile_of[days & (profile_of == old)] = len(profiles)
                    profiles.append(changed)
                else:
                    profiles[old] = changed
        return cls(np.array(profiles), profile_of)

    def at(self, clock: WallClock) -> Floats:
        profile = self.profile_of[clock.month, clock.day_of_month, clock.weekday]
        return self.profiles[profile, clock.minute_of_day]

    def values(self) -> Floats:
        """Each value that ever holds, in order."""
        return np.unique(self.profiles[np.unique(self.profile_of[_REAL_DATES])])

    def first_gap(self) -> tuple[int, int, int, int] | None:
        """The first month, day, weekday and minute whose value is NaN, all from 0."""
        gaps = np.isnan(self.profiles)
        days = np.argwhere(np.asarray(gaps.any(axis=1))[self.profile_of] & _REAL_DATES[:, :, None])
        if len(days) == 0:
            return None
        month, day, weekday = map(int, days[0])
        return month, day, weekday, int(gaps[self.profile_of[month, day, weekday]].argmax())


def in_months(months: Iterable[int]) -> Dates:
    """January is 1."""
    return np.repeat(np.isin(range(1, 13), list(months))[:, None], 31, axis=1)


def between(first: tuple[int, int], last: tuple[int, int]) -> Dates:
    """From one (month, day) to another, both included. A season may wrap the new year."""
    date = np.add.outer(np.arange(1, 13) * 100, np.arange(1, 32))
    begun, unended = date >= first[0] * 100 + first[1], date <= last[0] * 100 + last[1]
    return np.asarray(begun & unended if first <= last else begun | unended)


def time_of_day(minute: int) -> str:
    return f"{minute // 60:02}:{minute % 60:02}"
