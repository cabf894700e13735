"""Vehicles, as the fall in inductance that they cause over time."""

import math
from dataclasses import dataclass

import numpy as np

from baylight.arrays import Floats
from baylight.simulation.loop.weather import DAY_S, HOUR_S

Knots = list[tuple[float, float]]
"""Times in seconds, each with a fall in inductance. Straight lines join them."""

SHARES = {"car": 0.8, "motorcycle": 0.1, "truck": 0.1}
STANDING_PERCENT = {"car": (1.5, 6.0), "motorcycle": (0.03, 0.1), "truck": (0.02, 0.3)}
AXLE_PERCENT = (0.5, 2.0)
LONG_STAY_S = 14 * DAY_S


@dataclass(frozen=True)
class Stay:
    kind: str
    arriving: Knots
    leaving: Knots

    @property
    def parked_s(self) -> tuple[float, float]:
        """From when it first comes to rest to when it starts to drive off."""
        return self.arriving[1][0], self.leaving[0][0]

    @property
    def present_s(self) -> tuple[float, float]:
        return self.arriving[0][0], self.leaving[-1][0]


def draw_stays(random: np.random.Generator, count: int, long_share: float) -> list[Stay]:
    stays, now_s = [], 60.0
    for _ in range(count):
        kind = str(random.choice(list(SHARES), p=list(SHARES.values())))
        length_s = LONG_STAY_S if random.random() < long_share else _between(random, 180, 43_200)
        stays.append(_draw_stay(random, kind, now_s, length_s))
        now_s = stays[-1].present_s[1] + _between(random, 10, 12 * HOUR_S)
    return stays


def draw_passes(random: np.random.Generator, end_s: float, per_hour: float) -> list[Knots]:
    """Cars in the aisle, and some that cut across the space's corner."""
    passes = []
    for start_s in np.sort(random.uniform(60, end_s, random.poisson(end_s / HOUR_S * per_hour))):
        half_s, peak = random.uniform(0.2, 0.8), _between(random, 0.002, 0.1) / 100
        passes.append([(start_s, 0.0), (start_s + half_s, peak), (start_s + 2 * half_s, 0.0)])
    return passes


def fall(stays: list[Stay], times_s: Floats) -> Floats:
    knots = np.array([knot for stay in stays for knot in stay.arriving + stay.leaving])
    return np.asarray(np.interp(times_s, knots[:, 0], knots[:, 1]))


def _draw_stay(random: np.random.Generator, kind: str, start_s: float, length_s: float) -> Stay:
    standing = _between(random, *STANDING_PERCENT[kind]) / 100
    # Springs rise as people get out, and the signal creeps as tyres cool and soften.
    unloaded = standing * random.uniform(0.99, 1)
    crept = unloaded * (1 + random.uniform(-0.01, 0.01) * min(1, length_s / (6 * HOUR_S)))
    arriving, leaving = [(0.0, 0.0)], [(0.0, crept)]
    if kind == "truck":
        axle = _between(random, *AXLE_PERCENT) / 100
        pause_s = random.uniform(1, 90) if random.random() < 0.2 else 0.1
        arriving += [(random.uniform(0.4, 3), axle), (pause_s, axle)]
        leaving += [(random.uniform(0.4, 3), axle)]
    arriving += [(random.uniform(1, 8), standing), (random.uniform(3, 60), standing), (1, unloaded)]
    leaving += [(random.uniform(1, 8), 0.0)]
    arriving = _from(start_s, arriving)
    return Stay(kind, arriving, _from(arriving[-1][0] + length_s, leaving))


def _from(start_s: float, steps: Knots) -> Knots:
    """Turn durations into times."""
    knots = []
    for duration_s, value in steps:
        start_s += duration_s
        knots.append((start_s, value))
    return knots


def _between(random: np.random.Generator, low: float, high: float) -> float:
    return math.exp(random.uniform(math.log(low), math.log(high)))
