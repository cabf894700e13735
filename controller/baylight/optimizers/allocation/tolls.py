"""What the prices of claims add to a waiting user's cost of a resource."""

import numpy as np
from numpy.typing import NDArray

from baylight.arrays import Flags, Floats, Indices
from baylight.optimizers.allocation.claims import ANYONE, Claims
from baylight.optimizers.allocation.costs import Costs


class Tolls:
    """The sum of each claim's price times its weight, by a search instead of a term for each."""

    def __init__(self, costs: Costs, claims: Claims, price: Floats) -> None:
        self._costs = costs
        claims, price = claims[price > 0], price[price > 0]
        self.claimed: Flags = np.bincount(claims.resource, minlength=costs.resource_count) > 0
        general = claims.against == ANYONE
        toll = price / np.where(general, costs.spaces[claims.resource], 1)

        # A claim against anyone is paid by each farther user.
        resource = claims.resource[general]
        places = _places(resource, costs.travel_s(claims.user[general], resource))
        order = np.argsort(places)
        self._places, self._paid = places[order], np.r_[0, toll[general][order].cumsum()]
        self._first = np.searchsorted(resource[order], np.arange(costs.resource_count))

        # It is also paid by its own user. The other kind is paid by the one rival whom it names.
        keys = np.where(general, claims.user, claims.against) + costs.user_count * claims.resource
        self._keys, same = np.unique(keys, return_inverse=True)
        self._named_toll = np.bincount(same, toll)

    def of(self, users: Indices, resources: Indices) -> Floats:
        places = _places(resources, self._costs.travel_s(users, resources))
        toll: Floats = self._paid[np.searchsorted(self._places, places)]
        toll -= self._paid[self._first[resources]]
        keys = users + self._costs.user_count * resources
        at = np.searchsorted(self._keys[:-1], keys)
        toll += self._named_toll[at] * (self._keys[at] == keys)
        return toll


def _places(resources: Indices, travel_s: Floats) -> NDArray[np.complex128]:
    """numpy orders complex numbers by one part and then the other, so no time is rounded."""
    places = np.empty(len(resources), np.complex128)
    places.real, places.imag = resources, travel_s
    return places
