"""The linear relaxation, solved roughly, for its prices and for a hint of who should wait.

Each round takes steps of Chambolle and Pock's primal-dual method on a shortlist of pairs, and then
prices every pair. Any prices give a valid bound, so only quality depends on convergence.
"""

import numpy as np
from scipy import sparse

from baylight.arrays import Flags, Floats, Indices
from baylight.optimizers.allocation.arcs import WAITING_COST, Arcs
from baylight.optimizers.allocation.claims import Claims, broken_claims
from baylight.optimizers.allocation.costs import Costs
from baylight.optimizers.allocation.opening import opening_prices
from baylight.optimizers.allocation.pricing import NEAR_MISS, Market, Prices
from baylight.optimizers.answer import Stopwatch

_STEPS = 150
# Shares move by about 1 and prices by far less, so their steps differ in length.
_STRIDE = 25.0


class Relaxation:
    """`share` is of each of `arcs`, and `waiting` is the share of each user that gets nothing.

    `best` is the quote with the highest bound so far, and `disputed` counts the resources on which
    the shares break a claim.
    """

    def __init__(self, costs: Costs, watch: Stopwatch) -> None:
        self._costs = costs
        self.market = Market(costs)
        of_space = opening_prices(costs, self.market.blocks, watch)
        self._prices = Prices(of_space, Claims.none(), np.zeros(0))
        self.best = self.market.quote(self._prices)
        self._worth = self.best.least
        self.arcs = Arcs.of(costs, self.best.shortlist)
        self.share = np.zeros(len(self.arcs.key))
        self.waiting = np.zeros(costs.user_count)
        self.disputed = costs.resource_count

    @property
    def estimate(self) -> float:
        """The objective of the shares, which nears the bound as they settle."""
        return float(self.arcs.cost @ self.share + WAITING_COST * self.waiting.sum())

    def improve(self, push: Floats) -> None:
        """One round, with `push` added to each user's cost of waiting."""
        useful = self._descend(push)
        quote = self.market.quote(self._prices)
        self.best = max(self.best, quote, key=lambda each: each.bound)
        arcs = Arcs.of(self._costs, self.arcs.key[useful], quote.shortlist)
        share = np.zeros(len(arcs.key))
        share[np.searchsorted(arcs.key, self.arcs.key[useful])] = self.share[useful]
        self.arcs, self.share = arcs, share
        self._renew_claims()

    def _renew_claims(self) -> None:
        prices, binding = self._prices, self._prices.of_claim > 0
        new = broken_claims(self._costs, self.market.blocks, self.arcs, self.share, self.waiting)
        self.disputed = len(np.unique(new.resource))
        claims = prices.claims[binding] + new
        of_claim = np.r_[prices.of_claim[binding], np.zeros(len(new))]
        first = claims.distinct()
        self._prices = Prices(prices.of_space, claims[first], of_claim[first])

    def _descend(self, push: Floats) -> Flags:
        """Move shares and prices toward the optimum, and flag the arcs that are worth keeping."""
        costs, prices, arcs = self._costs, self._prices, self.arcs
        users, count = costs.user_count, len(arcs.key)
        rows, limit = model_rows(costs, arcs, prices.claims)
        cost = np.r_[arcs.cost, WAITING_COST + push]
        most = np.r_[np.ones(count), costs.waiting]
        least = np.r_[np.full(users, -np.inf), np.zeros(len(limit) - users)]
        share_step = _STRIDE / rows.sum(axis=0)
        price_step = 1 / (_STRIDE * np.maximum(rows.sum(axis=1), 1))
        charges = sparse.csr_array(rows.T * share_step[:, None])
        loads = sparse.csr_array(rows * price_step[:, None])
        fall, relief = share_step * cost, price_step * limit
        share = np.r_[self.share, self.waiting]
        price = np.r_[-self._worth, prices.of_space, prices.of_claim]
        for _ in range(_STEPS):
            moved = np.minimum(np.maximum(share - fall - charges @ price, 0), most)
            price = np.maximum(price + loads @ (2 * moved - share) - relief, least)
            share = moved
        self.share, self.waiting = np.split(share, [count])
        of_user, of_space, of_claim = np.split(price, [users, users + costs.resource_count])
        self._worth, self._prices = -of_user, Prices(of_space, prices.claims, of_claim)
        useful: Flags = (self.share > 0) | ((cost + rows.T @ price)[:count] < NEAR_MISS)
        return useful


def model_rows(costs: Costs, arcs: Arcs, claims: Claims) -> tuple[sparse.csr_array, Floats]:
    """Rows and their limits, over the arcs' shares and then each user's share that waits.

    First come the equalities (9) and (10), one for each user, then (11), and then the claims.
    """
    users = costs.user_count
    rows = sparse.block_array(
        [
            [_picks(arcs.user, users).T, sparse.eye_array(users)],
            [_picks(arcs.resource, costs.resource_count).T, None],
            [claims.matrix(costs, arcs), _picks(claims.user, users)],
        ],
        format="csr",
    )
    return rows, np.r_[np.ones(users), costs.spaces, np.ones(len(claims))]


def _picks(columns: Indices, width: int) -> sparse.csr_array:
    """A row for each entry, with a 1 in the column that it names."""
    count = len(columns)
    return sparse.csr_array((np.ones(count), columns, np.arange(count + 1)), shape=(count, width))
