"""Lagrangian bounds: put prices on spaces and claims, and let each user choose alone."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from baylight.arrays import Floats, Indices
from baylight.optimizers.allocation.arcs import WAITING_COST, Block, blocks_of
from baylight.optimizers.allocation.claims import Claims
from baylight.optimizers.allocation.costs import Costs

# A pair that is this close to a user's best choice may yet become it.
NEAR_MISS = 0.02

_SHORTLIST = 6
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Prices:
    """None is negative."""

    of_space: Floats
    claims: Claims
    of_claim: Floats


@dataclass(frozen=True)
class Quote:
    """At some prices: each user's cost of waiting and of their best choice, and the bound."""

    prices: Prices
    waiting: Floats
    least: Floats
    bound: float
    shortlist: Indices


class Market:
    """Holds the cost of every allowed pair, at 8 bytes for each pair in reach."""

    def __init__(self, costs: Costs) -> None:
        self._costs = costs
        self.blocks = list(blocks_of(costs, np.arange(costs.user_count)))

    def quote(self, prices: Prices) -> Quote:
        costs, keys = self._costs, [np.zeros(0, np.intp)]
        claimed = np.bincount(prices.claims.user, prices.of_claim, costs.user_count)
        waiting = np.where(costs.waiting, WAITING_COST + claimed, np.inf)
        least = waiting.copy()
        for block, priced in self._priced(prices):
            most = np.minimum(_few_best(priced), waiting[block.users] + NEAR_MISS)
            keys.append(block.keys(costs, priced <= most[:, None]))
            least[block.users] = np.minimum(least[block.users], priced.min(axis=1))
        bound = least.sum() - prices.of_space @ costs.spaces - prices.of_claim.sum()
        return Quote(prices, waiting, least, float(bound), np.concatenate(keys))

    def within(self, quote: Quote, objective: float) -> tuple[Indices, Indices]:
        """The keys of the pairs, and the users who may wait, in any plan as good as this."""
        most = quote.least + (objective - quote.bound + _ROUNDING)
        keys = [
            block.keys(self._costs, priced <= most[block.users, None])
            for block, priced in self._priced(quote.prices)
        ]
        return np.concatenate([quote.shortlist[:0], *keys]), np.flatnonzero(quote.waiting <= most)

    def _priced(self, prices: Prices) -> Iterator[tuple[Block, Floats]]:
        binding = np.flatnonzero(prices.of_claim > 0)
        binding = binding[np.argsort(prices.claims.resource[binding], kind="stable")]
        claimed = prices.claims.resource[binding]
        for block in self.blocks:
            priced = block.cost + prices.of_space[block.resources]
            columns = np.searchsorted(block.resources[:-1], claimed)
            if (inside := block.resources[columns] == claimed).any():
                rows = binding[inside]
                weights = prices.claims[rows].weights(self._costs, block.users[:, None])
                columns, first = np.unique(columns[inside], return_index=True)
                priced[:, columns] += np.add.reduceat(weights * prices.of_claim[rows], first, 1)
            yield block, priced


def _few_best(priced: Floats) -> Floats:
    """For each row, a finite value that about `_SHORTLIST` of its entries do not exceed."""
    rows, width = priced.shape
    if width >= 256:
        # Choosing among the least of 64 sets is several times faster, and nearly the same.
        priced = priced[:, : width - width % 64].reshape(rows, -1, 64).min(axis=1)
    place = min(_SHORTLIST, width) - 1
    return np.minimum(np.partition(priced, place, axis=1)[:, place], np.finfo(float).max)
