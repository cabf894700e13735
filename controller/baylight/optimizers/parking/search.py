"""The default method: the paper's prices, with vehicles answering in turn.

When all answer the same prices at once, they crowd to the same cheap facility. Here a price also
rises with each vehicle that takes the slot (an augmented Lagrangian), so that the prices and a
whole plan converge together. The same prices bound the optimum through (14).
"""

import math
from typing import Any

import numpy as np

from baylight.arrays import Floats, Ints
from baylight.optimizers.answer import Stopwatch
from baylight.optimizers.parking.board import Board
from baylight.optimizers.parking.crowding import Crowding, first_stiffness
from baylight.optimizers.parking.operator import whole_bound
from baylight.optimizers.parking.problem import Problem
from baylight.optimizers.parking.vehicles import best_options, respond

PROMISED_GAP = 0.001
PROMISED_GAP_WHEN_FULL = 0.005

# Each pass is (sweeps, growth of the stiffness at each sweep). A slower one ends nearer the best.
_PASSES = ((24, 1.5), (90, 1.08))
_SWEEPS_BETWEEN_TRIES = 6


class Search:
    def __init__(self, problem: Problem, watch: Stopwatch) -> None:
        self.problem, self.watch = problem, watch
        free = np.zeros(problem.capacity.shape)
        plans, worth = respond(problem, free)
        self.best = Board(problem, plans)
        """Of the plans that break (12) least, that with the most slots."""
        most = np.minimum(problem.capacity, problem.present(problem.options)).sum()
        self.bound = float(min(worth.sum(), most))
        self.impossible = False
        """Proven."""
        self._crowding = Crowding(problem, free, free, 0.0)

    @property
    def promised_gap(self) -> float:
        full = (self.best.load >= self.problem.capacity) & (self.best.load > 0)
        return PROMISED_GAP_WHEN_FULL if full.any() else PROMISED_GAP

    def is_within(self, gap: float) -> bool:
        return not self.best.faults and self.bound <= self.best.parked_slots * (1 + gap)

    def offer(self, board: Board) -> None:
        if (-board.faults, board.parked_slots) > (-self.best.faults, self.best.parked_slots):
            self.best = board

    def run(self, start: Board | None = None) -> None:
        board = (start or self.best).copy()
        crowding, softest = self._crowding, first_stiffness(board.load)
        for sweeps, growth in _PASSES:
            crowding.stiffness = softest
            for sweep in range(1, sweeps + 1):
                if self.is_within(PROMISED_GAP) or self.impossible or self.watch.expired:
                    return
                board.sweep(self._gain, self._expired)
                crowding.update(board.load, growth)
                self._tighten()
                if not board.faults or sweep % _SWEEPS_BETWEEN_TRIES == 0:
                    settled = board.copy()
                    settled.settle(self._expired)
                    self.offer(settled)
            if self.is_within(self.promised_gap):
                return
            crowding.fee = crowding.reward = np.zeros(board.load.shape)

    def _expired(self) -> bool:
        return self.watch.expired

    def _gain(self, facilities: Any, others: Ints) -> Floats:
        return 1 - self._crowding.price(others, facilities)

    def _tighten(self) -> None:
        self.bound = min(self.bound, whole_bound(self._dual(1)))
        # With slots worth nothing, every plan that obeys (12) has a value of at least 0.
        self.impossible = self.bound < 0 or (
            self.best.faults > 0 and self._dual(0) < -1e-6 * (1 + self._crowding.fee.sum())
        )

    def _dual(self, slot_worth: float) -> float:
        problem, fee, reward = self.problem, self._crowding.fee, self._crowding.reward
        gain = slot_worth - fee + reward
        worth = best_options(problem.options, gain, problem.contiguous)[1].sum()
        rent = (fee * problem.capacity - reward * problem.demand).sum()
        return math.fsum((worth, rent))
