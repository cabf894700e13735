"""What each resource would cost each user, and whether it suits: equations (2) to (6)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from baylight.arrays import Flags, Floats, Indices
from baylight.optimizers.allocation.by_road import ByRoad
from baylight.optimizers.allocation.problem import Resource, User
from baylight.optimizers.fields import LARGEST

Limit = Literal["needs", "refused", "max_distance_m", "max_travel_s", "max_cost"]

NOWHERE = -1

# The holding fee stops growing at e^100, far beyond any limit, so that sums stay finite.
_LARGEST_EXPONENT = 100.0


class Prospect(NamedTuple):
    """One resource as one user sees it: D, t, M and J, and the limits that it breaks."""

    resource: str
    distance_m: float
    travel_s: float
    charge: float
    cost: float
    broken: tuple[Limit, ...]

    @property
    def suits(self) -> bool:
        return not self.broken


@dataclass(frozen=True)
class Measures:
    distance_m: Floats
    travel_s: Floats
    charge: Floats
    cost: Floats
    broken: dict[Limit, Flags]

    @property
    def suits(self) -> Flags:
        first, *others = self.broken.values()
        for other in others:
            first = first | other
        return ~first


class Costs:
    """Users and resources as arrays, from which any pairs are measured on demand."""

    def __init__(
        self, users: Sequence[User], resources: Sequence[Resource], holding_growth_per_s: float
    ) -> None:
        self._growth_per_s = holding_growth_per_s
        self.user_count, self.resource_count = len(users), len(resources)
        self.index_of = {resource.id: index for index, resource in enumerate(resources)}
        self.spaces = np.array([min(r.spaces, len(users)) for r in resources], np.intp)
        self.held = np.array(
            [
                NOWHERE if u.reserved is None else self.index_of.get(u.reserved, NOWHERE)
                for u in users
            ],
            np.intp,
        )
        self.waiting: Flags = self.held == NOWHERE
        self._resources = _columns([(r.x_m, r.y_m, r.rate_per_hour) for r in resources], 3)
        self._users = _columns([_numbers(user) for user in users], 11)
        self._by_road = ByRoad(users, resources) if any(user.drives for user in users) else None
        self._has_destination = np.array([user.destination is not None for user in users], bool)
        self._min_gain = [user.min_gain for user in users]
        self._any_destination = any(user.destination for user in users)
        self._any_travel_limit = any(user.max_travel_s for user in users)
        self._barred: dict[Limit, tuple[Indices, Flags]] = {}
        if any(user.needs for user in users):
            kind, kinds = _grouped([user.needs for user in users])
            lacks = [[not needs <= r.features for r in resources] for needs in kinds]
            self._barred["needs"] = kind, np.array(lacks, bool)
        if any(user.refused for user in users):
            kind, kinds = _grouped([user.refused for user in users])
            refuses = np.zeros((len(kinds), len(resources)), bool)
            for row, names in zip(refuses, kinds, strict=True):
                row[[self.index_of[name] for name in names if name in self.index_of]] = True
            self._barred["refused"] = kind, refuses

    @cached_property
    def held_cost(self) -> Floats:
        """Each holder's J where they are. It is infinite for a waiting user."""
        holders = np.flatnonzero(~self.waiting)
        held_cost = np.full(self.user_count, math.inf)
        held_cost[holders] = self.measure(holders, self.held[holders]).cost
        return held_cost

    @cached_property
    def most_cost(self) -> Floats:
        """What a new resource may cost each user, by (12)."""
        return self.held_cost - np.where(self.waiting, 0, self._min_gain)

    def measure(self, users: Indices, resources: Indices) -> Measures:
        """Measure the pairs that these two index arrays make when broadcast together."""
        x, y, goal_x, goal_y, speed, max_m, max_s, max_cost, weight, stay_hours, held_s = (
            self._users.take(users, axis=1)
        )
        resource_x, resource_y, rate = self._resources.take(resources, axis=1)
        distance_m = _distance_m(x, y, resource_x, resource_y)
        travel_s = distance_m / speed
        if self._by_road is not None:
            distance_m, travel_s = self._by_road.drive(users, resources, distance_m, speed)
        if self._any_destination:
            walk_m = _distance_m(goal_x, goal_y, resource_x, resource_y)
            distance_m = np.where(self._has_destination[users], walk_m, distance_m)
        charge = np.exp(np.minimum(self._growth_per_s * (held_s + travel_s), _LARGEST_EXPONENT))
        charge += rate * stay_hours
        cost = charge * (weight / max_cost) + distance_m * ((1 - weight) / max_m)  # (6)
        broken = {
            limit: table[kind[users], resources] for limit, (kind, table) in self._barred.items()
        }
        broken["max_distance_m"] = distance_m > max_m  # (2)
        if self._any_travel_limit:
            broken["max_travel_s"] = travel_s > max_s  # (3)
        broken["max_cost"] = charge > max_cost  # (4)
        return Measures(distance_m, travel_s, charge, cost, broken)

    def travel_s(self, users: Indices | int, resources: Indices) -> Floats:
        """The travel times alone, to the last bit as `measure` gives them."""
        x, y, speed = self._users[0], self._users[1], self._users[4]
        to_x, to_y = self._resources[0], self._resources[1]
        distance_m = _distance_m(x[users], y[users], to_x[resources], to_y[resources])
        if self._by_road is not None:
            return self._by_road.drive(users, resources, distance_m, speed[users])[1]
        travel_s: Floats = distance_m / speed[users]
        return travel_s

    def neighbourhoods(self, users: Indices, size: int) -> Iterator[Indices]:
        """Split users into groups of at most `size`, alike in where and how far they look."""
        if len(users) <= size:
            yield users
            return
        looks = self._looks(users)
        order = np.argsort(looks[np.ptp(looks, axis=1).argmax()], kind="stable")
        for half in np.array_split(users[order], 2):
            yield from self.neighbourhoods(half, size)

    def in_reach(self, users: Indices) -> Indices:
        """Resources, among which are all that these users hold or find near enough."""
        if not len(users):
            return users
        x, y, reach_m = self._looks(users)
        middle = x.mean(), y.mean()
        radius_m = (_distance_m(*middle, x, y) + reach_m).max()
        # The margin is for rounding.
        near = _distance_m(*middle, *self._resources[:2]) <= radius_m * 1.001 + 1
        near[self.held[users[~self.waiting[users]]]] = True
        return np.flatnonzero(near)

    def _looks(self, users: Indices) -> Floats:
        """Where each user measures distance from, and its limit, made finite."""
        looks: Floats = np.minimum(self._users[[2, 3, 5]][:, users], 4 * LARGEST)
        return looks


def prospects(
    user: User, resources: Sequence[Resource], holding_growth_per_s: float
) -> list[Prospect]:
    """Measure each resource for one user, in order, whether or not it has room or is held."""
    costs = Costs([user], resources, holding_growth_per_s)
    found = costs.measure(np.zeros(1, np.intp), np.arange(len(resources)))
    broken: list[tuple[Limit, ...]] = [()] * len(resources)
    for limit, flags in found.broken.items():
        for index in np.flatnonzero(flags).tolist():
            broken[index] += (limit,)
    figures = (
        part.tolist() for part in (found.distance_m, found.travel_s, found.charge, found.cost)
    )
    return list(map(Prospect, (resource.id for resource in resources), *figures, broken))


def _distance_m(from_x: Floats, from_y: Floats, to_x: Floats, to_y: Floats) -> Floats:
    distance_m: Floats = np.sqrt(np.square(to_x - from_x) + np.square(to_y - from_y))
    return distance_m


def _numbers(user: User) -> tuple[float, ...]:
    return (
        user.x_m,
        user.y_m,
        *(user.destination or (user.x_m, user.y_m)),
        user.speed_m_s,
        user.max_distance_m,
        user.max_travel_s or math.inf,
        user.max_cost,
        user.cost_weight,
        user.stay_hours,
        user.reserved_for_s,
    )


def _columns(rows: Sequence[tuple[float, ...]], width: int) -> Floats:
    return np.array(rows, float).reshape(-1, width).T.copy()


def _grouped(sets: list[frozenset[str]]) -> tuple[Indices, list[frozenset[str]]]:
    """Number the distinct sets, and give each entry's number."""
    numbers: dict[frozenset[str], int] = {}
    return np.array([numbers.setdefault(s, len(numbers)) for s in sets], np.intp), list(numbers)
