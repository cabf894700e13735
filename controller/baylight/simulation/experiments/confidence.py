"""A mean over independent runs, with its confidence interval."""

import math
import statistics
from collections.abc import Iterable
from dataclasses import dataclass

from scipy.special import stdtrit


@dataclass(frozen=True)
class Estimate:
    """The true mean lies within `mean` ± `margin` with 95 % confidence. One run gives no margin."""

    mean: float
    margin: float | None


def estimate(samples: Iterable[float]) -> Estimate:
    values = list(samples)
    if len(values) < 2:
        return Estimate(statistics.fmean(values), None)
    student_t = float(stdtrit(len(values) - 1, 0.975))
    margin = student_t * statistics.stdev(values) / math.sqrt(len(values))
    return Estimate(statistics.fmean(values), margin)
