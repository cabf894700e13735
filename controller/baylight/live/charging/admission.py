"""What can be promised to one more car, beside all earlier promises and the cars still to come."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from baylight.arrays import Floats
from baylight.live.charging.cars import PluggedCar, Promise
from baylight.live.charging.day_ahead import Waves
from baylight.live.charging.demand import owed_kwh
from baylight.live.charging.habits import Habits
from baylight.live.charging.intake import Intake
from baylight.live.charging.lot_ahead import LotAhead
from baylight.live.charging.periods import HOUR_S
from baylight.live.charging.surroundings import Limits, Outlet
from baylight.live.charging.taper import latest_kw
from baylight.optimizers.charging.rolling import Problem, solve
from baylight_gateway.site.charging import Charging

MARGIN = 0.999
"""Promises stay just inside the limits, so that rounding cannot break one."""
LEAST_SHARE = 0.3
COMMON_THREE_PHASE_KW = 11.0


class Admission:
    def __init__(self, settings: Charging, limits: Limits, intake: Intake, habits: Habits) -> None:
        self._settings, self._limits, self._intake = settings, limits, intake
        self._habits = habits
        self._phases_unseen: set[str] = set()

    def admit(self, lot: LotAhead, waves: Waves, cars: Sequence[PluggedCar]) -> list[PluggedCar]:
        """A promise stands until its driver asks for something else. It may grow once, when a car
        that had to be taken for a single-phase one shows more phases.
        """
        admitted = [car if _still_asked(car) else replace(car, promise=None) for car in cars]
        for row, car in enumerate(admitted):
            if car.leave_at is None or car.need_kwh is None or car.leave_at <= lot.now:
                continue
            may_grow = car.session in self._phases_unseen and (car.phases or 0) > 1
            if car.promise is None or (may_grow and car.promise.kwh < car.need_kwh):
                others = admitted[:row] + admitted[row + 1 :]
                kwh = self.promisable_kwh(lot, waves, others, car, car.leave_at, car.need_kwh)
                kwh = max(kwh, car.promise.kwh if car.promise else 0)
                admitted[row] = replace(car, promise=Promise(kwh, car.leave_at, car.need_kwh))
        self._phases_unseen = {car.session for car in cars if car.phases is None}
        return admitted

    def promisable_kwh(
        self,
        lot: LotAhead,
        waves: Waves,
        others: Sequence[PluggedCar],
        car: PluggedCar,
        by: float,
        need_kwh: float,
    ) -> float:
        """Over the whole session: all that is asked, or else a whole number of tenths."""
        asked_kwh = need_kwh - car.delivered_kwh
        if asked_kwh <= 0:
            return need_kwh
        others = [other for other in others if not self._intake.is_full(other)]
        owed = owed_kwh(lot.now, others)
        cars = [*(other for other, kwh in zip(others, owed, strict=True) if kwh), car]
        outlets = [self._limits.outlet(each.space, each.phases or 1) for each in cars]
        outlets[-1] = replace(outlets[-1], max_kw=self._sure_kw(car, outlets[-1]))
        due_at = np.array([*(each.leave_at for each in cars[:-1]), by], float)
        min_kw, full_kw = np.array([(outlet.min_kw, outlet.max_kw) for outlet in outlets]).T
        kwh = np.r_[owed[owed > 0], asked_kwh]
        left_kwh = np.array([(each.need_kwh or 0) - each.delivered_kwh for each in cars])
        left_kwh = np.maximum(left_kwh, kwh)
        start_at = np.maximum([each.arrived_at for each in cars], lot.now)
        mean_kw, most_kw = latest_kw(
            lot.periods, due_at, full_kw, min_kw, left_kwh, left_kwh - kwh, start_at
        )
        hours = lot.periods.hours_before(due_at)
        hours[-1] = np.maximum(hours[-1] - lot.periods.hours_before(np.r_[car.arrived_at])[0], 0)
        # A period is booked at its highest power, which its first slots will need.
        hours *= mean_kw / np.maximum(most_kw, 1e-9)
        kept_kw = self._kept_kw(lot, waves, [*others, replace(car, leave_at=by, need_kwh=need_kwh)])
        problem = self._problem(lot, waves, outlets, most_kw, hours, kwh, kept_kw)
        more_kwh = float(solve(problem).power_kw[-2] @ hours[-1])
        if more_kwh > asked_kwh - 1e-6:
            return need_kwh
        return math.floor((car.delivered_kwh + more_kwh) * 10 + 1e-6) / 10

    def _sure_kw(self, car: PluggedCar, outlet: Outlet) -> float:
        """Few cars take all that a three-phase charger gives, so one must show that it does."""
        single_kw = self._limits.outlet(car.space, 1).max_kw
        return min(outlet.max_kw, max(single_kw, COMMON_THREE_PHASE_KW, car.power_kw))

    def _kept_kw(self, lot: LotAhead, waves: Waves, cars: Sequence[PluggedCar]) -> Floats:
        """What no new promise may book, by period: the even load of the cars still to come and of
        those whose drivers asked for nothing, or their share where there is not room for all.
        """
        settings, periods = self._settings, lot.periods
        arrived_at, leave_at, need_kwh = as_stated(cars, settings).T
        most_kw = np.array([self._limits.outlet(car.space, car.phases).max_kw for car in cars])
        even_kw = np.minimum(need_kwh * HOUR_S / np.maximum(leave_at - arrived_at, 1), most_kw)
        here = periods.hours_before(leave_at) / periods.hours
        silent = np.array([car.leave_at is None or car.need_kwh is None for car in cars])
        later_kw = waves.even_kw() @ waves.presence(periods)
        all_kw, unheard_kw = even_kw @ here + later_kw, (even_kw * silent) @ here + later_kw
        # A promise to a driver who stays on, or needs less, takes the rush from one who will not.
        share = settings.promise_share or max(self._habits.punctual_share(), LEAST_SHARE)
        share_kw = lot.room_kw * np.maximum(unheard_kw / np.maximum(all_kw, 1e-6), 1 - share)
        # A lone car that asks for more than the lot has crowds nobody out.
        crowded = (all_kw > lot.room_kw) & (all_kw > (even_kw[:, None] * here).max(axis=0))
        return np.asarray(np.where(crowded, share_kw, unheard_kw))

    def _problem(
        self,
        lot: LotAhead,
        waves: Waves,
        outlets: Sequence[Outlet],
        most_kw: Floats,
        hours: Floats,
        kwh: Floats,
        kept_kw: Floats,
    ) -> Problem:
        """Rows for the promises made, then the car that asks, then what is kept, which outranks it.

        For profit, nothing is promised that would raise the peak or sell at a loss.
        """
        period_hours = lot.periods.hours
        max_kw, hours = np.vstack([most_kw, kept_kw]), np.vstack([hours, period_hours])
        worth = np.zeros_like(hours)
        worth[-2], worth[-1] = 1, 10
        load_per_kw = np.column_stack([*(each.load_per_kw for each in outlets), waves.load_per_kw])
        limits = lot.sure_room
        if self._settings.objective == "profit":
            max_kw[-2] *= (lot.buy_per_kwh < lot.sell_per_kwh) | (lot.other_kw < 0)
            load_per_kw = np.vstack([load_per_kw, np.ones(len(hours))])
            limits = np.vstack([limits, lot.room_kw])
        if len(outlets) > 1:
            # Cars that cannot be given less than 6 A never fill a limit exactly between them.
            floors = load_per_kw[:, :-1] * [outlet.min_kw for outlet in outlets]
            limits = np.maximum(limits - floors.max(axis=1, keepdims=True) / 2, 0)
        return Problem(
            hours=period_hours,
            stay_hours=hours,
            max_kw=max_kw,
            worth_per_kwh=worth,
            min_kw=np.zeros(len(hours)),
            need_kwh=np.append(kwh, kept_kw @ period_hours),
            promised_kwh=np.append(kwh[:-1], [0, 0]),
            load_per_kw=load_per_kw,
            limits=limits * MARGIN,
            other_kw=np.zeros_like(period_hours),
            surplus_worth_per_kwh=np.zeros_like(period_hours),
            fine_per_kwh=1000,
        )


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


def _still_asked(car: PluggedCar) -> bool:
    """Times and energies that have been through a database may differ in their last digits."""
    if car.promise is None or car.leave_at is None or car.need_kwh is None:
        return False
    same_time = abs(car.promise.by - car.leave_at) < 1
    return same_time and abs(car.promise.asked_kwh - car.need_kwh) < 1e-3
