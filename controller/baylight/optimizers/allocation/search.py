"""Turn the relaxation into fair plans, until one is provably near the optimum."""

import itertools
import math

import numpy as np

from baylight.arrays import Flags, Indices
from baylight.optimizers.allocation.arcs import WAITING_COST, Arcs, plan_cost, plan_keys, rows_of
from baylight.optimizers.allocation.costs import NOWHERE, Costs
from baylight.optimizers.allocation.fairness import cutoffs_s, make_fair
from baylight.optimizers.allocation.matching import match
from baylight.optimizers.allocation.relaxation import Relaxation
from baylight.optimizers.answer import Stopwatch

PROMISED_GAP = 0.01

_ROUNDS = 40
# For a few users, branch and bound is quicker than many rounds.
_USERS_A_ROUND = 6
# From this round on, users who wait in part are pushed one way or the other.
_FIRST_PUSH = 8
_PUSH = 0.08
_TIPPING_SHARE = 0.4
# Until this round, half the promised gap is the aim.
_LAST_AMBITIOUS = 13
# Before the first push, a plan is worth making only from shares that are nearly right.
_SETTLED, _CALM_SHARE = 0.015, 0.05
# A plan lets users wait if more than this share of them does. Each plan tries the next.
_THRESHOLDS = 0.6, 0.9, 0.4
# A user who is meant to be served costs this much if left waiting.
_OVERLOOKED_COST = 1.5
# Another round and a plan may take this share of the time that has gone.
_PLANNING_SHARE = 0.35


class Search:
    """`given` is the best plan so far, which is always fair, and no plan is below `bound`."""

    def __init__(self, costs: Costs, watch: Stopwatch, bound: float = -math.inf) -> None:
        self.costs, self.watch = costs, watch
        self.relaxation = Relaxation(costs, watch)
        self.given, self.objective = costs.held, plan_cost(costs, costs.held)
        self.bound = max(bound, self.relaxation.best.bound)

    def allowance(self, gap: float) -> float:
        """How far above the bound is within this gap. One runaway holding fee does not widen it."""
        return gap * min(max(self.bound, 0), self.costs.user_count) + 1e-7

    def within(self, gap: float) -> bool:
        return self.objective - self.bound <= self.allowance(gap)

    def consider(self, given: Indices) -> Indices:
        """Make a matching fair, and keep it if it is the best yet."""
        given = make_fair(self.costs, self.relaxation.market.blocks, given)
        if (objective := plan_cost(self.costs, given)) < self.objective:
            self.given, self.objective = given, objective
        return given

    def run(self) -> None:
        relaxation, watch = self.relaxation, self.watch
        push, planned = np.zeros(self.costs.user_count), False
        thresholds = itertools.cycle(_THRESHOLDS)
        for number in range(min(_ROUNDS, 1 + self.costs.user_count // _USERS_A_ROUND)):
            if watch.left_s <= _PLANNING_SHARE * watch.elapsed_s:
                break
            if number >= _FIRST_PUSH:
                torn = (relaxation.waiting > 0.01) & (relaxation.waiting < 0.99)
                push += _PUSH * torn * (_TIPPING_SHARE - relaxation.waiting)
            relaxation.improve(push)
            self.bound = max(self.bound, relaxation.best.bound)
            settled = abs(relaxation.estimate - self.bound) <= self.allowance(_SETTLED)
            calm = relaxation.disputed <= _CALM_SHARE * self.costs.resource_count
            if planned := (settled and calm) or number >= _FIRST_PUSH:
                self._round(next(thresholds))
            if self.within(PROMISED_GAP / (2 if number < _LAST_AMBITIOUS else 1)):
                return
        if not planned:
            self._round(next(thresholds))

    def narrow(self) -> None:
        """One more round, with no push, since that serves the bound best."""
        self.relaxation.improve(np.zeros(self.costs.user_count))
        self.bound = max(self.bound, self.relaxation.best.bound)
        self._round(_THRESHOLDS[0])

    def _round(self, threshold: float) -> None:
        given = self._plan(self.relaxation.arcs, self.relaxation.waiting > threshold)
        if not self.within(PROMISED_GAP / 2) and not self.watch.expired:
            arcs = Arcs.of(self.costs, self.relaxation.arcs.key, plan_keys(self.costs, given))
            self._plan(arcs, given == NOWHERE)

    def _plan(self, arcs: Arcs, may_wait: Flags) -> Indices:
        """Match so that (13) holds if nobody else is left waiting, and mend it if someone is."""
        cutoff_s = cutoffs_s(self.costs, rows_of(self.relaxation.market.blocks, may_wait))
        usable = ~self.costs.waiting[arcs.user] | (arcs.travel_s <= cutoff_s[arcs.resource])
        waiting_cost = np.where(may_wait, WAITING_COST, _OVERLOOKED_COST)
        return self.consider(match(self.costs, arcs, usable, waiting_cost))
