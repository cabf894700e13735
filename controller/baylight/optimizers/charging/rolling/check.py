"""Replays a plan against every rule of its problem."""

import numpy as np
from numpy.typing import NDArray

from baylight.arrays import Floats
from baylight.optimizers.charging.rolling.problem import Problem
from baylight.optimizers.errors import BrokenPlan

TOLERANCE = 1e-3


def check(problem: Problem, power_kw: Floats) -> float:
    """The plan's objective, or BrokenPlan."""
    if power_kw.shape != problem.max_kw.shape or not np.isfinite(power_kw).all():
        raise BrokenPlan("The plan does not give one power for each car and period.")
    gained_kwh = power_kw * problem.stay_hours
    first_kw = power_kw[:, 0]
    _refuse(power_kw < 0, "Car {} discharges in period {}.")
    _refuse(power_kw > problem.max_kw + TOLERANCE, "Car {} exceeds its rate in period {}.")
    _refuse((power_kw > 0) & (problem.stay_hours == 0), "Car {} is away in period {}.")
    _refuse(
        (first_kw > TOLERANCE) & (first_kw < problem.min_kw - TOLERANCE),
        "Car {} starts below its least power.",
    )
    _refuse(gained_kwh.sum(axis=1) > problem.need_kwh + TOLERANCE, "Car {} is overfilled.")
    _refuse(
        problem.load_per_kw @ power_kw > problem.limits * (1 + 1e-6) + TOLERANCE,
        "Limit {} is exceeded in period {}.",
    )

    cars_kw = power_kw.sum(axis=0)
    missed_kwh = problem.promised_kwh - gained_kwh.sum(axis=1)
    surplus_kwh = np.clip(-problem.other_kw, 0, cars_kw) * problem.hours
    objective = (
        (gained_kwh * problem.worth_per_kwh).sum()
        + surplus_kwh @ problem.surplus_worth_per_kwh
        - problem.fine_per_kwh * np.maximum(missed_kwh, 0).sum()
    )
    for charge in problem.peak_charges:
        peak_kw = (cars_kw + problem.other_kw)[charge.applies].max(initial=charge.free_kw)
        objective -= (peak_kw - charge.free_kw) * charge.price_per_kw
    return float(objective)


def _refuse(broken: NDArray[np.bool_], text: str) -> None:
    if broken.any():
        raise BrokenPlan(text.format(*np.argwhere(broken)[0]))
