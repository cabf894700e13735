"""The pairs of user and resource that a plan may use, under (5) and (12)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from baylight.arrays import Flags, Floats, Indices
from baylight.optimizers.allocation.costs import NOWHERE, Costs

WAITING_COST = 1.0

# Taken off a holder's own resource, so that a tie leaves the holder where they are.
STAYING_BONUS = 1e-9

# A held resource's fee may have outgrown every limit, and would swamp the solvers' arithmetic.
# Every other cost is at most 1, so this still puts such a move before all else.
DEAREST = 1e4

# Those of them in reach are few enough for the processor's cache.
_PAIRS_AT_ONCE = 150_000


@dataclass(frozen=True)
class Arcs:
    """Some allowed pairs, ordered by `key`: by user, and then by resource."""

    key: Indices
    user: Indices
    resource: Indices
    cost: Floats
    travel_s: Floats

    @classmethod
    def of(cls, costs: Costs, *keys: Indices) -> "Arcs":
        """The pairs with these keys, and each holder's own."""
        key = np.unique(np.concatenate([plan_keys(costs, costs.held), *keys]))
        user, resource = np.divmod(key, max(1, costs.resource_count))
        cost = allowed_cost(costs, user, resource)
        return cls(key, user, resource, cost, costs.travel_s(user, resource))


@dataclass(frozen=True)
class Block:
    """Neighbouring users, and the resources in their reach. A barred pair's cost is infinite."""

    users: Indices
    resources: Indices
    cost: Floats

    def keys(self, costs: Costs, chosen: Flags) -> Indices:
        row, column = np.divmod(np.flatnonzero(chosen), len(self.resources))
        return self.users[row] * costs.resource_count + self.resources[column]


def plan_keys(costs: Costs, given: Indices) -> Indices:
    served = np.flatnonzero(given != NOWHERE)
    return served * costs.resource_count + given[served]


def given_by(costs: Costs, arcs: Arcs, taken: Flags) -> Indices:
    given = np.full(costs.user_count, NOWHERE)
    given[arcs.user[taken]] = arcs.resource[taken]
    return given


def plan_cost(costs: Costs, given: Indices) -> float:
    """The objective (8), as the solvers see it."""
    served = np.flatnonzero(given != NOWHERE)
    left = len(given) - len(served)
    return float(allowed_cost(costs, served, given[served]).sum()) + WAITING_COST * left


def capped_excess(costs: Costs) -> float:
    """What `DEAREST` hides of the cost of holders who have nowhere else to go."""
    excess = 0.0
    for block in blocks_of(costs, np.flatnonzero(~costs.waiting & (costs.held_cost > DEAREST))):
        stuck = block.users[(block.cost < np.inf).sum(axis=1) == 1]
        excess += float((costs.held_cost[stuck] - DEAREST).sum())
    return excess


def allowed_cost(costs: Costs, users: Indices, resources: Indices) -> Floats:
    """J for the pairs that these make when broadcast together, or infinity for a barred one."""
    found = costs.measure(users, resources)
    allowed = found.suits & (costs.spaces[resources] > 0)
    if costs.waiting[users].all():
        return np.where(allowed, found.cost, np.inf)
    allowed &= found.cost <= costs.most_cost[users]  # (12)
    staying = np.minimum(costs.held_cost[users], DEAREST) - STAYING_BONUS
    return np.where(resources == costs.held[users], staying, np.where(allowed, found.cost, np.inf))


def blocks_of(costs: Costs, users: Indices) -> Iterator[Block]:
    """Every allowed pair of these users, without measuring the many that lie far apart."""
    size = max(1, _PAIRS_AT_ONCE // max(1, costs.resource_count))
    for group in costs.neighbourhoods(users, size):
        resources = costs.in_reach(group)
        cost = allowed_cost(costs, group[:, None], resources)
        if (wanted := cost.min(axis=0, initial=np.inf) < np.inf).any():
            yield Block(group, resources[wanted], cost.compress(wanted, axis=1))


def rows_of(blocks: Iterable[Block], chosen: Flags) -> Iterator[Block]:
    """The chosen users' part of blocks at hand, which is cheaper than measuring them again."""
    for block in blocks:
        if (rows := chosen[block.users]).any():
            yield Block(block.users[rows], block.resources, block.cost[rows])
