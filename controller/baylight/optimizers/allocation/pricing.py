"""Lagrangian bounds: put prices on spaces and claims, and let each user choose alone."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from baylight.arrays import Flags, Floats, Indices
from baylight.optimizers.allocation.arcs import WAITING_COST, Block, blocks_of
from baylight.optimizers.allocation.claims import Claims
from baylight.optimizers.allocation.costs import Costs
from baylight.optimizers.allocation.tolls import Tolls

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
        for block, priced in self._priced(prices, waiting + NEAR_MISS):
            most = np.minimum(_few_best(priced), waiting[block.users] + NEAR_MISS)
            keys.append(block.keys(costs, priced <= most[:, None]))
            least[block.users] = np.minimum(least[block.users], priced.min(axis=1))
        bound = least.sum() - prices.of_space @ costs.spaces - prices.of_claim.sum()
        return Quote(prices, waiting, least, float(bound), np.concatenate(keys))

    def within(self, quote: Quote, objective: float) -> tuple[Indices, Flags]:
        """The keys of the pairs, and which users may wait, in any plan as good as this."""
        most = quote.least + (objective - quote.bound + _ROUNDING)
        keys = [
            block.keys(self._costs, priced <= most[block.users, None])
            for block, priced in self._priced(quote.prices, most)
        ]
        return np.concatenate([quote.shortlist[:0], *keys]), quote.waiting <= most

    def _priced(self, prices: Prices, most: Floats) -> Iterator[tuple[Block, Floats]]:
        """A pair that costs its user more than `most` without the claims is left without them."""
        costs = self._costs
        tolls = Tolls(costs, prices.claims, prices.of_claim)
        most = np.where(costs.waiting, most, -np.inf)
        for block in self.blocks:
            priced = block.cost + prices.of_space[block.resources]
            if (claimed := tolls.claimed[block.resources]).any():
                # By resource, so that the searches for one lie together.
                column, row = np.nonzero(((priced <= most[block.users, None]) & claimed).T)
                priced[row, column] += tolls.of(block.users[row], block.resources[column])
            yield block, priced


def _few_best(priced: Floats) -> Floats:
    """For each row, a finite value that about `_SHORTLIST` of its entries do not exceed."""
    rows, width = priced.shape
    if width >= 256:
        # Choosing among the least of 64 sets is several times faster, and nearly the same.
        priced = priced[:, : width - width % 64].reshape(rows, -1, 64).min(axis=1)
    place = min(_SHORTLIST, width) - 1
    return np.minimum(np.partition(priced, place, axis=1)[:, place], np.finfo(float).max)
