"""Plan again, part of the way through an earlier plan (the paper's section III-E)."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from baylight.optimizers.errors import BadProblem
from baylight.optimizers.parking.methods import solve
from baylight.optimizers.parking.plan import Plan, Stay
from baylight.optimizers.parking.problem import Problem
from baylight.optimizers.parking.vehicles import NOWHERE


def replan(
    problem: Problem,
    earlier: Mapping[str, Stay],
    now_slot: int,
    method: str = "fast",
    time_limit_s: float | None = None,
    *,
    best_effort: bool = False,
) -> Plan:
    """The slots before `now_slot` stay as they were, and count towards each minimum.

    A vehicle that has set off keeps its facility. Others keep theirs where it is as good as any.
    The problem may have gained or lost vehicles, and its facilities may have changed.
    """
    if not 0 <= now_slot <= problem.slots:
        raise BadProblem(f"Now must be a slot from 0 to {problem.slots}, not {now_slot}.")
    before = [earlier.get(name, Stay("", ())) for name in problem.vehicles]
    past = [tuple(sorted(slot for slot in stay.slots if slot < now_slot)) for stay in before]
    rest = _what_is_left(problem, before, past, now_slot)
    plan = solve(rest, method, time_limit_s, best_effort=best_effort)
    stays = dict(plan.stays)
    for name, stay, done in zip(problem.vehicles, before, past, strict=True):
        if done:
            stays[name] = Stay(stay.facility, done + (stays[name].slots if name in stays else ()))
    spent = sum(map(len, past))
    return replace(
        plan,
        stays=stays,
        objective=plan.objective + spent,
        bound=plan.bound + spent,
    )


def _what_is_left(
    problem: Problem, before: list[Stay], past: list[tuple[int, ...]], now_slot: int
) -> Problem:
    numbers = {name: number for number, name in enumerate(problem.facilities)}
    rows = [
        (
            numbers.get(stay.facility, NOWHERE),
            min(stay.slots, default=2 * problem.slots),
            len(done),
            bool(done) and done[-1] < now_slot - 1,
        )
        for stay, done in zip(before, past, strict=True)
    ]
    options = problem.options
    facility, arrival, done, has_left = np.array(rows, np.int64).reshape(-1, 4)[options.vehicle].T
    same = options.facility == facility
    set_off = same & (arrival - options.drive_slots < now_slot)
    bound = np.isin(options.vehicle, options.vehicle[set_off]) | (done > 0)
    earliest = np.where(
        set_off,
        np.maximum(now_slot, np.minimum(arrival, now_slot + options.drive_slots)),
        now_slot + options.drive_slots,
    )
    first = np.minimum(np.maximum(options.first_slot, earliest), options.end_slot)
    over = (has_left > 0) & problem.contiguous
    left = replace(
        options,
        first_slot=first,
        end_slot=np.where(over, first, options.end_slot),
        min_slots=np.maximum(options.min_slots - done, 0),
        begun=options.begun | (done > 0),
    )
    # Among options that are worth the same, a vehicle takes the first.
    order = np.lexsort((~same, options.vehicle))
    demand = problem.demand * (np.arange(problem.slots) >= now_slot)
    return replace(problem, demand=demand, options=left[order[(same | ~bound)[order]]])
