"""What can be promised to one more car, beside all earlier promises and the cars still to come."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from baylight.arrays import Floats
from baylight.live.charging.cars import PluggedCar, Promise
from baylight.live.charging.crowd import Crowd, crowd_of
from baylight.live.charging.day_ahead import Waves
from baylight.live.charging.demand import owed_kwh
from baylight.live.charging.habits import Habits
from baylight.live.charging.intake import Intake
from baylight.live.charging.lot_ahead import LotAhead, fillable
from baylight.live.charging.periods import HOUR_S
from baylight.live.charging.surroundings import Limits, Outlet
from baylight.live.charging.taper import fills_kwh, latest_booking
from baylight.optimizers.charging.rolling import Problem, solve
from baylight_gateway.site.charging import Charging

MARGIN = 0.999
"""Promises stay just inside the limits, so that rounding cannot break one."""
BELIEVED_SHARE = 0.9
SLOWEST_KWH = 3.0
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
        asking = replace(car, leave_at=by, need_kwh=need_kwh)
        punctual_share = self._habits.punctual_share()
        crowd = crowd_of(
            lot, waves, [*others, asking], self._limits, self._settings, punctual_share
        )
        owed = owed_kwh(lot.now, others)
        cars = [*(other for other, kwh in zip(others, owed, strict=True) if kwh), asking]
        outlets = [self._limits.outlet(each.space, each.phases or 1) for each in cars]
        outlets[-1] = replace(outlets[-1], max_kw=self._sure_kw(car, outlets[-1]))
        left_kwh = self._habits.least_left_kwh(cars)
        most_kwh = self._most_kwh(lot, crowd, asking, outlets[-1], left_kwh[-1])
        kwh = np.r_[owed[owed > 0], min(asked_kwh, most_kwh)]
        most_kw, hours = _booking(lot, cars, outlets, np.maximum(left_kwh, kwh), kwh)
        problem = self._problem(lot, waves, outlets, most_kw, hours, kwh, crowd.kept_kw)
        more_kwh = float(solve(problem).power_kw[-2] @ hours[-1])
        if more_kwh > asked_kwh - 1e-6:
            return need_kwh
        return math.floor((car.delivered_kwh + more_kwh) * 10 + 1e-6) / 10

    def _sure_kw(self, car: PluggedCar, outlet: Outlet) -> float:
        """Few cars take all that a three-phase charger gives, so one must show that it does."""
        single_kw = self._limits.outlet(car.space, 1).max_kw
        return min(outlet.max_kw, max(single_kw, COMMON_THREE_PHASE_KW, car.power_kw))

    def _most_kwh(
        self, lot: LotAhead, crowd: Crowd, car: PluggedCar, outlet: Outlet, least_kwh: float
    ) -> float:
        """What may be promised to this car, whatever room there is."""
        by, most_kwh = car.leave_at or lot.now, math.inf
        if outlet.min_kw:
            # It may be full sooner than its driver thinks, and so slow down within the promise.
            stay_h = (by - max(car.arrived_at, lot.now)) / HOUR_S
            most_kwh = max(least_kwh, fills_kwh(stay_h, outlet.max_kw))
        if crowd.crowded[lot.periods.starts < by].any():
            # What is booked for a car that will not need it by then takes the rush from others.
            asked_kwh, due_kwh = car.need_kwh or 0, self._habits.due_kwh(car, by)
            if due_kwh > BELIEVED_SHARE * asked_kwh:
                due_kwh = asked_kwh
            if self._settings.objective == "energy" and outlet.min_kw:
                # A car that is held to its slow end wastes the hours after the rush.
                due_kwh = max(due_kwh - SLOWEST_KWH, due_kwh / 2)
            most_kwh = min(most_kwh, max(due_kwh - car.delivered_kwh, 0))
        return most_kwh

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
        min_kw = np.array([outlet.min_kw for outlet in outlets])
        limits = fillable(limits, load_per_kw[:, :-1], min_kw)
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


def _booking(
    lot: LotAhead,
    cars: Sequence[PluggedCar],
    outlets: Sequence[Outlet],
    left_kwh: Floats,
    promised_kwh: Floats,
) -> tuple[Floats, Floats]:
    """Like `latest_booking`, for cars that may have yet to come."""
    due_at, arrived_at = np.array([(car.leave_at, car.arrived_at) for car in cars], float).T
    min_kw, full_kw = np.array([(outlet.min_kw, outlet.max_kw) for outlet in outlets]).T
    periods, start_at = lot.periods, np.maximum(arrived_at, lot.now)
    most_kw, hours = latest_booking(
        periods, due_at, full_kw, min_kw, left_kwh, left_kwh - promised_kwh, start_at
    )
    away = periods.hours_before(start_at) / periods.hours_before(due_at).clip(1e-9)
    return most_kw, hours * (1 - away).clip(0)


def _still_asked(car: PluggedCar) -> bool:
    """Times and energies that have been through a database may differ in their last digits."""
    if car.promise is None or car.leave_at is None or car.need_kwh is None:
        return False
    same_time = abs(car.promise.by - car.leave_at) < 1
    return same_time and abs(car.promise.asked_kwh - car.need_kwh) < 1e-3
