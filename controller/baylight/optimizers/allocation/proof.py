"""Close what gap the search left, by branch and bound on the pairs that could still matter."""

import numpy as np

from baylight.arrays import Flags
from baylight.optimizers.allocation.arcs import WAITING_COST, Arcs, given_by, plan_keys
from baylight.optimizers.allocation.claims import Claims, broken_claims, nearest_claims
from baylight.optimizers.allocation.costs import NOWHERE
from baylight.optimizers.allocation.relaxation import model_rows
from baylight.optimizers.allocation.search import Search
from baylight.optimizers.highs import Model, Outcome

# HiGHS looks at its clock too seldom to keep a short time limit on a larger model.
_MOST_ARCS_A_SECOND = 4000
# A narrower gap rules out more pairs, which is cheaper than giving them to HiGHS.
_FEW_ARCS, _MOST_NARROWINGS = 100_000, 30
# HiGHS would need several GB for more.
_MOST_ARCS = 1_000_000


def close_gap(search: Search, gap: float) -> None:
    """Start from each resource's nearest claims, and add any others that an answer breaks."""
    costs, watch, relaxation = search.costs, search.watch, search.relaxation
    if search.within(gap) or watch.expired:
        return
    for _ in range(_MOST_NARROWINGS):
        keys, may_wait = relaxation.market.within(relaxation.best, search.objective)
        if len(keys) <= _FEW_ARCS or watch.left_s < watch.elapsed_s or search.within(gap):
            break
        search.narrow()
    if len(keys) > min(_MOST_ARCS, _MOST_ARCS_A_SECOND * watch.left_s):
        return
    arcs, blocks = Arcs.of(costs, keys, plan_keys(costs, search.given)), relaxation.market.blocks
    claims = nearest_claims(costs, blocks, arcs, may_wait) + relaxation.best.prices.claims
    while not search.within(gap) and not watch.expired:
        claims = claims[claims.distinct()]
        outcome = _solve(search, arcs, claims, may_wait, gap)
        search.bound = max(search.bound, min(outcome.bound, search.objective))
        if outcome.values is None:
            return
        share, waiting = np.split(outcome.values.round(), [len(arcs.key)])
        search.consider(given_by(costs, arcs, share > 0))
        if not len(broken := broken_claims(costs, blocks, arcs, share, waiting)):
            return
        claims += broken


def _solve(search: Search, arcs: Arcs, claims: Claims, may_wait: Flags, gap: float) -> Outcome:
    costs, users = search.costs, search.costs.user_count
    model = Model(mip_abs_gap=search.allowance(gap))
    columns = model.add_columns(
        np.r_[arcs.cost, np.full(users, WAITING_COST)],
        upper=np.r_[np.ones(len(arcs.key)), may_wait],
        integer=True,
    )
    rows, limit = model_rows(costs, arcs, claims)
    entries = rows.tocoo()
    lower = np.where(np.arange(len(limit)) < users, 1, -np.inf)
    model.add_rows(len(limit), (entries.row, entries.col, entries.data), lower=lower, upper=limit)
    model.suggest(columns, np.r_[search.given[arcs.user] == arcs.resource, search.given == NOWHERE])
    return model.solve(search.watch.left_s)
