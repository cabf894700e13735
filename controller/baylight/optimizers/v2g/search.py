"""Choose garages and power in turn, until the Lagrangian bound says that little is left to gain.

At a fixed price for the signal, the problem splits: each vehicle quotes its least cost at each
garage, and the cheapest assignment of those quotes is both a bound and the next choice of garages.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from baylight.arrays import Floats, Indices
from baylight.optimizers.answer import Stopwatch
from baylight.optimizers.v2g.dispatch import Dispatch
from baylight.optimizers.v2g.garages import assign
from baylight.optimizers.v2g.market import Market
from baylight.optimizers.v2g.vehicles import Vehicles

MOST_PRICES = 8
_MOST_TURNS = 6
_GOOD_GAP = 5e-4


@dataclass(frozen=True)
class Schedule:
    garage: Indices
    power_kw: Floats
    cost: float
    bound: float
    rounds: int = 0


def quotes_by_garage(market: Market, vehicles: Vehicles, signal_price: Floats) -> Floats:
    """A least cost is concave in the price, so a chord between two quotes is still a bound."""
    prices = np.unique(market.price_per_kw)
    if len(prices) > MOST_PRICES:
        prices = prices[np.linspace(0, len(prices) - 1, MOST_PRICES).round().astype(int)]
    chords = [np.interp(market.price_per_kw, prices, share) for share in np.eye(len(prices))]
    return np.asarray(vehicles.quote(prices, signal_price) @ np.array(chords))


def search(
    market: Market,
    vehicles: Vehicles,
    first_guess: Floats,
    dispatch: Callable[[Floats], Dispatch],
    watch: Stopwatch,
) -> Schedule:
    """`first_guess` is what energy might cost, by vehicle and garage."""
    one_price = np.ptp(market.price_per_kw) == 0
    garage, staying = assign(market, market.stay_cost + (0 if one_price else first_guess), watch)
    plans: list[Schedule] = []
    bound, mean_price = -np.inf, np.zeros(len(market.signal.kw))
    while True:
        found = dispatch(market.price_per_kw[garage])
        cost = market.cost(garage, found.power_kw, found.wear)
        plans.append(Schedule(garage, found.power_kw, cost, bound))
        best = min(plans, key=lambda plan: plan.cost)
        mean_price += (found.signal_price - mean_price) / min(len(plans), 2)
        signal_part = market.signal.least_cost(mean_price)
        if one_price:
            least = found.least_cost
            if least is None:
                least = vehicles.quote(market.price_per_kw[:1], mean_price)
            return replace(best, bound=staying + float(least.sum()) + signal_part)

        quotes = quotes_by_garage(market, vehicles, mean_price)
        garage, least_total = assign(market, market.stay_cost + quotes, watch)
        bound = max(bound, least_total + signal_part)
        if (
            best.cost - bound <= _GOOD_GAP * abs(best.cost)
            or any((garage == plan.garage).all() for plan in plans)
            or len(plans) == _MOST_TURNS
            or watch.expired
        ):
            return replace(best, bound=bound)
