"""Replay a plan against every rule of its problem."""

from collections.abc import Mapping, Sequence

import numpy as np

from baylight.arrays import Floats
from baylight.optimizers.charging.day import TOLERANCE, Day
from baylight.optimizers.charging.problem import Problem
from baylight.optimizers.errors import BrokenPlan
from baylight.optimizers.rules import forbid, power_table


def check(problem: Problem, power_kw: Mapping[str, Sequence[float]]) -> float:
    """Return the plan's objective, (3) or (8), or raise BrokenPlan naming the rule it breaks."""
    ids = [vehicle.id for vehicle in problem.vehicles]
    return check_table(problem, Day.of(problem), power_table(power_kw, ids, problem.slots).T)


def check_table(problem: Problem, day: Day, power_kw: Floats, *, may_miss: bool = False) -> float:
    """`check`, for power by slot and car. `may_miss` waives (4), which a queue cannot promise."""
    ids, hours = [vehicle.id for vehicle in problem.vehicles], problem.slot_minutes / 60
    forbid(ids, ~(power_kw.T >= -TOLERANCE), "(7): {name}'s power in slot {} is not 0 or more.")
    above = power_kw > day.most_kwh / hours + TOLERANCE
    forbid(
        ids, (above & (day.most_kwh > 0)).T, "(7): {name} draws more than its max_kw in slot {}."
    )
    forbid(
        ids, above.T, "(1): {name} draws power in slot {}, when it is away or has a max_kw of 0."
    )
    # The sum of many cars' power carries their rounding.
    over = power_kw.sum(axis=1) > np.array(problem.limit_kw) * (1 + 1e-12) + TOLERANCE
    if over.any():
        raise BrokenPlan(f"(6): the lot draws more than its limit_kw in slot {over.argmax()}.")

    energy_kwh = power_kw * hours
    overfilled = energy_kwh.sum(axis=0) > day.room_kwh + TOLERANCE
    forbid(ids, overfilled, "(5): {name}'s battery is overfilled.")
    short = day.short_kwh(energy_kwh) > 0
    if not day.earning:
        return int(np.count_nonzero(~short))
    if not may_miss:
        forbid(ids, short, "(4): {name} leaves with less than its required_kwh.")
    return day.revenue(energy_kwh)
