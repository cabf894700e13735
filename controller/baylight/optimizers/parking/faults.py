"""Why a problem has no plan, in words."""

import numpy as np

from baylight.optimizers.errors import Infeasible, named
from baylight.optimizers.parking.board import Board
from baylight.optimizers.parking.problem import Problem

_ADVICE = "--best-effort plans what fits."


def refuse_the_evident(given: Problem, usable: Problem) -> None:
    stuck = np.flatnonzero((np.diff(given.starts) > 0) & (np.diff(usable.starts) == 0))
    if len(stuck):
        raise Infeasible(
            f"No option of {named([given.vehicles[k] for k in stuck])} has room for its min_slots"
            f" between first_slot and end_slot. {_ADVICE}"
        )
    limits = {
        "its capacity is": usable.capacity,
        "the vehicles that can be there number": usable.present(usable.options),
    }
    for words, limit in limits.items():
        for facility, slot in np.argwhere(usable.demand > limit)[:1]:
            raise Infeasible(
                f"Facility {named([usable.facilities[facility]])} has a demand of"
                f" {usable.demand[facility, slot]} in slot {slot}, but {words}"
                f" {limit[facility, slot]}. {_ADVICE}"
            )


def no_plan(closest: Board, proven: bool) -> Infeasible:
    problem, plans = closest.problem, closest.plans
    lines = [
        "No plan keeps every facility between its demand and its capacity. In the closest:"
        if proven
        else "No plan was found in the time allowed, though there may be one. In the closest:"
    ]
    for excess, words in ((closest.overflow, "over its capacity"), (closest.shortfall, "short")):
        for facility in np.flatnonzero(excess.any(1))[:5]:
            slot = excess[facility].argmax()
            line = (
                f"  {named([problem.facilities[facility]])} is {excess[facility, slot]} {words}"
                f"{' of its demand' * (words == 'short')} in slot {slot}"
            )
            there = np.flatnonzero((plans.facility == facility) & plans.slots[:, slot])
            holding = f", holding {named([problem.vehicles[k] for k in there])}"
            lines.append(f"{line}{holding * bool(len(there))}.")
    return Infeasible("\n".join([*lines, _ADVICE]))
