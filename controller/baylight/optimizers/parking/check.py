"""Replay a plan against every rule of its problem."""

from collections.abc import Mapping

import numpy as np

from baylight.arrays import Flags
from baylight.optimizers.errors import BrokenPlan
from baylight.optimizers.parking.plan import Stay
from baylight.optimizers.parking.problem import Problem
from baylight.optimizers.parking.vehicles import NOWHERE, Plans
from baylight.optimizers.rules import forbid


def check(problem: Problem, stays: Mapping[str, Stay], *, whole: bool = True) -> int:
    """The parked slots. A plan that is not `whole` may leave vehicles out and demand unmet."""
    plans = Plans.empty(problem)
    vehicles = {name: number for number, name in enumerate(problem.vehicles)}
    facilities = {name: number for number, name in enumerate(problem.facilities)}
    for name, stay in stays.items():
        if name not in vehicles or stay.facility not in facilities:
            raise BrokenPlan(f"{name} or {stay.facility} is not in the problem.")
        if len({slot for slot in stay.slots if 0 <= slot < problem.slots}) < len(stay.slots):
            raise BrokenPlan(f"{name} has a slot twice, or one that does not exist.")
        plans.facility[vehicles[name]] = facilities[stay.facility]
        plans.slots[vehicles[name], list(stay.slots)] = True
    return check_plans(problem, plans, whole=whole)


def check_plans(problem: Problem, plans: Plans, *, whole: bool) -> int:
    def require(kept: Flags, rule: str) -> None:
        forbid(problem.vehicles, ~kept, f"{{name}} {rule}.")

    placed, count = plans.facility != NOWHERE, plans.slots.sum(1)
    first, end = plans.slots.argmax(1), problem.slots - plans.slots[:, ::-1].argmax(1)
    if whole:
        require(placed | (np.diff(problem.starts) == 0), "has no stay, against (3)")
    if problem.contiguous:
        require((count == 0) | (end - first == count), "has a broken stay")
    options = problem.options[problem.options.facility == plans.facility[problem.options.vehicle]]
    k = options.vehicle
    inside = (options.first_slot <= first[k]) & (end[k] <= options.end_slot)
    inside &= ~(options.begun & problem.contiguous) | (first[k] == options.first_slot)
    allowed = ~placed & (count == 0)
    allowed[k[(inside | (count[k] == 0)) & (count[k] >= options.min_slots)]] = True
    require(allowed, "has a stay that none of its options allows, against (4), (10) or (11)")
    load = plans.load(len(problem.facilities))
    for facility, slot in np.argwhere((load > problem.capacity) | (load < problem.demand * whole)):
        raise BrokenPlan(
            f"{problem.facilities[facility]} holds {load[facility, slot]} in slot {slot}, against"
            " (12)."
        )
    return int(count.sum())
