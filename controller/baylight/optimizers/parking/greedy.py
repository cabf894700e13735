"""Plans that never overfill a facility, but may leave vehicles out or demand unmet."""

from typing import Any

import numpy as np

from baylight.arrays import Floats, Ints
from baylight.optimizers.parking.board import Board, Gain
from baylight.optimizers.parking.problem import Problem
from baylight.optimizers.parking.vehicles import NOWHERE, Plans


def greedy(problem: Problem) -> Board:
    """Those with the fewest options choose first, and nobody chooses twice."""
    board = Board(problem, Plans.empty(problem))
    _admit(board, np.argsort(np.diff(problem.starts), kind="stable"), board.strictly)
    return board


def trimmed(board: Board) -> Board:
    """Turn away those who cause the most overflow, and let the rest use the room."""
    board = board.copy()
    plans, problem = board.plans, board.problem
    for facility in np.flatnonzero(board.overflow.any(1)):
        there, capacity = np.flatnonzero(plans.facility == facility), problem.capacity[facility]
        blame = plans.slots[there][:, board.load[facility] > capacity].sum(1)
        # A vehicle that is already there is the last to be turned away.
        for vehicle in there[np.lexsort((-blame, problem.options.begun[plans.option[there]]))]:
            if (plans.slots[vehicle] & (board.load[facility] > capacity)).any():
                board.lift(vehicle)
    return packed(board)


def packed(board: Board) -> Board:
    """Let in as many as fit, each for its least stay, and only then lengthen the stays."""
    problem, options = board.problem, board.problem.options

    def sparingly(facilities: Any, others: Ints) -> Floats:
        return np.where(others >= problem.capacity[facilities], -problem.slots - 1.0, -1.0)

    soonest_end = np.full(len(problem.vehicles), problem.slots)
    np.minimum.at(soonest_end, options.vehicle, np.where(options.begun, -1, options.end_slot))
    _admit(board, np.argsort(soonest_end, kind="stable"), sparingly)
    board.settle(lambda: False)
    return board


def _admit(board: Board, order: Ints, gain: Gain) -> None:
    plans, capacity = board.plans, board.problem.capacity
    for vehicle in order[plans.option[order] == NOWHERE].tolist():
        if board.move(vehicle, gain):
            facility = plans.facility[vehicle]
            if (board.load[facility] > capacity[facility]).any():
                board.lift(vehicle)
