"""The plugged-in cars as the LP sees them: a column for each thing known or expected."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from baylight.arrays import Flags, Floats
from baylight.live.charging.cars import PluggedCar
from baylight.live.charging.habits import Outcomes
from baylight.live.charging.intake import Intake
from baylight.live.charging.lot_ahead import LotAhead
from baylight.live.charging.periods import HOUR_S
from baylight.live.charging.surroundings import Outlet
from baylight.live.charging.taper import latest_booking, slowed_kw

MET_KWH = 1e-3
RETRY_KW = 1.0


@dataclass(frozen=True, eq=False)
class Demand:
    leave_at: Floats
    left_kwh: Floats
    unasked: Floats
    """1 for a car that has had what its driver asked for and would take more, else 0."""
    retried: Floats
    """1 for a car that had stopped and is offered a little again, else 0."""
    boosted: Flags
    min_kw: Floats
    max_kw: Floats
    later_kw: Floats
    stay_hours: Floats
    """By car and period, like the last: the power to book, and how long it can be counted on."""
    load_per_kw: Floats
    """By limit and car."""

    @property
    def most_kwh(self) -> Floats:
        """What each car could be given with the lot to itself."""
        return np.asarray((self.stay_hours * self.later_kw).sum(axis=1))


def demand_of(
    lot: LotAhead,
    cars: Sequence[PluggedCar],
    outlets: Sequence[Outlet],
    outcomes: Outcomes,
    least_kwh: Floats,
    intake: Intake,
    stop_at_need: bool,
) -> Demand:
    """What a driver states is planned for. History fills in what is unstated or overtaken."""
    now = lot.now
    stated_at = np.array([car.leave_at or 0 for car in cars], float)
    stated_kwh = np.array([car.need_kwh for car in cars], float)
    asked_kwh = stated_kwh - [car.delivered_kwh for car in cars]
    likely_at = np.maximum(outcomes.median(outcomes.leave_at), now + HOUR_S / 2)
    likely_kwh = np.maximum(outcomes.mean(outcomes.left_kwh), 1)
    unasked = asked_kwh <= MET_KWH

    min_kw = np.array([outlet.min_kw for outlet in outlets])
    takes_kw = np.array([intake.most_kw(car.session) for car in cars])
    retried = np.array([intake.retry_due(car.session, now) for car in cars], bool) & ~unasked
    stopped = ((takes_kw == 0) & ~retried) | (unasked & stop_at_need)
    stopped |= np.array([car.mode == "pause" for car in cars], bool)
    boosted = np.array([car.mode == "boost" for car in cars], bool)
    takes_kw = np.maximum(np.where(retried, RETRY_KW, takes_kw), min_kw)
    left_kwh = np.where(asked_kwh > MET_KWH, asked_kwh, likely_kwh)
    leave_at = np.where(stated_at > now, stated_at, likely_at)
    full_kw = np.array([outlet.max_kw for outlet in outlets])
    max_kw = np.where(stopped, 0, np.minimum(takes_kw, full_kw))
    owed = owed_kwh(now, cars)
    full_kwh = np.where(owed > 0, np.maximum(least_kwh, owed), left_kwh)
    later_kw, stay_hours = latest_booking(
        lot.periods, leave_at, full_kw, min_kw, full_kwh, (full_kwh - owed) * (owed > 0), now
    )
    load_per_kw = np.array([outlet.load_per_kw for outlet in outlets]).reshape(-1, len(lot.room)).T
    slow_kw = np.maximum(slowed_kw(left_kwh, full_kw), min_kw)
    slow_kw = np.where((owed > 0) & (min_kw > 0) & ~boosted, np.minimum(slow_kw, max_kw), max_kw)
    # The present is seen, and the next plan makes up for what is not taken. But where power is
    # short, an offer that a slowing battery leaves would use up the slack of other promises.
    now_kw = np.where(_contended(lot, load_per_kw, slow_kw), slow_kw, max_kw)
    steady = boosted[:, None] | (np.arange(len(lot.periods.hours)) == 0)
    here_hours = lot.periods.hours_before(leave_at)
    later_kw = np.where(steady, now_kw[:, None], later_kw)
    stay_hours = np.where(steady, here_hours, stay_hours)
    # A car that already takes less than was to be booked has that for longer.
    held_kw = np.minimum(later_kw, max_kw[:, None])
    stay_hours = np.minimum(stay_hours * later_kw / held_kw.clip(1e-9), here_hours)
    return Demand(
        leave_at=leave_at,
        left_kwh=np.where(stopped, 0, left_kwh),
        unasked=unasked.astype(float),
        retried=retried.astype(float),
        boosted=boosted,
        min_kw=min_kw,
        max_kw=max_kw,
        later_kw=held_kw,
        stay_hours=stay_hours,
        load_per_kw=load_per_kw,
    )


def _contended(lot: LotAhead, load_per_kw: Floats, power_kw: Floats) -> Flags:
    """The cars under a limit, or a peak, that these powers would pass now."""
    passed = load_per_kw @ power_kw > lot.room[:, 0]
    return np.asarray(load_per_kw[passed].any(axis=0) | (power_kw.sum() > lot.room_kw[0]))


def owed_kwh(now: float, cars: Sequence[PluggedCar]) -> Floats:
    """What is left of each promise that has not fallen due."""
    return np.array(
        [
            max(car.promise.kwh - car.delivered_kwh, 0)
            if car.promise and car.promise.by > now
            else 0.0
            for car in cars
        ]
    )
