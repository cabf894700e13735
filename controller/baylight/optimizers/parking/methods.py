"""Solve a problem by a named method, and check the plan."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from baylight.optimizers.answer import Stopwatch, choose_method
from baylight.optimizers.parking.board import Board
from baylight.optimizers.parking.check import check_plans
from baylight.optimizers.parking.choices import solve_choices
from baylight.optimizers.parking.dual import solve_dual
from baylight.optimizers.parking.faults import no_plan, refuse_the_evident
from baylight.optimizers.parking.greedy import greedy, packed, trimmed
from baylight.optimizers.parking.ilp import MOST_VARIABLES, solve_ilp
from baylight.optimizers.parking.plan import Plan, Stay
from baylight.optimizers.parking.problem import Problem
from baylight.optimizers.parking.search import Search
from baylight.optimizers.parking.vehicles import NOWHERE, Plans

# How long the default lets HiGHS improve a plan, and look for one where the search found none.
PATIENCE_S = 10.0
PATIENCE_WITHOUT_PLAN_S = 120.0
# Beyond this, HiGHS would spend that time and gigabytes on loading the model.
MOST_OPTIONS_TO_IMPROVE = 200_000


def solve(
    problem: Problem,
    method: str = "fast",
    time_limit_s: float | None = None,
    *,
    best_effort: bool = False,
) -> Plan:
    """A vehicle with no options is reported, and the rest are planned.

    Where no plan obeys every rule this raises Infeasible; with `best_effort` it turns vehicles
    away and leaves demand unmet instead, as the method greedy always may.
    """
    run, watch = choose_method(METHODS, method), Stopwatch(time_limit_s)
    fitting = problem.options.min_slots <= problem.options.length
    usable = problem if fitting.all() else replace(problem, options=problem.options[fitting])
    if best_effort:
        most = np.minimum(usable.capacity, usable.present(usable.options))
        usable = replace(usable, demand=np.minimum(usable.demand, most))
    else:
        refuse_the_evident(problem, usable)
    search = Search(usable, watch)
    loose_bound = search.bound
    run(search)
    board, bound = search.best, search.bound
    if method == "greedy":
        board = greedy(usable)
    elif board.faults and best_effort:
        afresh = packed(Board(usable, Plans.empty(usable)))
        board, bound = max(trimmed(board), afresh, key=_merit), loose_bound
    elif board.faults:
        raise no_plan(board, search.impossible)
    objective = check_plans(problem, board.plans, whole=not best_effort and method != "greedy")
    lacking = np.maximum(problem.demand - board.load, 0)
    stays, unplaced = _stays(board)
    return Plan(
        stays=stays,
        unplaced=unplaced,
        short={problem.facilities[f]: lacking[f].tolist() for f in np.flatnonzero(lacking.any(1))},
        objective=objective,
        bound=max(int(bound), objective),
        seconds=watch.elapsed_s,
        method=method,
    )


def _merit(board: Board) -> tuple[int, int, int]:
    return int((board.plans.option != NOWHERE).sum()), -board.faults, board.parked_slots


def _stays(board: Board) -> tuple[dict[str, Stay], dict[str, str]]:
    problem, plans = board.problem, board.plans
    ends = plans.slots.sum(1).cumsum().tolist()
    slots = np.nonzero(plans.slots)[1].tolist()
    stays, unplaced = {}, {}
    for k, (name, facility) in enumerate(
        zip(problem.vehicles, plans.facility.tolist(), strict=True)
    ):
        if facility != NOWHERE:
            own = slots[ends[k - 1] if k else 0 : ends[k]]
            stays[name] = Stay(problem.facilities[facility], tuple(own))
        elif problem.starts[k] == problem.starts[k + 1]:
            unplaced[name] = "No facility is in reach for long enough."
        else:
            unplaced[name] = "The facilities in its reach are full."
    return stays, unplaced


def _fast(search: Search) -> None:
    search.run()
    if len(search.problem.options) > MOST_OPTIONS_TO_IMPROVE and not search.best.faults:
        return
    patience_s = PATIENCE_WITHOUT_PLAN_S if search.best.faults else PATIENCE_S
    _prove(search, search.promised_gap, Stopwatch(min(search.watch.left_s, patience_s)))


def _exact(search: Search) -> None:
    search.run()
    _prove(search, 0.0, search.watch)


def _dual(search: Search) -> None:
    solve_dual(search)
    if search.best.faults:  # the paper's recovery ran out of free vehicles
        _fast(search)


def _ilp(search: Search) -> None:
    if len(search.problem.options):
        _take(search, *solve_ilp(search.problem, search.watch.left_s))


def _prove(search: Search, gap: float, watch: Stopwatch) -> None:
    def is_open() -> bool:
        return not (search.is_within(gap) or search.impossible or watch.expired)

    problem = search.problem
    if is_open() and not problem.contiguous:
        _take(search, *solve_choices(problem, watch, gap))
    elif is_open():
        broken, bound = solve_choices(problem, Stopwatch(min(watch.left_s / 2, PATIENCE_S)), gap)
        _take(search, None, bound)
        if broken is not None:
            search.run(_rejoined(broken))
    if is_open() and problem.contiguous and problem.options.length.sum() <= MOST_VARIABLES:
        start = None if search.best.faults else search.best
        _take(search, *solve_ilp(problem, watch.left_s, gap, start))


def _rejoined(broken: Board) -> Board:
    """The same facilities, each vehicle for its whole window."""
    plans, problem = broken.plans.copy(), broken.problem
    placed = plans.option != NOWHERE
    plans.slots[placed] = problem.options[plans.option[placed]].windows(problem.slots)
    return Board(problem, plans)


def _take(search: Search, board: Board | None, bound: float) -> None:
    search.bound = min(search.bound, bound)
    search.impossible = bound < 0
    if board is not None:
        search.offer(board)


METHODS: dict[str, Callable[[Search], None]] = {
    "fast": _fast,
    "exact": _exact,
    "paper": _ilp,
    "ilp": _ilp,
    "dual": _dual,
    "greedy": lambda _: None,
}
