"""Rule (13): nobody waits while a farther waiting user gets a resource that suits them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from baylight.arrays import Floats, Indices
from baylight.optimizers.allocation.arcs import Block, allowed_cost, blocks_of, rows_of
from baylight.optimizers.allocation.costs import NOWHERE, Costs


def cutoffs_s(costs: Costs, left: Iterable[Block]) -> Floats:
    """How far away each resource's waiting users may be, if those in `left` get nothing."""
    cutoff_s = np.full(costs.resource_count, np.inf)
    for block in left:
        travel_s = costs.travel_s(block.users[:, None], block.resources)
        nearest_s = travel_s.min(axis=0, where=block.cost < np.inf, initial=np.inf)
        cutoff_s[block.resources] = np.minimum(cutoff_s[block.resources], nearest_s)
    return cutoff_s


def is_fair(costs: Costs, given: Indices) -> bool:
    winners = np.flatnonzero(costs.waiting & (given != NOWHERE))
    cutoff_s = cutoffs_s(costs, blocks_of(costs, np.flatnonzero(given == NOWHERE)))
    return bool((costs.travel_s(winners, given[winners]) <= cutoff_s[given[winners]]).all())


def make_fair(costs: Costs, blocks: Sequence[Block], given: Indices) -> Indices:
    """Let each user with nothing take a free space, or that of a farther user, who then does too.

    This ends, since a space only ever passes to a nearer user. Holders are left as they are.
    """
    given = given.copy()
    room = costs.spaces - np.bincount(given[given != NOWHERE], minlength=costs.resource_count)
    winners = np.flatnonzero(costs.waiting & (given != NOWHERE))
    won_s = costs.travel_s(winners, given[winners])
    guests: dict[int, list[tuple[float, int]]] = defaultdict(list)
    for user, seconds in zip(winners.tolist(), won_s.tolist(), strict=True):
        guests[given[user]].append((seconds, user))
    open_s = np.where(room > 0, np.inf, -np.inf)
    np.maximum.at(open_s, given[winners], won_s)

    queue: list[int] = []
    for block in rows_of(blocks, given == NOWHERE):
        nearer = costs.travel_s(block.users[:, None], block.resources) < open_s[block.resources]
        queue += block.users[(nearer & (block.cost < np.inf)).any(axis=1)].tolist()
    everywhere = np.arange(costs.resource_count)
    while queue:
        user = queue.pop()
        travel_s = costs.travel_s(user, everywhere)
        choices = np.flatnonzero(travel_s < open_s)
        cost = allowed_cost(costs, np.array([user]), choices)
        if not (cost < np.inf).any():
            continue
        # A free space first, since that turns nobody out.
        resource = given[user] = choices[(cost - (room[choices] > 0)).argmin()]
        here = guests[resource]
        here.append((travel_s[resource], user))
        if room[resource]:
            room[resource] -= 1
        else:
            here.sort()
            queue.append(here.pop()[1])
            given[queue[-1]] = NOWHERE
        if not room[resource]:
            open_s[resource] = max(here)[0]
    return given
