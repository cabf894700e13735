"""An exact model for broken stays, with one binary an option and none for slots.

Once each vehicle has its facility, a slot holds as many of those present as fit. That leaves only
whether everyone's minimum fits, which is a flow; where it does not, the minimum cut is a new row.
The bound holds for unbroken stays too.
"""

import math

import numpy as np
from scipy.sparse import csgraph, csr_array

from baylight.arrays import Flags, Ints
from baylight.optimizers.answer import Stopwatch
from baylight.optimizers.highs import Model
from baylight.optimizers.parking.board import Board
from baylight.optimizers.parking.operator import whole_bound
from baylight.optimizers.parking.problem import Options, Problem
from baylight.optimizers.parking.vehicles import Plans


def solve_choices(problem: Problem, watch: Stopwatch, gap: float) -> tuple[Board | None, float]:
    """The best plan found, and a bound, which is negative if there is no plan at all."""
    options, slots, size = problem.options, problem.slots, problem.demand.size
    model, cells = Model(), np.arange(size)
    takes = model.add_columns(np.zeros(len(options)), upper=1, integer=True)
    present = model.add_columns(np.zeros(size), lower=problem.demand)
    parked = model.add_columns(-np.ones(size), upper=problem.capacity)
    placeable, owner = np.unique(options.vehicle, return_inverse=True)
    model.add_rows(len(placeable), (owner, takes, 1), lower=1, upper=1)
    model.add_rows(size, (cells, parked, 1), (cells, present, -1), upper=0)
    # Counting arrivals and departures gives an option two entries, however long its window.
    row, later = options.facility * slots, cells[cells % slots > 0]
    comes, goes = options.first_slot < slots, options.end_slot < slots
    model.add_rows(
        size,
        (cells, present, 1),
        (later, present[later - 1], -1),
        ((row + options.first_slot)[comes], takes[comes], -1),
        ((row + options.end_slot)[goes], takes[goes], 1),
        lower=0,
        upper=0,
    )
    bound = math.inf
    while not watch.expired:
        outcome = model.solve(watch.left_s, gap=gap)
        bound = -1 if outcome.infeasible else min(bound, whole_bound(-outcome.bound))
        if outcome.values is None:
            break
        plans, fits = Plans.empty(problem), True
        chosen = np.flatnonzero(outcome.values[takes] > 0.5)
        plans.option[placeable], plans.facility[placeable] = chosen, options.facility[chosen]
        for facility, capacity in enumerate(problem.capacity):
            here = options[chosen[options.facility[chosen] == facility]]
            plans.slots[here.vehicle], crowded = _share_out(here, capacity)
            if crowded.any():
                fits = False
                there = np.flatnonzero(options.facility == facility)
                for part in _with_its_runs(crowded):
                    forced = _forced_into(options[there], part)
                    model.add_rows(1, (0, takes[there], forced), upper=capacity[part].sum())
        if fits:
            return Board(problem, plans), bound
    return None, bound


def _forced_into(options: Options, slots: Flags) -> Ints:
    """How many of these slots each option cannot do without."""
    others = np.r_[0, (~slots).cumsum()]
    elsewhere = others[options.end_slot] - others[options.first_slot]
    return np.asarray(np.maximum(options.min_slots - elsewhere, 0))


def _with_its_runs(slots: Flags) -> list[Flags]:
    run = np.diff(slots, prepend=False).cumsum()
    runs = [run == number for number in np.unique(run[slots])]
    return [slots, *runs] if len(runs) > 1 else runs


def _share_out(here: Options, capacity: Ints) -> tuple[Flags, Flags]:
    """Each vehicle's slots at one facility, and the slots that cannot hold the minimums, if any."""
    windows = here.windows(len(capacity))
    over = windows.sum(0) > capacity
    if not over.any():
        return windows, over
    count, need = len(here), _forced_into(here, over)
    vehicle, slot = np.nonzero(windows & over)
    source, sink = count + len(capacity), count + len(capacity) + 1
    tails = np.r_[np.full(count, source), vehicle, count + np.flatnonzero(over)]
    heads = np.r_[np.arange(count), count + slot, np.full(over.sum(), sink)]
    limits = np.r_[need, np.ones(len(slot)), capacity[over]].astype(np.int32)
    graph = csr_array((limits, (tails.astype(np.int32), heads.astype(np.int32))), (sink + 1,) * 2)
    found = csgraph.maximum_flow(graph, source, sink)
    reached = np.zeros(sink + 1, bool)
    if found.flow_value < need.sum():
        reached[csgraph.breadth_first_order((graph - found.flow) > 0, source)[0]] = True
    taken = (windows & ~over) | (found.flow[:count, count:source].toarray() > 0)
    spare = windows & ~taken
    return taken | (spare & (spare.cumsum(0) <= capacity - taken.sum(0))), reached[count:source]
