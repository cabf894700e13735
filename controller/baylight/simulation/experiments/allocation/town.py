"""The district and its drivers, after the paper's section 4.

Its units of time and length are taken as seconds and metres. Figures that it does not give are
marked as ours.
"""

import math
import random
from dataclasses import dataclass

Place = tuple[float, float]

STATIONS = 30
DESTINATIONS = 5
DURATION_S = 20_000
DECISION_INTERVAL_S = 15
HOLDING_GROWTH_PER_S = 0.025
MEAN_STAY_S = 220
MOST_COST = 100
MOST_DISTANCE_M = 200

# The paper's C is 1. For each unit of time, that would put a mean stay at twice the highest limit.
RATE_PER_S = 1 / 60
# Ours.
SIDE_M = 400
SPEED_M_S = 4
PATIENCE_S = 2 * MEAN_STAY_S


@dataclass(frozen=True)
class Driver:
    """`stations` are those within `max_distance_m` of the destination, nearest first."""

    id: str
    asks_at_s: float
    start: Place
    destination: Place
    stay_s: float
    max_cost: float
    max_distance_m: float
    cost_weight: float
    stations: tuple[int, ...]

    @property
    def unreserved_charge(self) -> float:
        """The paper's price, with no time spent holding the space."""
        return 1 + RATE_PER_S * self.stay_s

    def cost(self, station: Place, charge: float) -> float:
        """The paper's J, (6)."""
        distance = math.dist(station, self.destination) / self.max_distance_m
        return self.cost_weight * charge / self.max_cost + (1 - self.cost_weight) * distance


@dataclass(frozen=True)
class Town:
    """Each station has one space. Drivers are in the order in which they ask."""

    stations: tuple[Place, ...]
    drivers: tuple[Driver, ...]
    duration_s: float


def draw_town(seed: int, interarrival_s: float, duration_s: float = DURATION_S) -> Town:
    """A seed gives the same map, and the same drivers in the same order, at any traffic level."""
    draw = random.Random(seed)
    stations = tuple(_anywhere(draw) for _ in range(STATIONS))
    destinations = [_anywhere(draw) for _ in range(DESTINATIONS)]
    drivers: list[Driver] = []
    now = 0.0
    while (now := now + draw.expovariate(1 / interarrival_s)) < duration_s:
        drivers.append(_driver(f"d{len(drivers)}", now, stations, destinations, draw))
    return Town(stations, tuple(drivers), duration_s)


def _driver(
    name: str,
    now: float,
    stations: tuple[Place, ...],
    destinations: list[Place],
    draw: random.Random,
) -> Driver:
    """Limits that no station could ever meet are drawn again."""
    start = _anywhere(draw)
    stay_s = min(max(draw.expovariate(1 / MEAN_STAY_S), 1), 20 * MEAN_STAY_S)
    while True:
        goal = draw.choice(destinations)
        max_cost, max_m = draw.uniform(0, MOST_COST), draw.uniform(0, MOST_DISTANCE_M)
        by_distance = sorted((math.dist(goal, at), index) for index, at in enumerate(stations))
        near = tuple(index for distance_m, index in by_distance if distance_m <= max_m)
        fee = math.exp(HOLDING_GROWTH_PER_S * by_distance[0][0] / SPEED_M_S)
        if near and fee + RATE_PER_S * stay_s <= max_cost:
            return Driver(name, now, start, goal, stay_s, max_cost, max_m, draw.random(), near)


def _anywhere(draw: random.Random) -> Place:
    return draw.uniform(0, SIDE_M), draw.uniform(0, SIDE_M)
