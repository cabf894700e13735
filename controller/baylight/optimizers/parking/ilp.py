"""The paper's Problem 1 in HiGHS, with a variable only where (7), (10) and (11) allow a stay."""

import numpy as np

from baylight.optimizers.errors import BadProblem
from baylight.optimizers.highs import Model
from baylight.optimizers.parking.board import Board
from baylight.optimizers.parking.operator import whole_bound
from baylight.optimizers.parking.problem import Problem
from baylight.optimizers.parking.vehicles import Plans

MOST_VARIABLES = 3_000_000


def solve_ilp(
    problem: Problem, limit_s: float, gap: float = 0.0, start: Board | None = None
) -> tuple[Board | None, float]:
    """The best plan found, and a bound, which is negative if there is no plan at all."""
    options, slots = problem.options, problem.slots
    if options.length.sum() > MOST_VARIABLES:
        raise BadProblem(
            f"The ILP would have more than the limit of {MOST_VARIABLES:,} variables. Use the"
            " method fast."
        )
    every = np.arange(len(options))
    option, slot = np.nonzero(options.windows(slots))
    model = Model()
    takes = model.add_columns(np.zeros(len(options)), upper=1, integer=True)
    parks = model.add_columns(-np.ones(len(option)), upper=1, integer=True)
    placeable, owner = np.unique(options.vehicle, return_inverse=True)
    model.add_rows(len(placeable), (owner, takes, 1), lower=1, upper=1)  # (3)
    stayed = (option, parks, 1)
    model.add_rows(len(options), stayed, (every, takes, -options.min_slots), lower=0)  # (4)
    model.add_rows(len(options), stayed, (every, takes, -options.length), upper=0)  # (4)
    held = (options.facility[option] * slots + slot, parks, 1)
    model.add_rows(problem.demand.size, held, lower=problem.demand, upper=problem.capacity)  # (12)
    if problem.contiguous:
        later = slot > options.first_slot[option]
        arrives = model.add_columns(np.zeros(len(option)), upper=~(later & options.begun[option]))
        rows = np.arange(len(option))
        before = (rows[later], parks[later] - 1, 1)
        model.add_rows(len(option), (rows, arrives, 1), (rows, parks, -1), before, lower=0)
        model.add_rows(len(options), (option, arrives, 1), (every, takes, -1), upper=0)
    if start is not None:
        taken = start.plans.option[options.vehicle] == every
        parked = taken[option] & start.plans.slots[options.vehicle[option], slot]
        model.suggest(np.r_[takes, parks], np.r_[taken, parked])
    outcome = model.solve(limit_s, gap=gap)
    if outcome.values is None:
        return None, -1 if outcome.infeasible else whole_bound(-outcome.bound)
    plans = Plans.empty(problem)
    chosen, parked = every[outcome.values[takes] > 0.5], outcome.values[parks] > 0.5
    plans.option[placeable], plans.facility[placeable] = chosen, options.facility[chosen]
    plans.slots[options.vehicle[option[parked]], slot[parked]] = True
    return Board(problem, plans), whole_bound(-outcome.bound)
