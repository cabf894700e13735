"""MaxNRQ, (8) to (12), with one variable a car and the few rows that matter.

The linear relaxation gives a bound, and is whole for all but a few cars. The integer search then
frees only the cars that the relaxation was least sure of, and more of them until the bound is met
or no other car could make a difference.
"""

import math

import numpy as np

from baylight.arrays import Flags, Floats, Indices
from baylight.optimizers.answer import Stopwatch
from baylight.optimizers.charging.cuts import Cuts
from baylight.optimizers.charging.day import SLACK_KWH, Day
from baylight.optimizers.charging.revenue import try_needs
from baylight.optimizers.highs import Model

_FIRST_CORE = 32
_CORE_GROWTH = 4
_ROUNDING = 1e-6


def most_fulfilled(day: Day, watch: Stopwatch) -> tuple[Flags, int]:
    """The largest set of cars that can be fulfilled together, and a proven bound on its size."""
    chosen = day.need_kwh <= SLACK_KWH
    content = int(chosen.sum())
    open_cars = ~chosen & ~day.hopeless()
    search = _Search(day.only(open_cars), watch)
    search.relax()
    search.close_gap()
    chosen[open_cars] = search.best
    return chosen, content + search.bound


def fulfilled_bound(day: Day, watch: Stopwatch) -> int:
    search = _Search(day.only(~day.hopeless()), watch)
    search.relax()
    return search.bound


class _Search:
    def __init__(self, day: Day, watch: Stopwatch) -> None:
        self._day, self._watch, self._cuts = day, watch, Cuts(day)
        self.bound = cars = len(day.need_kwh)
        self.best: Flags = np.zeros(cars, bool)
        self._share: Floats = np.ones(cars)
        # At the rows' prices: the bound, and what each car adds to it or would take from it.
        self._relaxed_bound = float(cars)
        self._worth: Floats = np.ones(cars)

    def relax(self) -> None:
        """Solve the relaxation, adding rows until its shares of cars can really be served."""
        cuts, model, rows = self._cuts, Model(presolve="off"), 0
        cars = model.add_columns(-self._share, upper=1)
        while self._learn_from(self._share) and not self._watch.expired:
            _add_rows(model, cuts.weights[rows:], cuts.limits[rows:], cars)
            rows = len(cuts.limits)
            outcome = model.solve(self._watch.left_s)
            if outcome.values is None or not outcome.optimal:
                return
            self._share = outcome.values.clip(0, 1)
            prices = np.maximum(-outcome.row_duals, 0)
            self._worth = 1 - prices @ cuts.weights
            self._relaxed_bound = float(prices @ cuts.limits + self._worth.clip(min=0).sum())
            self.bound = min(self.bound, math.floor(self._relaxed_bound + _ROUNDING))

    def close_gap(self) -> None:
        doubt_first = np.lexsort((-np.minimum(self._share, 1 - self._share), np.abs(self._worth)))
        size = _FIRST_CORE
        while self.best.sum() < self.bound and not self._watch.expired:
            # Going against the relaxation on a car costs its worth, so a better plan cannot do
            # that for a car whose worth is more than the gap.
            gap = self._relaxed_bound - (self.best.sum() + 1) + _ROUNDING
            in_doubt = int(np.count_nonzero(np.abs(self._worth) <= gap))
            chosen, bound = self._choose(doubt_first[: max(1, min(size, in_doubt))])
            if size >= in_doubt:
                self.bound = min(self.bound, max(bound, int(self.best.sum())))
            if chosen is None:
                size *= _CORE_GROWTH
            elif not self._learn_from(chosen) and self.best.sum() < chosen.sum():
                self._cuts.forbid(chosen & try_needs(self._day, chosen).bottleneck()[1])

    def _choose(self, core: Indices) -> tuple[Flags | None, int]:
        """Beat the best plan under the known rows, changing only `core`. Also bound such plans."""
        chosen = np.where(np.abs(self._worth) > _ROUNDING, self._worth > 0, self._share > 0.5)
        chosen[core] = False
        fixed, cuts = int(chosen.sum()), self._cuts
        model = Model(mip_feasibility_tolerance=1e-8, mip_abs_gap=0.99, presolve="off")
        cars = model.add_columns(-np.ones(len(core)), upper=1, integer=True)
        _add_rows(model, cuts.weights[:, core], cuts.limits - cuts.weights @ chosen, cars)
        model.add_rows(1, (0, cars, 1), lower=self.best.sum() + 1 - fixed)
        outcome = model.solve(self._watch.left_s)
        if outcome.infeasible:
            return None, 0
        bound = fixed + math.floor(min(len(core), _ROUNDING - outcome.bound))
        if outcome.values is None:
            return None, bound
        chosen[core] = outcome.values > 0.5
        return chosen, bound

    def _learn_from(self, share: Flags | Floats) -> bool:
        """Try to serve these cars, and keep those served if no set was larger. True on new rows."""
        flow = try_needs(self._day, share)
        served = self._day.need_kwh - flow.energy_kwh.sum(axis=0) <= 2 * SLACK_KWH
        if served.sum() > self.best.sum():
            self.best = served
        return self._cuts.learn(flow, share)


def _add_rows(model: Model, weights: Floats, limits: Floats, cars: Indices) -> None:
    model.add_rows(len(limits), (np.arange(len(limits))[:, None], cars, weights), upper=limits)
