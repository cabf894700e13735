"""The operator's side of Algorithm 1, in ADMM's sharing form (Boyd et al., section 7.3).

It sees the signal, the garages and the vehicles' plans, and never a battery.
"""

from dataclasses import replace

import numpy as np

from baylight.arrays import Floats
from baylight.optimizers.answer import Stopwatch
from baylight.optimizers.v2g.dispatch import Dispatch
from baylight.optimizers.v2g.market import Market
from baylight.optimizers.v2g.search import Schedule, search
from baylight.optimizers.v2g.vehicles import Proposals, Stage, Vehicles

# The paper's first step, and the ratio and factor of (39).
FIRST_RHO = 0.1
IMBALANCE = 10.0
FACTOR = 2.0

_TOLERANCE = 1e-3
_MOST_ROUNDS = {"convex": 300, "directed": 40}


def coordinate(market: Market, vehicles: Vehicles, watch: Stopwatch) -> Schedule:
    sharing = _Sharing(market, vehicles, watch)
    # The first garages go by the energy that each vehicle takes when left to itself.
    usual = np.full(len(market.vehicles), market.price_per_kw.mean())
    alone_kw = sharing.ask(usual, "convex").power_kw
    first_guess = np.outer(alone_kw.sum(axis=1), market.price_per_kw)
    schedule = search(market, vehicles, first_guess, sharing.settle, watch)
    return replace(schedule, rounds=sharing.rounds)


class _Sharing:
    """Keeps its state when the garages change, so that it settles again in a few rounds."""

    def __init__(self, market: Market, vehicles: Vehicles, watch: Stopwatch) -> None:
        self._signal, self._vehicles, self._watch = market.signal, vehicles, watch
        self._agreed_kw = np.zeros((len(market.vehicles), len(market.signal.kw)))
        self._scaled_price = np.zeros(len(market.signal.kw))
        self._rho = FIRST_RHO
        self.rounds = 0

    def ask(self, price_per_kw: Floats, stage: Stage) -> Proposals:
        """(34a)."""
        self.rounds += 1
        wish_kw = self._agreed_kw - self._scaled_price
        return self._vehicles.propose(price_per_kw, wish_kw, self._rho, stage)

    def settle(self, price_per_kw: Floats) -> Dispatch:
        best = self._iterate(price_per_kw, "convex")
        signal_price = self._rho * self._scaled_price * bool(self._signal.penalty_per_kw2)
        if best.burning.any():
            convex = self._agreed_kw, self._scaled_price, self._rho
            self._agreed_kw = self.ask(price_per_kw, "alternate").power_kw
            best = self._iterate(price_per_kw, "directed")
            self._agreed_kw, self._scaled_price, self._rho = convex
        return Dispatch(best.power_kw, float(best.wear.sum()), signal_price)

    def _iterate(self, price_per_kw: Floats, stage: Stage) -> Proposals:
        """Run until the residuals are small, and give the cheapest round's plans."""

        def cost(plans: Proposals) -> float:
            energy = price_per_kw @ plans.power_kw.sum(axis=1) + plans.wear.sum()
            return float(energy) + self._signal.penalty(plans.power_kw.sum(axis=0))

        best = plans = self.ask(price_per_kw, stage)
        for _ in range(_MOST_ROUNDS[stage]):
            primal, dual = self._agree(plans.power_kw, price_per_kw)
            if max(primal, dual) <= _TOLERANCE or self._watch.expired:  # (37), (38)
                break
            self._adapt(primal, dual)
            plans = self.ask(price_per_kw, stage)
            best = min(best, plans, key=cost)
        return best

    def _agree(self, power_kw: Floats, price_per_kw: Floats) -> tuple[float, float]:
        """Gives (35) and (36), each as a share of its scale: kW and money do not compare."""
        mean_kw, steepness = power_kw.mean(axis=0), 2 * self._signal.penalty_per_kw2
        pulled = self._rho * (self._scaled_price + mean_kw) - steepness * self._signal.kw
        miss_kw = mean_kw - pulled / (steepness * len(power_kw) + self._rho)  # (34b)
        before_kw, self._agreed_kw = self._agreed_kw, power_kw - miss_kw
        self._scaled_price = self._scaled_price + miss_kw  # (34c)
        prices = _size(price_per_kw) + self._rho * _size(self._scaled_price)
        return (
            _size(miss_kw) / max(_size(power_kw), 1e-9),
            self._rho * _size(self._agreed_kw - before_kw) / max(prices, 1e-12),
        )

    def _adapt(self, primal: float, dual: float) -> None:
        """(39). The scaled price is rescaled, so that the price itself stays."""
        factor = 1.0
        if primal > IMBALANCE * dual and self._rho < 1e6:
            factor = FACTOR
        elif dual > IMBALANCE * primal and self._rho > 1e-9:
            factor = 1 / FACTOR
        self._rho *= factor
        self._scaled_price = self._scaled_price / factor


def _size(values: Floats) -> float:
    return float(np.sqrt(np.mean(np.square(values))))
