"""The cars that have yet to come, expected from the same kind of day in the last four weeks."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from baylight.arrays import Floats
from baylight.live.charging.cars import PluggedCar
from baylight.live.charging.history import LEARNED_DAYS, History, code, is_weekend
from baylight.live.charging.periods import HOUR_S, Periods
from baylight.live.charging.surroundings import Outlet

WAVE_S = 2 * HOUR_S
SHORT_STAY_S = 5 * HOUR_S
LEAST_CARS = 0.1
STEADYING_CARS = 8
"""Added to the cars seen and to those expected so far, so that one early car proves little."""

_VISIT = np.dtype(
    [
        ("arrive_at", float),
        ("leave_at", float),
        ("need_kwh", float),
        ("chance", float),
        ("driver", int),
        ("today", bool),
    ]
)


@dataclass(frozen=True, eq=False)
class Waves:
    """Groups of cars that come at about the same time and stay about as long."""

    arrive_at: Floats
    leave_at: Floats
    need_kwh: Floats
    cars: Floats
    car_kw: float
    load_per_kw: Floats
    """By limit. Like `car_kw`, it is the mean of the lot's chargers."""

    def even_kw(self) -> Floats:
        stay_h = (self.leave_at - self.arrive_at) / HOUR_S
        return np.minimum(self.need_kwh / stay_h, self.cars * self.car_kw)

    def presence(self, periods: Periods) -> Floats:
        """The share of each period (a column) that each wave is here for."""
        hours = periods.hours_before(self.leave_at) - periods.hours_before(self.arrive_at)
        return np.asarray(np.maximum(hours, 0) / periods.hours)


class DayAhead:
    def __init__(self, history: History, typical: Outlet) -> None:
        self._typical = typical
        self._history = history
        self._visits = np.empty(0, _VISIT)
        self._made_from: tuple[int, int] | None = None

    def waves(self, now: float, until: float, cars: Sequence[PluggedCar]) -> Waves:
        """A regular who has come today is not expected again, and a quiet day stays quiet."""
        today = self._history.day(now)
        visits = self._visits_around(today)
        gone = self._history.between(today, today + 1)
        here = [car for car in cars if self._history.day(car.arrived_at) == today]
        usual = visits["chance"][visits["arrive_at"] <= now].sum()
        busy = (len(gone) + len(here) + STEADYING_CARS) / (usual + STEADYING_CARS)

        visits = visits[(visits["arrive_at"] > now) & (visits["arrive_at"] < until)]
        chance = visits["chance"] * np.where(visits["today"], min(busy, 1.5), 1)
        came = {*gone["driver"].tolist(), *(code(car.driver) for car in here)} - {0}
        if came:
            chance[visits["today"] & np.isin(visits["driver"], [*came])] = 0
        stay_s = visits["leave_at"] - visits["arrive_at"]
        wave = 2 * (visits["arrive_at"] // WAVE_S - now // WAVE_S) + (stay_s > SHORT_STAY_S)
        wave = wave.astype(int)
        count = np.bincount(wave, chance)
        kept = count >= LEAST_CARS

        def total(values: Floats) -> Floats:
            return np.bincount(wave, chance * values)[kept].astype(float)

        return Waves(
            total(visits["arrive_at"]) / count[kept],
            total(visits["leave_at"]) / count[kept],
            total(visits["need_kwh"]),
            count[kept].astype(float),
            self._typical.max_kw,
            self._typical.load_per_kw,
        )

    def _visits_around(self, today: int) -> np.ndarray:
        """Each past session, moved to today and the next two days, with its chance of recurring."""
        past = self._history.between(today - LEARNED_DAYS, today)
        if self._made_from != (today, len(past)):
            self._made_from = (today, len(past))
            days = np.arange(past["day"].min(initial=today), today)
            parts = []
            for day in range(today, today + 3):
                like = past[is_weekend(past["day"]) == is_weekend(day)]
                part = np.empty(len(like), _VISIT)
                part["arrive_at"] = self._on_day(day, like["clock_h"])
                part["leave_at"] = self._on_day(day, like["clock_h"] + like["stay_h"])
                part["need_kwh"], part["driver"] = like["need_kwh"], like["driver"]
                part["chance"] = 1 / max((is_weekend(days) == is_weekend(day)).sum(), 1)
                part["today"] = day == today
                parts.append(part)
            self._visits = np.concatenate(parts)
        return self._visits

    def _on_day(self, day: int, clock_h: Floats) -> Floats:
        """Habits follow the clock, also on a day of 23 or 25 hours."""
        midnight = datetime(1970, 1, 1, tzinfo=self._history.zone) + timedelta(days=day)
        hours = np.arange(49.0)
        shift_s = [(midnight + timedelta(hours=h)).timestamp() - h * HOUR_S for h in hours]
        return np.asarray(clock_h * HOUR_S + np.interp(clock_h // 1, hours, shift_s))
