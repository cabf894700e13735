"""Solve a problem by a named method, and check the plan."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from baylight.arrays import Indices
from baylight.optimizers.allocation.arcs import capped_excess, plan_cost
from baylight.optimizers.allocation.check import check_indices
from baylight.optimizers.allocation.costs import NOWHERE, Costs
from baylight.optimizers.allocation.fairness import is_fair
from baylight.optimizers.allocation.matching import match_all
from baylight.optimizers.allocation.paper import solve_as_printed
from baylight.optimizers.allocation.plan import Plan
from baylight.optimizers.allocation.problem import Problem
from baylight.optimizers.allocation.proof import close_gap
from baylight.optimizers.allocation.search import PROMISED_GAP, Search
from baylight.optimizers.answer import Stopwatch, choose_method

# Drivers move while a decision is being made.
PATIENCE_S = 2.5


@dataclass(frozen=True)
class _Method:
    run: Callable[[Costs, Stopwatch], tuple[Indices, float]]
    time_limit_s: float = math.inf


def solve(problem: Problem, method: str = "fast", time_limit_s: float | None = None) -> Plan:
    """Always gives a plan that obeys (9) to (13), however little time there is."""
    way = choose_method(METHODS, method)
    watch = Stopwatch(way.time_limit_s if time_limit_s is None else time_limit_s)
    costs = Costs(problem.users, problem.resources, problem.holding_growth_per_s)
    given, bound = way.run(costs, watch)
    objective = check_indices(problem, costs, given)
    names = [None if j == NOWHERE else problem.resources[j].id for j in given.tolist()]
    return Plan(
        assignments={user.id: name for user, name in zip(problem.users, names, strict=True)},
        objective=objective,
        bound=min(max(bound, 0) + capped_excess(costs), objective),
        seconds=watch.elapsed_s,
        method=method,
    )


def _to_within(gap: float, costs: Costs, watch: Stopwatch) -> tuple[Indices, float]:
    matched = match_all(costs)
    bound = -math.inf if matched is None else plan_cost(costs, matched)
    if matched is not None and is_fair(costs, matched):
        return matched, bound
    search = Search(costs, watch, bound)
    search.run()
    close_gap(search, gap)
    return search.given, search.bound


METHODS = {
    "fast": _Method(partial(_to_within, PROMISED_GAP), PATIENCE_S),
    "exact": _Method(partial(_to_within, 0.0)),
    "paper": _Method(solve_as_printed),
}
