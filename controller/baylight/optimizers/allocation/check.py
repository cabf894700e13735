"""Replay a plan against every rule of its problem."""

import math
from collections.abc import Mapping

import numpy as np

from baylight.arrays import Flags, Indices
from baylight.optimizers.allocation.costs import NOWHERE, Costs
from baylight.optimizers.allocation.problem import Problem
from baylight.optimizers.errors import BrokenPlan
from baylight.optimizers.rules import require_same

_PAIRS_AT_ONCE = 30_000


def check(problem: Problem, assignments: Mapping[str, str | None]) -> float:
    """Return the plan's objective (8), or raise BrokenPlan naming the rule that it breaks."""
    costs = Costs(problem.users, problem.resources, problem.holding_growth_per_s)
    require_same(assignments, [user.id for user in problem.users], "(9): ")
    names = [assignments[user.id] for user in problem.users]
    if unknown := {name for name in names if name is not None} - costs.index_of.keys():
        raise BrokenPlan(f"(9): there is no resource {min(unknown)}.")
    given = [NOWHERE if name is None else costs.index_of[name] for name in names]
    return check_indices(problem, costs, np.array(given, np.intp))


def check_indices(problem: Problem, costs: Costs, given: Indices) -> float:
    """`check`, for a plan that gives each user a resource's index or NOWHERE."""

    def forbid(users: Indices, guilty: Flags, rule: str) -> None:
        if guilty.any():
            user = users[guilty.argmax()]
            resource = problem.resources[given[user]].id
            raise BrokenPlan(rule.format(user=problem.users[user].id, resource=resource))

    served, left = np.flatnonzero(given != NOWHERE), np.flatnonzero(given == NOWHERE)
    places, waiting = given[served], costs.waiting[served]
    forbid(left, ~costs.waiting[left], "(10): {user} loses a reservation.")
    crowded = np.bincount(places, minlength=costs.resource_count) > costs.spaces
    forbid(served, crowded[places], "(11): {resource} has more users than spaces.")

    found = costs.measure(served, places)
    new = places != costs.held[served]
    for limit, broken in found.broken.items():
        forbid(served, new & broken, "(5): {resource} is ruled out by {user}'s " + limit + ".")
    worse = new & (found.cost > costs.most_cost[served])
    forbid(served, worse, "(12): {user} does not gain by moving to {resource}.")

    winners, won, travel_s = served[waiting], places[waiting], found.travel_s[waiting]
    step = max(1, _PAIRS_AT_ONCE // max(1, len(won)))
    for start in range(0, len(left), step):
        rivals = costs.measure(left[start : start + step, None], won)
        passed_over = np.any(rivals.suits & (rivals.travel_s < travel_s), axis=0)
        forbid(winners, passed_over, "(13): {user} gets {resource} while a nearer user waits.")
    return math.fsum(found.cost.tolist()) + len(left)
