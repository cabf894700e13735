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
        plans, worth = respond(problem, np.zeros(problem.capacity.shape))
        self.best = Board(problem, plans)
        """Of the plans that break (12) least, that with the most slots."""
        most = np.minimum(problem.capacity, problem.present(problem.options)).sum()
        self.bound = float(min(worth.sum(), most))
        self.impossible = False
        """Proven."""
        self._fee = np.zeros(problem.capacity.shape)
        self._reward = np.zeros(problem.capacity.shape)
        self._stiffness = 0.0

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
        # A slot's price should change by about 1 when its usual crowd doubles.
        softest = 0.5 / max(board.load.mean() if board.load.size else 0, 2)
        for sweeps, growth in _PASSES:
            self._stiffness = softest
            for sweep in range(1, sweeps + 1):
                if self.is_within(PROMISED_GAP) or self.impossible or self.watch.expired:
                    return
                board.sweep(self._gain, self._expired)
                self._reprice(board.load)
                self._stiffness *= growth
                if not board.faults or sweep % _SWEEPS_BETWEEN_TRIES == 0:
                    settled = board.copy()
                    settled.settle(self._expired)
                    self.offer(settled)
            if self.is_within(self.promised_gap):
                return
            self._fee *= 0
            self._reward *= 0

    def _expired(self) -> bool:
        return self.watch.expired

    def _gain(self, facilities: Any, others: Ints) -> Floats:
        problem, stiffness = self.problem, self._stiffness
        over = others + 0.5 - problem.capacity[facilities]
        under = problem.demand[facilities] - others - 0.5
        fee = np.maximum(self._fee[facilities] + stiffness * over, 0)
        return np.asarray(1 - fee + np.maximum(self._reward[facilities] + stiffness * under, 0))

    def _reprice(self, load: Ints) -> None:
        problem = self.problem
        self._fee = np.maximum(self._fee + self._stiffness * (load - problem.capacity), 0)
        self._reward = np.maximum(self._reward + self._stiffness * (problem.demand - load), 0)
        self.bound = min(self.bound, whole_bound(self._dual(1)))
        # With slots worth nothing, every plan that obeys (12) has a value of at least 0.
        self.impossible = self.bound < 0 or (
            self.best.faults > 0 and self._dual(0) < -1e-6 * (1 + self._fee.sum())
        )

    def _dual(self, slot_worth: float) -> float:
        problem = self.problem
        gain = slot_worth - self._fee + self._reward
        worth = best_options(problem.options, gain, problem.contiguous)[1].sum()
        rent = (self._fee * problem.capacity - self._reward * problem.demand).sum()
        return math.fsum((worth, rent))
