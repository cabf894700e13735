"""Who goes first when there is not power for all.

A kWh given in the rush is wasted on a car that could have had it afterwards. So a car is as urgent
as it is likely to have no slack. With departures known, that is least laxity first.
"""

import numpy as np
from numpy.typing import NDArray

from baylight.arrays import Floats
from baylight.live.charging.habits import Outcomes
from baylight.live.charging.periods import HOUR_S

BLUR_H = 0.8
LEAVING_SOON_H = 3
LEAVING_SOON_WEIGHT = 0.7
DOUBTFUL_H = 0.5
HEAD_START_H = 0.4
"""For a car that is charging. Without it, like cars swap at every slot and wear their relays."""


def urgency(now: float, outcomes: Outcomes, car_kw: Floats, running: NDArray[np.bool_]) -> Floats:
    """Each car's place in line, from just above 0 for the last to 1 for the first."""
    stay_h = (outcomes.leave_at - now) / HOUR_S - HEAD_START_H * running[:, None]
    laxity_h = stay_h - outcomes.left_kwh / np.maximum(car_kw, 0.1)[:, None]
    score = outcomes.mean(np.tanh(-(laxity_h + BLUR_H) / (2 * BLUR_H)) / 2)
    # Of two with little slack, serve first the one who may not be here later.
    doubt_h = outcomes.mean(np.abs(stay_h - outcomes.mean(stay_h)[:, None])).mean()
    soon = outcomes.mean(np.exp(-stay_h / LEAVING_SOON_H))
    score += LEAVING_SOON_WEIGHT * min(doubt_h / DOUBTFUL_H, 1) * soon
    score -= 1e-4 * outcomes.mean(laxity_h)
    return np.asarray((score.argsort().argsort() + 1) / len(score))
