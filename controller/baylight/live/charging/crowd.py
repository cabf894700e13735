"""When the lot will be short of power, and what promises must leave for those who have none."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from baylight.arrays import Flags, Floats
from baylight.live.charging.cars import PluggedCar
from baylight.live.charging.day_ahead import Waves
from baylight.live.charging.lot_ahead import LotAhead
from baylight.live.charging.periods import HOUR_S
from baylight.live.charging.surroundings import Limits
from baylight_gateway.site.charging import Charging

LEAST_SHARE = 0.3


@dataclass(frozen=True, eq=False)
class Crowd:
    crowded: Flags
    """By period, like the next: whether all the cars, charging evenly, pass the lot's room."""
    kept_kw: Floats
    """What no new promise may book: the even load of the cars still to come and of those whose
    drivers asked for nothing, or their share where there is not room for all.
    """


def crowd_of(
    lot: LotAhead,
    waves: Waves,
    cars: Sequence[PluggedCar],
    limits: Limits,
    settings: Charging,
    punctual_share: float,
) -> Crowd:
    periods = lot.periods
    arrived_at, leave_at, need_kwh = as_stated(cars, settings).T
    most_kw = np.array([limits.outlet(car.space, car.phases).max_kw for car in cars])
    even_kw = np.minimum(need_kwh * HOUR_S / np.maximum(leave_at - arrived_at, 1), most_kw)
    here = periods.hours_before(leave_at) / periods.hours
    silent = np.array([car.leave_at is None or car.need_kwh is None for car in cars])
    later_kw = waves.even_kw() @ waves.presence(periods)
    all_kw, unheard_kw = even_kw @ here + later_kw, (even_kw * silent) @ here + later_kw
    # A promise to a driver who stays on, or needs less, takes the rush from one who will not.
    share = settings.promise_share or max(punctual_share, LEAST_SHARE)
    share_kw = lot.room_kw * np.maximum(unheard_kw / np.maximum(all_kw, 1e-6), 1 - share)
    # A lone car that asks for more than the lot has crowds nobody out.
    crowded = (all_kw > lot.room_kw) & (all_kw > (even_kw[:, None] * here).max(axis=0))
    return Crowd(crowded, np.where(crowded, share_kw, unheard_kw))


def as_stated(cars: Sequence[PluggedCar], settings: Charging) -> Floats:
    """A row of arrival, departure and need for each car, with the defaults for what is unstated."""
    stay_s = settings.default_stay_hours * HOUR_S
    rows = [
        (
            car.arrived_at,
            max(car.leave_at or car.arrived_at + stay_s, car.arrived_at),
            settings.default_need_kwh if car.need_kwh is None else car.need_kwh,
        )
        for car in cars
    ]
    return np.array(rows, float).reshape(-1, 3)
