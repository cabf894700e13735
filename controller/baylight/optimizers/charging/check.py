"""Replay a plan against every rule of its problem."""

from collections.abc import Mapping, Sequence

import numpy as np

from baylight.arrays import Flags, Floats
from baylight.optimizers.charging.day import TOLERANCE, Day
from baylight.optimizers.charging.problem import Problem
from baylight.optimizers.errors import BrokenPlan


def check(problem: Problem, power_kw: Mapping[str, Sequence[float]]) -> float:
    """Return the plan's objective, (3) or (8), or raise BrokenPlan naming the rule it breaks."""
    if odd := power_kw.keys() ^ {vehicle.id for vehicle in problem.vehicles}:
        raise BrokenPlan(f"{min(odd)} is in only one of the plan and the problem.")
    table_kw = np.zeros((problem.slots, len(problem.vehicles)))
    for car, vehicle in enumerate(problem.vehicles):
        if len(power_kw[vehicle.id]) != problem.slots:
            raise BrokenPlan(f"{vehicle.id} must have one power for each of {problem.slots} slots.")
        table_kw[:, car] = power_kw[vehicle.id]
    return check_table(problem, Day.of(problem), table_kw)


def check_table(problem: Problem, day: Day, power_kw: Floats, *, may_miss: bool = False) -> float:
    """`check`, for power by slot and car. `may_miss` waives (4), which a queue cannot promise."""

    def forbid(guilty: Flags, rule: str) -> None:
        if guilty.any():
            *slot, car = np.argwhere(guilty)[0]
            raise BrokenPlan(rule.format(*slot, car=problem.vehicles[car].id))

    hours = problem.slot_minutes / 60
    forbid(~(power_kw >= -TOLERANCE), "(7): {car}'s power in slot {} is not 0 or more.")
    above = power_kw > day.most_kwh / hours + TOLERANCE
    forbid(above & (day.most_kwh > 0), "(7): {car} draws more than its max_kw in slot {}.")
    forbid(above, "(1): {car} draws power in slot {}, when it is away or has a max_kw of 0.")
    # The sum of many cars' power carries their rounding.
    over = power_kw.sum(axis=1) > np.array(problem.limit_kw) * (1 + 1e-12) + TOLERANCE
    if over.any():
        raise BrokenPlan(f"(6): the lot draws more than its limit_kw in slot {over.argmax()}.")

    energy_kwh = power_kw * hours
    forbid(energy_kwh.sum(axis=0) > day.room_kwh + TOLERANCE, "(5): {car}'s battery is overfilled.")
    short = day.short_kwh(energy_kwh) > 0
    if not day.earning:
        return int(np.count_nonzero(~short))
    if not may_miss:
        forbid(short, "(4): {car} leaves with less than its required_kwh.")
    return day.revenue(energy_kwh)
