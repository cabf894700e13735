"""Round trips from a charger that make the most room in a full battery for the time they take."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from baylight.arrays import Floats, Indices
from baylight.optimizers.routing.network import Streets
from baylight.optimizers.routing.pace import ways_back

# The best lap of each of these lengths, in minutes, is kept.
_LENGTHS_MIN = np.array(
    [(1, 1.5, 2, 2.5, 3), (4, 5, 6, 7, 8), (10, 11, 13, 15, 17), (22, 25, 28, 31, 35)]
)
# A real map has roads of a few metres, on which a vehicle would turn thousands of times.
_SHORTEST_SHUTTLE_MIN = 0.5


@dataclass(frozen=True)
class Lap:
    roads: tuple[int, ...]
    minutes: float
    wear: float


class Laps:
    """A lap goes to some node, perhaps up and down a two-way road there, and comes back."""

    def __init__(self, streets: Streets) -> None:
        self._streets = streets
        self._known: dict[int, list[Lap]] = {}

    def of(self, charger: int) -> list[Lap]:
        """One of each length, the shortest first. One that the roads do not allow has no roads."""
        if charger not in self._known:
            self._known[charger] = self._find(charger)
        return self._known[charger]

    @cached_property
    def _shuttles(self) -> tuple[Indices, Floats, Floats]:
        """For each node, its best two-way road out and back, with their minutes and wear."""
        network, roads = self._streets.network, self._streets.roads
        size = len(network.names)
        back = ways_back(size, network.tails[roads], network.heads[roads])
        pairs = np.column_stack([roads, roads[back]])[back >= 0]
        pairs = pairs[network.minutes[pairs].sum(axis=1) >= _SHORTEST_SHUTTLE_MIN]
        minutes, wear = network.minutes[pairs].sum(axis=1), self._streets.wear[pairs].sum(axis=1)
        order = np.argsort(-wear / minutes, kind="stable")
        nodes, first = np.unique(network.tails[pairs[order, 0]], return_index=True)
        found = np.zeros((size, 2), np.intp), np.full(size, 1e9), np.zeros(size)
        for table, values in zip(found, (pairs, minutes, wear), strict=True):
            table[nodes] = values[order[first]]
        return found

    def _find(self, charger: int) -> list[Lap]:
        network = self._streets.network
        out, home = self._streets.tree(charger, outward=True), self._streets.tree(charger)
        shuttles, shuttle_min, shuttle_wear = self._shuttles
        # A vehicle charges in whole slots, so a lap may as well last whole slots.
        lengths = np.ceil(_LENGTHS_MIN / network.slot_minutes - 1e-9) * network.slot_minutes
        near = np.flatnonzero(out.minutes + home.minutes <= lengths.max())
        spare = lengths[:, :, None] - (out.minutes + home.minutes)[near]
        repeats = spare // shuttle_min[near]
        wear = (out.wear + home.wear)[near] + repeats * shuttle_wear[near]
        rates = np.where(spare >= 0, wear / lengths[:, :, None], -1)
        laps = []
        for choices, counts in zip(rates, repeats, strict=True):
            length, place = divmod(int(choices.argmax()), len(near))
            turn = int(near[place])
            roads = [
                *out.roads(turn)[::-1],
                *shuttles[turn].tolist() * int(counts[length, place]),
                *home.roads(turn),
            ]
            totals = network.minutes[roads].sum(), self._streets.wear[roads].sum()
            laps.append(Lap(tuple(roads), *map(float, totals)))
        return laps
