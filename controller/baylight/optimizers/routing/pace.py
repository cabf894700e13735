"""How fast a vehicle can use energy by driving, which is how a full battery gains room."""

from dataclasses import dataclass

import numpy as np

from baylight.arrays import Floats, Indices

_HALVINGS = 6
_MOST_ROUNDS = 200


@dataclass(frozen=True)
class Pace:
    """Any drive wears `wear_per_minute` for its minutes, less the `waste` of its roads, plus the
    `credit` of its first node and less that of its last. No waste is negative.
    """

    wear_per_minute: float
    credit: Floats
    waste: Floats


def ways_back(nodes: int, tails: Indices, heads: Indices) -> Indices:
    """For each road, the place of one that joins its nodes the other way, or -1."""
    keys, wanted = tails * nodes + heads, heads * nodes + tails
    order = np.argsort(keys, kind="stable")
    back = order[np.searchsorted(keys[order], wanted).clip(max=len(keys) - 1)]
    return np.where(keys[back] == wanted, back, -1)


def find_pace(nodes: int, tails: Indices, heads: Indices, minutes: Floats, wear: Floats) -> Pace:
    """A pace that lasts is that of a loop: between the best two-way road's and the best road's."""

    def settled(rate: float) -> Pace | None:
        """Bellman-Ford on the wear beyond `rate`, which settles only if no loop is faster."""
        credit, beyond = np.zeros(nodes), wear - rate * minutes
        for _ in range(min(nodes + 1, _MOST_ROUNDS)):
            onward = beyond + credit[heads]
            if (onward <= credit[tails] + 1e-13).all():
                return Pace(rate, credit, (credit[tails] - onward).clip(min=0))
            np.maximum.at(credit, tails, onward)
        return None

    back = ways_back(nodes, tails, heads)
    round_trips = (wear + wear[back]) / np.maximum(minutes + minutes[back], 1e-300)
    low = float(round_trips[back >= 0].max(initial=0))
    if exact := settled(low):
        return exact
    high = float((wear / np.maximum(minutes, 1e-300)).max())
    best = Pace(high, np.zeros(nodes), (high * minutes - wear).clip(min=0))
    for _ in range(_HALVINGS):
        middle = (low + best.wear_per_minute) / 2
        if slower := settled(middle):
            best = slower
        else:
            low = middle
    return best
