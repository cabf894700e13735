"""The roads as numbered arrays, as each kind of vehicle may use them, and the ways along them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Literal, TypeVar, cast

import numpy as np
from scipy.sparse import csgraph, csr_array

from baylight.arrays import Floats, Indices
from baylight.optimizers.routing.pace import Pace, find_pace
from baylight.optimizers.routing.problem import Consumption, Link, Problem, Vehicle, Window

T = TypeVar("T")
Measure = Literal["km", "minutes", "wear", "waste"]
Hours = dict[int, list[tuple[float, float]]]

SLACK = 1e-9
_CACHED_CELLS = 4_000_000
# Up to this many nodes, the ways to all of them cost little more than the call for one.
_FEW_NODES = 30


@dataclass(frozen=True)
class Tree:
    """The quickest way between every node and a root: its minutes, its wear, and the road and the
    node that come next toward the root. At the root, and where there is no way, the road is -1.
    """

    minutes: Floats
    wear: Floats
    road: Indices
    nearer: Indices

    def roads(self, node: int) -> list[int]:
        """Those between the node and the root, the root's last."""
        found = []
        while (road := self.road.item(node)) >= 0:
            found.append(road)
            node = self.nearer.item(node)
        return found


class Network:
    """`surplus_kw` has a row for each of `generators`, which maps a node to its row."""

    def __init__(self, problem: Problem) -> None:
        roads = problem.roads
        self.problem = problem
        self.slot_minutes = problem.slot_minutes
        self.names = list(dict.fromkeys(node for r in roads for node in (r.tail, r.head)))
        self.numbers = {name: number for number, name in enumerate(self.names)}
        self.tails = np.array([self.numbers[road.tail] for road in roads], np.intp)
        self.heads = np.array([self.numbers[road.head] for road in roads], np.intp)
        self.km = np.array([road.km for road in roads], float)
        self.minutes = np.array([road.minutes for road in roads], float)
        self.generators: dict[int, int] = {}
        for generator in problem.generators:
            self.generators.setdefault(self.numbers[generator.node], len(self.generators))
        self.surplus_kw = np.zeros((len(self.generators), problem.slots))
        for generator in problem.generators:
            row = self.generators[self.numbers[generator.node]]
            self.surplus_kw[row, : len(generator.surplus_kw)] += generator.surplus_kw
        self.depots = {self.numbers[node] for node in problem.depots} - set(self.generators)
        self.chargers = self.depots | set(self.generators)
        self._streets = lru_cache(maxsize=8)(self._make_streets)

    def streets(self, vehicle: Vehicle) -> "Streets":
        own = vehicle.road_consumption
        rate = vehicle.kwh_per_km if own else None
        return self._streets(vehicle.forbidden_nodes, vehicle.forbidden_roads, own, rate)

    def hours(self, vehicle: Vehicle) -> Hours:
        return self._hours(self.problem.access) | self._hours(vehicle.access)

    def first_slot(self, minute: float) -> int:
        """The first slot that starts at or after the minute."""
        return math.ceil(minute / self.slot_minutes - SLACK)

    def slots_by(self, minute: float) -> int:
        """How many slots have ended by the minute."""
        return math.floor(minute / self.slot_minutes + SLACK)

    def _hours(self, windows: tuple[Window, ...]) -> Hours:
        hours: Hours = {}
        for window in sorted(windows, key=lambda window: window.earliest_min):
            span = window.earliest_min, window.latest_min
            hours.setdefault(self.numbers[window.node], []).append(span)
        return hours

    def _make_streets(
        self,
        nodes: frozenset[str],
        links: frozenset[Link],
        own: tuple[Consumption, ...],
        kwh_per_km: float | None,
    ) -> "Streets":
        roads = self.problem.roads
        closed = {(link.tail, link.head) for link in links}
        rates = {(entry.tail, entry.head): entry.kwh_per_km for entry in own}
        usual = 1.0 if kwh_per_km is None else kwh_per_km
        wear = [r.km * rates.get((r.tail, r.head), usual * r.consumption) for r in roads]
        allowed = [r.head not in nodes and (r.tail, r.head) not in closed for r in roads]
        return Streets(self, np.flatnonzero(allowed), np.array(wear, float))


def kwh_per_wear(vehicle: Vehicle) -> float:
    """Vehicles with no rates of their own share their streets, whose wear is then in level km."""
    return 1.0 if vehicle.road_consumption else vehicle.kwh_per_km


def first_open(hours: Hours, node: int, minute: float) -> float:
    """The first time from `minute` at which the node may be reached; infinite if there is none."""
    if node not in hours:
        return minute
    return next((max(minute, a) for a, b in hours[node] if minute <= b + SLACK), math.inf)


class Streets:
    """The roads open to a vehicle. A road's `wear` times `kwh_per_wear` is the energy it takes."""

    def __init__(self, network: Network, roads: Indices, wear: Floats) -> None:
        self.network, self.roads, self.wear = network, roads, wear
        self._wear_is_km = np.array_equal(wear, network.km)
        self._graph = lru_cache(maxsize=None)(self._make_graph)
        self._all_least = lru_cache(maxsize=None)(self._find_all_least)
        kept = max(64, _CACHED_CELLS // max(1, len(network.names)))
        self.tree = lru_cache(maxsize=kept)(self._make_tree)
        self._least = lru_cache(maxsize=kept)(self._find_least)
        self._kept: dict[object, Any] = {}

    def kept(self, make: Callable[["Streets"], T]) -> T:
        """Something that is worked out from these streets, and only once."""
        if make not in self._kept:
            self._kept[make] = make(self)
        return cast(T, self._kept[make])

    @cached_property
    def exits(self) -> list[list[tuple[int, float, float, float, int]]]:
        """From each node: (the next node, km, minutes, wear, road)."""
        network = self.network
        found: list[list[Any]] = [[] for _ in network.names]
        columns = network.tails, network.heads, network.km, network.minutes, self.wear
        rows = zip(*(c[self.roads].tolist() for c in columns), self.roads.tolist(), strict=True)
        for row in rows:
            found[row[0]].append(row[1:])
        return found

    @cached_property
    def wear_to_charger(self) -> list[float]:
        chargers = sorted(self.network.chargers)
        if not chargers:
            return [math.inf] * len(self.network.names)
        graph = self._graph(self._same_as("wear"), False)[0]
        return list(csgraph.dijkstra(graph, indices=chargers, min_only=True).tolist())

    @cached_property
    def most_wear_per_minute(self) -> float:
        wear, minutes = self.wear[self.roads], self.network.minutes[self.roads]
        return float((wear / np.maximum(minutes, SLACK)).max(initial=0))

    @cached_property
    def pace(self) -> Pace:
        """Its `waste` is for the open roads only."""
        network, roads = self.network, self.roads
        ends = network.tails[roads], network.heads[roads]
        return find_pace(len(network.names), *ends, network.minutes[roads], self.wear[roads])

    def least(self, measure: Measure, target: int) -> Floats:
        """From every node to the target, by the way that is best in this measure."""
        return self._least(self._same_as(measure), target)

    def _same_as(self, measure: Measure) -> Measure:
        return "km" if measure == "wear" and self._wear_is_km else measure

    def _find_least(self, measure: Measure, target: int) -> Floats:
        if len(self.network.names) <= _FEW_NODES:
            return np.asarray(self._all_least(measure)[target])
        return np.asarray(csgraph.dijkstra(self._graph(measure, False)[0], indices=target))

    def _find_all_least(self, measure: Measure) -> Floats:
        return np.asarray(csgraph.dijkstra(self._graph(measure, False)[0]))

    def _make_tree(self, root: int, outward: bool = False) -> Tree:
        """The ways to the root or, if `outward`, from it."""
        graph, keys, kept = self._graph("minutes", outward)
        minutes, after = csgraph.dijkstra(graph, indices=root, return_predecessors=True)
        nodes, size = np.flatnonzero(after >= 0), len(after)
        road, wear, nearer = np.full(size, -1), np.zeros(size), np.arange(size)
        nearer[nodes] = after[nodes]
        road[nodes] = kept[np.searchsorted(keys, nearer[nodes] * size + nodes)]
        wear[nodes] = self.wear[road[nodes]]
        # Each pass doubles the stretch of the way that is summed.
        ahead = nearer
        while ((further := ahead[ahead]) != ahead).any():
            wear, ahead = wear + wear[ahead], further
        return Tree(minutes, wear, road, nearer)

    def _make_graph(self, measure: Measure, outward: bool) -> tuple[Any, Indices, Indices]:
        """Backwards unless `outward`. Only the best of parallel roads: a matrix holds one."""
        network, roads, size = self.network, self.roads, len(self.network.names)
        costs = {"km": network.km, "minutes": network.minutes, "wear": self.wear}
        cost = self.pace.waste if measure == "waste" else costs[measure][roads]
        near, far = (network.tails, network.heads) if outward else (network.heads, network.tails)
        order = np.argsort(cost, kind="stable")
        keys, first = np.unique((near * size + far)[roads[order]], return_index=True)
        kept = roads[order[first]]
        starts = np.searchsorted(near[kept], np.arange(size + 1))
        entries = cost[order[first]], far[kept].astype(np.int32), starts.astype(np.int32)
        return csr_array(entries, shape=(size, size)), keys, kept
