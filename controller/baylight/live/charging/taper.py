"""The most that a plan may count on giving a car, since a battery slows down as it fills.

Over its last `TAIL_KWH`, a battery is taken to slow in a straight line to `LAST_SHARE` of its
charger's power. Run backwards from the departure, that is the latest that the energy can be given.
"""

import math

import numpy as np

from baylight.arrays import Floats
from baylight.live.charging.periods import HOUR_S, Periods

TAIL_KWH = 4.2
LAST_SHARE = 0.145
OFFSET_KWH = TAIL_KWH * LAST_SHARE / (1 - LAST_SHARE)


def slowed_kw(left_kwh: Floats, full_kw: Floats) -> Floats:
    """What a battery takes when it lacks so much."""
    return np.minimum(full_kw, _slowing(full_kw) * (left_kwh + OFFSET_KWH))


def fills_kwh(stay_h: float, full_kw: float) -> float:
    """The largest need that a battery can take in full, with a charger to itself."""
    slowing = float(_slowing(full_kw))
    tail_h = min(stay_h, -math.log(LAST_SHARE) / slowing)
    return OFFSET_KWH * math.expm1(slowing * tail_h) + full_kw * (stay_h - tail_h)


def latest_booking(
    periods: Periods,
    leave_at: Floats,
    full_kw: Floats,
    min_kw: Floats,
    left_kwh: Floats,
    unpromised_kwh: Floats,
    start_at: Floats | float,
) -> tuple[Floats, Floats]:
    """By car and period, the power to book and the hours for which it counts.

    A period is booked at its highest power, which its first slots will need, and at no less than
    the charger's floor. A car that is to leave `unpromised_kwh` short of full slows less. A charger
    with no floor is an ideal one, whose car never slows.
    """
    stay_h = periods.hours_before(leave_at)
    if not min_kw.any():
        return full_kw[:, None] * (stay_h > 0), stay_h
    slowing = _slowing(full_kw)
    tail_h = (leave_at - start_at) / HOUR_S - (left_kwh - TAIL_KWH).clip(0) / full_kw.clip(0.1)
    alone_kwh = (np.minimum(left_kwh, TAIL_KWH) + OFFSET_KWH) * np.exp(-slowing * tail_h.clip(0))
    last_kw = slowing * np.maximum(alone_kwh, unpromised_kwh + OFFSET_KWH)
    slow_h = (np.log(full_kw.clip(0.1) / last_kw) / slowing).clip(0) * (min_kw > 0)

    def kwh_after(times: Floats) -> Floats:
        ahead_h = ((leave_at[:, None] - times) / HOUR_S).clip(0)
        in_tail_h = np.minimum(ahead_h, slow_h[:, None])
        tail_kwh = (last_kw / slowing)[:, None] * np.expm1(slowing[:, None] * in_tail_h)
        return np.asarray(tail_kwh + full_kw[:, None] * (ahead_h - in_tail_h))

    mean_kw = (kwh_after(periods.starts) - kwh_after(periods.ends)) / stay_h.clip(1e-9)
    ahead_h = np.minimum((leave_at[:, None] - periods.starts) / HOUR_S, slow_h[:, None])
    first_kw = np.minimum(last_kw[:, None] * np.exp(slowing[:, None] * ahead_h), full_kw[:, None])
    mean_kw = mean_kw.clip(0, full_kw[:, None])
    most_kw = np.maximum(np.maximum(first_kw, min_kw[:, None]) * (stay_h > 0), mean_kw)
    return most_kw, stay_h * mean_kw / most_kw.clip(1e-9)


def _slowing(full_kw: Floats | float) -> Floats:
    """The rate is this times what the battery lacks plus `OFFSET_KWH`."""
    return np.asarray(np.maximum(full_kw, 0.1) * (1 - LAST_SHARE) / TAIL_KWH)
