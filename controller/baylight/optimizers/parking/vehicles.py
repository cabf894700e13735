"""The vehicles' side of the decomposition: prices in, plans out. This is the paper's (15)."""

from dataclasses import dataclass

import numpy as np

from baylight.arrays import Flags, Floats, Ints
from baylight.optimizers.parking.problem import Options, Problem

NOWHERE = -1
_CELLS_AT_ONCE = 1_000_000


@dataclass(eq=False)
class Plans:
    """A row a vehicle. One with no stay has the option and facility NOWHERE."""

    option: Ints
    facility: Ints
    slots: Flags

    @classmethod
    def empty(cls, problem: Problem) -> "Plans":
        count = len(problem.vehicles)
        slots = np.zeros((count, problem.slots), bool)
        return cls(np.full(count, NOWHERE), np.full(count, NOWHERE), slots)

    def copy(self) -> "Plans":
        return Plans(self.option.copy(), self.facility.copy(), self.slots.copy())

    def load(self, facilities: int) -> Ints:
        """How many vehicles each facility holds in each slot."""
        load = np.zeros((facilities, self.slots.shape[1]), np.int64)
        for facility in np.unique(self.facility[self.facility != NOWHERE]):
            load[facility] = self.slots[self.facility == facility].sum(0)
        return load


def respond(problem: Problem, prices: Floats) -> tuple[Plans, Floats]:
    """Each vehicle's best stay and its worth, when a slot is worth 1 less its price.

    No vehicle's answer depends on another's data, so the problem may hold just one.
    """
    plans, worth = Plans.empty(problem), np.zeros(len(problem.vehicles))
    gain = 1 - prices
    best, values = best_options(problem.options, gain, problem.contiguous)
    taken = problem.options[best]
    plans.option[taken.vehicle], plans.facility[taken.vehicle] = best, taken.facility
    worth[taken.vehicle] = values
    for part in _parts(np.arange(len(best)), problem.slots):
        some = taken[part]
        plans.slots[some.vehicle] = best_slots(some, gain[some.facility], problem.contiguous)
    return plans, worth


def best_options(options: Options, gain: Floats, contiguous: bool) -> tuple[Ints, Floats]:
    """For each vehicle that has a usable option, the first of its best, and what that is worth.

    The whole window is a floor to an option's worth, and its gainful slots a ceiling. Most options
    are settled by these two, at a cost that does not grow with the number of slots.
    """
    if not len(options):
        return np.zeros(0, np.int64), np.zeros(0)
    usable = options.min_slots <= options.length
    worth = np.where(usable, _within(options, gain), -np.inf)
    is_first = np.r_[True, options.vehicle[1:] != options.vehicle[:-1]]
    starts, owner = np.flatnonzero(is_first), is_first.cumsum() - 1
    if gain.min() < 0:
        ceiling = _within(options, np.maximum(gain, 0))
        floor = np.maximum.reduceat(worth, starts)[owner]
        doubtful = np.flatnonzero(usable & (ceiling > worth) & (ceiling >= floor))
        for part in _parts(doubtful, gain.shape[1]):
            rows = gain[options.facility[part]]
            worth[part] = (rows * best_slots(options[part], rows, contiguous)).sum(1)
    top = np.flatnonzero(usable & (worth >= np.maximum.reduceat(worth, starts)[owner]))
    best = top[np.diff(owner[top], prepend=-1) > 0]
    return best, worth[best]


def best_slots(options: Options, gain: Floats, contiguous: bool) -> Flags:
    """The most gainful slots that each option allows. `gain` has a row an option."""
    if contiguous:
        return _best_run(options, gain)
    inside = options.windows(gain.shape[1])
    taken = inside & (gain > 0)
    short = np.flatnonzero(taken.sum(1) < options.min_slots)
    if len(short):
        order = np.where(inside[short], -gain[short], np.inf).argsort(1, kind="stable")
        taken[short[:, None], order] = np.arange(gain.shape[1]) < options.min_slots[short, None]
    return taken


def _best_run(options: Options, gain: Floats) -> Flags:
    count, slots = gain.shape
    edges, rows = np.arange(slots + 1), np.arange(count)
    first, least = options.first_slot[:, None], options.min_slots[:, None]
    total = np.zeros((count, slots + 1))
    gain.cumsum(1, out=total[:, 1:])
    may_start = (edges == first) | ((edges > first) & ~options.begun[:, None])
    before = np.where(may_start, total, np.inf)
    lowest = np.minimum.accumulate(before, 1)[rows[:, None], np.maximum(edges - least, 0)]
    may_end = (edges >= first + least) & (edges <= options.end_slot[:, None])
    end = np.where(may_end, total - lowest, -np.inf).argmax(1)[:, None]
    start = np.where(edges <= end - least, before, np.inf).argmin(1)[:, None]
    return np.asarray((edges[:-1] >= start) & (edges[:-1] < end))


def _within(options: Options, gain: Floats) -> Floats:
    total = np.zeros((gain.shape[0], gain.shape[1] + 1))
    gain.cumsum(1, out=total[:, 1:])
    row, flat = options.facility * total.shape[1], total.ravel()
    return np.asarray(flat[row + options.end_slot] - flat[row + options.first_slot])


def _parts(indices: Ints, slots: int) -> list[Ints]:
    size = max(1, _CELLS_AT_ONCE // slots)
    return [indices[first : first + size] for first in range(0, len(indices), size)]
