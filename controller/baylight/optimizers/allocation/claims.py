"""Rule (13) as linear rows that stay tight when users may be served in part.

A user who waits has a claim on each resource that suits them: none of it goes to farther waiting
users. With w the share of them that waits, the shares of those others, and their own, are at most
(1 - w) of its spaces. A second kind of row holds a single farther user to 1 - w.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from baylight.arrays import Flags, Floats, Indices
from baylight.optimizers.allocation.arcs import Arcs, Block, rows_of
from baylight.optimizers.allocation.costs import Costs

ANYONE = -1

_NOTICEABLE = 0.03
_NEAREST = 8


@dataclass(frozen=True)
class Claims:
    """Rows of the form: waiting[user] + weight * (the shares that it covers) <= 1."""

    user: Indices
    resource: Indices
    against: Indices

    @classmethod
    def none(cls) -> "Claims":
        return cls(*np.zeros((3, 0), np.intp))

    def __len__(self) -> int:
        return len(self.user)

    def __getitem__(self, rows: Indices | Flags) -> "Claims":
        return Claims(self.user[rows], self.resource[rows], self.against[rows])

    def __add__(self, other: "Claims") -> "Claims":
        return Claims(*np.hstack([self._table(), other._table()]))

    def distinct(self) -> Indices:
        """The first of each set of equal rows."""
        return np.unique(self._table(), axis=1, return_index=True)[1]

    def weights(self, costs: Costs, users: Indices) -> Floats:
        """Each row's coefficient for a user's share of its resource, broadcast over `users`."""
        farther = costs.travel_s(users, self.resource) > costs.travel_s(self.user, self.resource)
        covered = costs.waiting[users] & (farther | (users == self.user))
        whole = covered / costs.spaces[self.resource]
        weights: Floats = np.where(self.against == ANYONE, whole, users == self.against)
        return weights

    def matrix(self, costs: Costs, arcs: Arcs) -> sparse.csr_array:
        """The coefficients, with a column for each arc."""
        row, arc = meetings(self.resource, arcs.resource)
        weight = self[row].weights(costs, arcs.user[arc])
        some = weight > 0
        places = row[some], arc[some]
        return sparse.csr_array((weight[some], places), shape=(len(self), len(arcs.key)))

    def _table(self) -> Indices:
        return np.array([self.user, self.resource, self.against])


def broken_claims(
    costs: Costs, blocks: Sequence[Block], arcs: Arcs, share: Floats, waiting: Floats
) -> Claims:
    """For each resource, the few rows that these shares break most."""
    used = np.flatnonzero((share > _NOTICEABLE) & costs.waiting[arcs.user])
    claims = _claims_on(costs, blocks, arcs, used, waiting > _NOTICEABLE)
    # The most broken claims are of users who wait more than anyone nearer. Once those are served,
    # it will be the turn of the next nearest.
    height = 2 * claims.resource + waiting[claims.user]
    record = np.diff(np.maximum.accumulate(height), prepend=-1) > 0
    claims = claims[record | (_rank(claims.resource) <= costs.spaces[claims.resource])]

    row, arc = meetings(claims.resource, arcs.resource[used])
    arc = used[arc]
    weight = claims[row].weights(costs, arcs.user[arc])
    excess = waiting[claims.user] + np.bincount(row, weight * share[arc], len(claims)) - 1

    # Of each claim's single rivals, take the one with the largest share, and then the farthest.
    single = np.flatnonzero((weight > 0) & (weight < 1) & (arcs.user[arc] != claims.user[row]))
    row, arc = row[single], arc[single]
    order = np.lexsort((-arcs.travel_s[arc], -share[arc], row))
    chosen = order[_rank(row[order]) == 0]
    row, arc = row[chosen], arc[chosen]
    pairs = Claims(claims.user[row], claims.resource[row], arcs.user[arc])
    pairs_excess = waiting[pairs.user] + share[arc] - 1
    return _worst(costs, claims, excess) + _worst(costs, pairs, pairs_excess)


def nearest_claims(costs: Costs, blocks: Sequence[Block], arcs: Arcs, users: Flags) -> Claims:
    """For each resource, the claims of the nearest few of these users."""
    claims = _claims_on(costs, blocks, arcs, np.flatnonzero(costs.waiting[arcs.user]), users)
    return claims[_rank(claims.resource) < _NEAREST * costs.spaces[claims.resource]]


def _claims_on(
    costs: Costs, blocks: Sequence[Block], arcs: Arcs, used: Indices, users: Flags
) -> Claims:
    """These users' claims against the `used` arcs, by resource and then from near to far."""
    farthest_s = np.full(costs.resource_count, -np.inf)
    np.maximum.at(farthest_s, arcs.resource[used], arcs.travel_s[used])
    keys = [np.zeros(0, np.intp)]
    for block in rows_of(blocks, users):
        nearer = costs.travel_s(block.users[:, None], block.resources) < farthest_s[block.resources]
        keys.append(block.keys(costs, nearer & (block.cost < np.inf)))
    user, resource = np.divmod(np.concatenate(keys), costs.resource_count)
    claims = Claims(user, resource, np.full(len(user), ANYONE))
    return claims[np.lexsort((costs.travel_s(user, resource), resource))]


def _worst(costs: Costs, claims: Claims, excess: Floats) -> Claims:
    rows = np.flatnonzero(excess > _NOTICEABLE)
    claims = claims[rows[np.lexsort((-excess[rows], claims.resource[rows]))]]
    return claims[_rank(claims.resource) <= costs.spaces[claims.resource]]


def _rank(ordered: Indices) -> Indices:
    """Each entry's place among those equal to it, from 0."""
    return np.arange(len(ordered)) - np.searchsorted(ordered, ordered)


def meetings(left: Indices, right: Indices) -> tuple[Indices, Indices]:
    """Every pair of places at which the two arrays hold the same value."""
    order = np.argsort(right, kind="stable")
    first, last = (np.searchsorted(right[order], left, side) for side in ("left", "right"))
    count = last - first
    at_left = np.repeat(np.arange(len(left)), count)
    return at_left, order[np.arange(len(at_left)) + (last - np.cumsum(count))[at_left]]
