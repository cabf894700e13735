"""The problem without (13), which is a bipartite matching."""

import numpy as np
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from baylight.arrays import Flags, Floats, Indices
from baylight.optimizers.allocation.arcs import DEAREST, WAITING_COST, Arcs, allowed_cost
from baylight.optimizers.allocation.costs import NOWHERE, Costs

# The dense solver cannot be stopped, and its time grows with the cube of the size.
_MOST_CELLS = 1_000_000

_SPACES_TRIED = 12


def match_all(costs: Costs) -> Indices | None:
    """The best matching of all, or None if the problem is too large to find it this way."""
    users, spaces = np.arange(costs.user_count), costs.spaces
    if len(users) * spaces.sum() > _MOST_CELLS:
        return None
    usable = np.flatnonzero(spaces)
    # Leaving a holder out costs more than any plan does, and a barred pair stands for no pair.
    dearest_plan = np.where(costs.waiting, WAITING_COST, costs.held_cost.clip(max=DEAREST)).sum()
    left_out = np.where(costs.waiting, WAITING_COST, dearest_plan + 1)[:, None]
    table = allowed_cost(costs, users[:, None], usable)
    saving = np.maximum(left_out - table, 0).repeat(spaces[usable], axis=1)
    served, places = linear_sum_assignment(saving, maximize=True)
    column = np.repeat(np.arange(len(usable)), spaces[usable])[places]
    given = np.full(len(users), NOWHERE)
    given[served] = np.where(table[served, column] < np.inf, usable[column], NOWHERE)
    return given


def match(costs: Costs, arcs: Arcs, usable: Flags, waiting_cost: Floats) -> Indices:
    """The best matching on the `usable` arcs, among which each holder's own must be."""
    user, resource, cost = arcs.user[usable], arcs.resource[usable], arcs.cost[usable]
    wanted = np.bincount(resource, minlength=costs.resource_count)
    spaces = np.minimum(costs.spaces, wanted)
    owner = np.repeat(np.arange(costs.resource_count), spaces)
    arc, space = _spread(resource, resource == costs.held[user], spaces)
    waiting = np.flatnonzero(costs.waiting)
    # The solver reads a weight of 0 as no arc. It can also loop for ever on a square matrix, which
    # the spare column prevents.
    graph = sparse.csr_array(
        (
            np.r_[cost[arc], waiting_cost[waiting]] + 1,
            (np.r_[user[arc], waiting], np.r_[space, len(owner) + np.arange(len(waiting))]),
        ),
        shape=(costs.user_count, len(owner) + len(waiting) + 1),
    )
    _, columns = min_weight_full_bipartite_matching(graph)
    given: Indices = np.append(owner, NOWHERE)[np.minimum(columns, len(owner))]
    return given


def _spread(resource: Indices, held: Flags, spaces: Indices) -> tuple[Indices, Indices]:
    """Join each arc to its resource's spaces: all of a small group, and a scatter of a large one.

    Each holder's first space is theirs alone, so that all can stay.
    """
    order = np.lexsort((~held, resource))
    tried = np.minimum(spaces, _SPACES_TRIED)[resource[order]]
    position = np.repeat(np.arange(len(order)), tried)
    step = np.arange(len(position)) - (np.cumsum(tried) - tried)[position]
    arc = order[position]
    size = spaces[resource[arc]]
    offset = step + (size - tried[position]) * step**2 // _SPACES_TRIED**2
    return arc, (np.cumsum(spaces) - spaces)[resource[arc]] + (position + offset) % size
