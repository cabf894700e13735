"""A road network, and the ways through it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csgraph, csr_array
from scipy.spatial import KDTree

from baylight.arrays import Flags, Floats, Ints
from baylight.inputs.reading import Reading
from baylight.inputs.values.cells import quoted
from baylight_gateway.errors import InputError

Measure = Literal["time", "distance"]

EARTH_RADIUS_M = 6_371_009.0
MAX_SNAP_M = 500.0
KERB_KMH = 15.0
"""Between a point and its nearest node."""
_CELLS_AT_ONCE = 4_000_000


def straight_m(lat: ArrayLike, lon: ArrayLike, to_lat: ArrayLike, to_lon: ArrayLike) -> Floats:
    """Along the great circle."""
    return _arc_m(np.linalg.norm(_on_sphere(lat, lon) - _on_sphere(to_lat, to_lon), axis=-1))


def _on_sphere(lat: ArrayLike, lon: ArrayLike) -> Floats:
    up, around = np.radians(lat), np.radians(lon)
    return np.stack([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)], -1)


def _arc_m(chord: Floats) -> Floats:
    return 2 * EARTH_RADIUS_M * np.arcsin(np.minimum(chord / 2, 1))


@dataclass(frozen=True, eq=False)
class Roads:
    """Nodes are numbered from 0. An edge is one direction of a road between two nodes."""

    name: str
    nodes: tuple[str, ...]
    """Each node's name in the file."""
    lat: Floats
    """NaN for a node whose place the file does not give."""
    lon: Floats
    tails: Ints
    heads: Ints
    length_m: Floats
    time_s: Floats
    reading: Reading

    @cached_property
    def numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.nodes)}

    @cached_property
    def connected(self) -> Flags:
        """The nodes of the largest part in which a car can drive from anywhere to anywhere."""
        _, parts = csgraph.connected_components(self._graph("time")[0], connection="strong")
        return np.asarray(parts == np.bincount(parts).argmax())

    def nearest(self, lat: ArrayLike, lon: ArrayLike) -> tuple[Ints, Floats]:
        """For each point, the nearest connected node and the metres to it.

        Other nodes are passed over: a street that leaves the extract one way is a trap.
        """
        placed, tree = self._places
        chord, found = tree.query(_on_sphere(np.atleast_1d(lat), np.atleast_1d(lon)))
        return placed[found], _arc_m(chord)

    def snap(self, lat: float, lon: float, what: str, within_m: float = MAX_SNAP_M) -> int:
        """The node for one point, which the error calls `what` if it is off the map."""
        node, away_m = self.nearest(lat, lon)
        if away_m[0] <= within_m:
            return int(node[0])
        swapped = abs(lon) <= 90 and self.nearest(lon, lat)[1][0] <= within_m
        advice = "Latitude and longitude look swapped." if swapped else "Use a map that covers it."
        raise InputError(
            f"{what} ({lat:.5f}, {lon:.5f}) is {away_m[0] / 1000:,.1f} km from the nearest road of"
            f" {self.name} that a car can both reach and leave. {advice}"
        )

    def travel(
        self, origins: ArrayLike, destinations: ArrayLike, by: Measure = "time"
    ) -> tuple[Floats, Floats]:
        """Metres and seconds of the best way, a row an origin; infinite where there is none."""
        starts, rows = np.unique(np.asarray(origins, np.int64), return_inverse=True)
        ends, columns = np.unique(np.asarray(destinations, np.int64), return_inverse=True)
        if len(ends) < len(starts):
            metres, seconds = (found.T for found in self._search(ends, starts, by, backwards=True))
        else:
            metres, seconds = self._search(starts, ends, by, backwards=False)
        return metres[np.ix_(rows, columns)], seconds[np.ix_(rows, columns)]

    def path(self, origin: int, destination: int, by: Measure = "time") -> list[int]:
        """Every node on the best way, both ends included."""
        return self.paths(origin, [destination], by)[0]

    def paths(
        self, hub: int, others: Sequence[int], by: Measure = "time", *, inwards: bool = False
    ) -> list[list[int]]:
        """The best ways from one node to many, or with `inwards`, from many to one."""
        graph = self._graph(by)[0]
        before = csgraph.dijkstra(graph.T if inwards else graph, True, hub, True)[1]
        ways, step = [[other] for other in others], 1 if inwards else -1
        for nodes in ways:
            while nodes[-1] != hub:
                if before[nodes[-1]] < 0:
                    start, end = (quoted(self.nodes[n]) for n in (nodes[0], hub)[::step])
                    raise InputError(
                        f"{self.name}: no road leads from node {start} to node {end}. Check the"
                        " one-way streets between them."
                    )
                nodes.append(int(before[nodes[-1]]))
        return [nodes[::step] for nodes in ways]

    def _search(self, roots: Ints, leaves: Ints, by: Measure, backwards: bool) -> Sequence[Floats]:
        best, other = self._graph(by)
        if backwards:
            best, other = best.T.tocsr(), other.T.tocsr()
        found = np.empty((2, len(roots), len(leaves)))
        step = max(1, _CELLS_AT_ONCE // len(self.nodes))
        for first in range(0, len(roots), step):
            rows = slice(first, first + step)
            least, before = csgraph.dijkstra(best, indices=roots[rows], return_predecessors=True)
            found[0, rows] = least[:, leaves]
            found[1, rows] = _summed_to_root(other, before)[:, leaves]
        found[1][np.isinf(found[0])] = np.inf
        return (found[1], found[0]) if by == "time" else (found[0], found[1])

    def _graph(self, by: Measure) -> tuple[Any, Any]:
        return self._graphs[by]

    @cached_property
    def _graphs(self) -> dict[str, tuple[Any, Any]]:
        return {
            "time": self._best_of_parallels(self.time_s, self.length_m),
            "distance": self._best_of_parallels(self.length_m, self.time_s),
        }

    def _best_of_parallels(self, cost: Floats, other: Floats) -> tuple[Any, Any]:
        """A sparse matrix would add up two roads that join the same nodes."""
        size = len(self.nodes)
        order = np.argsort(cost, kind="stable")
        kept = order[np.unique((self.tails * size + self.heads)[order], return_index=True)[1]]
        places = (self.tails[kept].astype(np.int32), self.heads[kept].astype(np.int32))
        return (
            csr_array((cost[kept], places), shape=(size, size)),
            csr_array((other[kept], places), shape=(size, size)),
        )

    @cached_property
    def _places(self) -> tuple[Ints, Any]:
        placed = np.flatnonzero(self.connected & ~np.isnan(self.lat))
        if not len(placed):
            raise InputError(
                f"{self.name} does not say where its nodes are, so no point can be placed on it."
                " Add from_lat, from_lon, to_lat and to_lon, or name nodes instead of points."
            )
        return placed, KDTree(_on_sphere(self.lat[placed], self.lon[placed]))


def _summed_to_root(weights: Any, before: Ints) -> Floats:
    """Each node's total along its tree of best ways, by doubling the reach at each step."""
    rows, nodes = np.nonzero(before >= 0)
    total = np.zeros(before.shape)
    if len(nodes):
        total[rows, nodes] = weights[before[rows, nodes], nodes]
    above = np.where(before >= 0, before, np.arange(before.shape[1]))
    while True:
        total += np.take_along_axis(total, above, 1)
        higher = np.take_along_axis(above, above, 1)
        if np.array_equal(higher, above):
            return total
        above = higher
