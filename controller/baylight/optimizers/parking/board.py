"""A plan that is being changed one vehicle at a time."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from baylight.arrays import Flags, Floats, Ints
from baylight.optimizers.parking.crowding import strict_price
from baylight.optimizers.parking.problem import Problem
from baylight.optimizers.parking.vehicles import NOWHERE, Plans, best_options, best_slots

Gain = Callable[[Any, Ints], Floats]
"""Of one more vehicle in each slot of these facilities, given how many others are there."""

_SCREENED_AT_ONCE = 256
_WORTH_MOVING = 1e-7


class Board:
    """Every option of its problem must be usable."""

    def __init__(self, problem: Problem, plans: Plans) -> None:
        self.problem, self.plans = problem, plans
        self.load = plans.load(len(problem.facilities))

    def copy(self) -> "Board":
        return Board(self.problem, self.plans.copy())

    @property
    def parked_slots(self) -> int:
        return int(self.load.sum())

    @property
    def overflow(self) -> Ints:
        return (self.load - self.problem.capacity).clip(0)

    @property
    def shortfall(self) -> Ints:
        return (self.problem.demand - self.load).clip(0)

    @property
    def faults(self) -> int:
        """By how much (12) is broken."""
        return int(self.overflow.sum() + self.shortfall.sum())

    def put(self, vehicle: int, option: int, slots: Flags) -> None:
        self.lift(vehicle)
        plans, facility = self.plans, self.problem.options.facility[option]
        plans.option[vehicle], plans.facility[vehicle] = option, facility
        plans.slots[vehicle] = slots
        self.load[facility] += slots

    def lift(self, vehicle: int) -> None:
        plans = self.plans
        if plans.option[vehicle] != NOWHERE:
            self.load[plans.facility[vehicle]] -= plans.slots[vehicle]
            plans.option[vehicle] = plans.facility[vehicle] = NOWHERE
            plans.slots[vehicle] = False

    def move(self, vehicle: int, gain: Gain) -> bool:
        """Give it its best stay, unless the one that it has is as good."""
        problem, plans = self.problem, self.plans
        first, end = problem.starts[vehicle : vehicle + 2]
        if first == end:
            return False
        options, own = problem.options[first:end], plans.slots[vehicle]
        others = self.load[options.facility]
        others[options.facility == plans.facility[vehicle]] -= own
        rows = gain(options.facility, others)
        slots = best_slots(options, rows, problem.contiguous)
        worth = (rows * slots).sum(1)
        best, held = worth.argmax(), plans.option[vehicle]
        if held != NOWHERE and worth[best] <= rows[held - first] @ own + _WORTH_MOVING:
            return False
        self.put(vehicle, first + best, slots[best])
        return True

    def sweep(self, gain: Gain, expired: Callable[[], bool]) -> int:
        """Offer a move to every vehicle that has a stay and may gain, and count those that move."""
        problem, plans, moved = self.problem, self.plans, 0
        for first in range(0, len(problem.vehicles), _SCREENED_AT_ONCE):
            if expired():
                break
            end = min(first + _SCREENED_AT_ONCE, len(problem.vehicles))
            options = problem.options[problem.starts[first] : problem.starts[end]]
            # At its own facility a vehicle is taken to be counted in every slot, which can only
            # overstate what it would gain.
            to_newcomer, to_insider = (gain(slice(None), self.load - n) for n in (0, 1))
            at_own = options.facility == plans.facility[options.vehicle]
            rows = replace(options, facility=options.facility + at_own * len(self.load))
            best, hope = best_options(rows, np.r_[to_newcomer, to_insider], problem.contiguous)
            vehicles = options.vehicle[best]
            hope -= (to_insider[plans.facility[vehicles]] * plans.slots[vehicles]).sum(1)
            hope[plans.option[vehicles] == NOWHERE] = 0
            order = np.argsort(-hope, kind="stable")[: np.count_nonzero(hope > _WORTH_MOVING)]
            moved += sum(self.move(vehicle, gain) for vehicle in vehicles[order].tolist())
        return moved

    def strictly(self, facilities: Any, others: Ints) -> Floats:
        """The Gain that puts capacity first, then demand, and parked slots last."""
        return 1 - strict_price(self.problem, others, facilities)

    def settle(self, expired: Callable[[], bool]) -> None:
        while self.sweep(self.strictly, expired):
            pass
