"""The plugged-in cars as the LP sees them: a column for each thing known or expected."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from baylight.arrays import Floats
from baylight.live.charging.cars import PluggedCar
from baylight.live.charging.habits import Outcomes
from baylight.live.charging.intake import Intake
from baylight.live.charging.lot_ahead import LotAhead
from baylight.live.charging.periods import HOUR_S
from baylight.live.charging.surroundings import Outlet
from baylight.live.charging.taper import latest_kw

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
    boosted: NDArray[np.bool_]
    min_kw: Floats
    max_kw: Floats
    later_kw: Floats
    """By car and period: the most that can be counted on."""
    load_per_kw: Floats
    """By limit and car."""


def demand_of(
    lot: LotAhead,
    cars: Sequence[PluggedCar],
    outlets: Sequence[Outlet],
    outcomes: Outcomes,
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
    unpromised_kwh = np.maximum(left_kwh - owed, 0) * (owed > 0)
    later_kw, _ = latest_kw(lot.periods, leave_at, full_kw, min_kw, left_kwh, unpromised_kwh, now)
    # The present is not counted on but seen, and the next plan makes up for what is not taken.
    later_kw[:, 0] = full_kw
    later_kw[boosted] = full_kw[boosted, None]
    return Demand(
        leave_at=leave_at,
        left_kwh=np.where(stopped, 0, left_kwh),
        unasked=unasked.astype(float),
        retried=retried.astype(float),
        boosted=boosted,
        min_kw=min_kw,
        max_kw=max_kw,
        later_kw=np.minimum(later_kw, max_kw[:, None]),
        load_per_kw=np.array([outlet.load_per_kw for outlet in outlets])
        .reshape(-1, len(lot.room))
        .T,
    )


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
