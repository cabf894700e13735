"""The peak that is worth paying for, if the rest of the billing period is like recent weeks."""

import logging
import math
from collections.abc import Sequence

import numpy as np

from baylight.arrays import Floats
from baylight.live.charging.history import LEARNED_DAYS, History
from baylight.live.charging.periods import DAY_S, HOUR_S, WEEK_S, utc_offset_s
from baylight.live.charging.surroundings import Market, Outlet
from baylight.optimizers.charging.rolling.foresight import Stays, foresee
from baylight.optimizers.charging.rolling.problem import PeakCharge
from baylight.optimizers.errors import BrokenPlan

_log = logging.getLogger(__name__)

MOST_SESSIONS = 1200
"""A busy lot learns from fewer weeks, which keeps this daily LP to a fraction of a second."""


class PeakTargets:
    """Paying for the peak on the first day, rather than creeping up to it, costs no more and
    serves every car in between.
    """

    def __init__(self, history: History, market: Market, limit_kw: float, typical: Outlet) -> None:
        self._history = history
        self._market = market
        self._limit_kw = limit_kw
        self._typical = typical
        self._targets: dict[str, float] = {}
        self._made_from: tuple[float, ...] | None = None

    def targets_kw(self, now: float, present: Floats, kwh_worth: float) -> dict[str, float]:
        """The cars' load by demand charge. `present` has a row of arrival, departure and need
        for each car that is here, which is all that a new lot has to go by.
        """
        today, until = self._history.day(now), self._market.billed_until(now)
        if math.isinf(until):
            # A study's last cars stay on after its days, and no more are to come.
            return self._targets
        past = self._history.between(today - LEARNED_DAYS, today)
        while len(past) > MOST_SESSIONS and past["day"][0] < today - 7:
            past = past[past["day"] >= today - (today - past["day"][0] - 1) // 7 * 7]
        days: float = today - int(past["day"].min(initial=today))
        young = days < 7
        if young:
            past = self._history.between(today - LEARNED_DAYS, today + 1)
        made_from = (today, until, len(past) + (len(present) if young else 0))
        if made_from != self._made_from:
            self._made_from = made_from
            arrived_at = past["arrived_at"]
            stays = np.c_[arrived_at, arrived_at + past["stay_h"] * HOUR_S, past["need_kwh"]]
            # A few days may all be busy ones, so they are taken to recur five days in seven.
            stays, days = (
                (np.r_[stays, present], min(1.4 * (days + 1), 7)) if young else (stays, days)
            )
            try:
                best = self._best(now, until, stays, (until - now) / DAY_S / days, kwh_worth)
            except BrokenPlan:
                # Yesterday's target costs a little money, and no plan would cost every driver.
                _log.exception("The peak to aim for was not worked out, so the last one stands.")
                return self._targets
            # The first cars alone would never pay for a peak, and then no more would come.
            least_kw = self._typical.max_kw if young else self._typical.min_kw
            self._targets = {name: max(kw, least_kw) for name, kw in best.items()}
        return self._targets

    def _best(
        self, now: float, until: float, stays: Floats, repeats: float, kwh_worth: float
    ) -> dict[str, float]:
        charges = self._market.demand_charges(now)
        if not len(stays):
            return {charge.name: 0 for charge in charges}
        arrive_h, leave_h = stays[:, 0] / HOUR_S, np.minimum(stays[:, 1], now + WEEK_S) / HOUR_S
        shift_h = utc_offset_s(now, self._history.zone) % HOUR_S / HOUR_S
        edges = np.arange(np.floor(arrive_h.min()) - 1, leave_h.max() + 2) - shift_h
        # Past days meet the prices of the same weekday in this billing period.
        week_from = min(now, until - WEEK_S)
        times = week_from + ((edges[:-1] + 0.5) * HOUR_S - week_from) % WEEK_S
        applies: Sequence[np.ndarray] = [charge.applies(times) for charge in charges]
        nothing = np.zeros(len(times))
        power_kw = foresee(
            Stays(
                arrive_h,
                leave_h,
                stays[:, 2],
                self._typical.max_kw,
                edges,
                self._limit_kw,
                repeats * (kwh_worth - self._market.buy_per_kwh(times)),
                other_kw=nothing,
                surplus_worth_per_kwh=nothing,
                peak_charges=tuple(
                    PeakCharge(when, 0, charge.price_per_kw)
                    for charge, when in zip(charges, applies, strict=True)
                ),
            )
        ).power_kw
        return {
            charge.name: float(power_kw[when].max(initial=0))
            for charge, when in zip(charges, applies, strict=True)
        }
