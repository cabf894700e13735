"""Random problems set up as in the paper's section VI-A."""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph

from baylight.arrays import Floats
from baylight.inputs.generation import Generation
from baylight.inputs.roads import Roads
from baylight.inputs.rounds.streets import roads_of
from baylight.optimizers.routing.problem import (
    Delivery,
    Generator,
    Objective,
    Problem,
    Road,
    Vehicle,
)
from baylight_gateway.errors import InputError

BATTERIES_KWH = (24, 30, 40, 60, 70, 85, 90)
PEAK_SURPLUS_KW = 50.0
_FEWEST_PLACES = 10


@dataclass(frozen=True)
class Town:
    """Generators, depots and deliveries are put at `places`."""

    roads: tuple[Road, ...]
    places: Sequence[str]


@dataclass(frozen=True)
class Setting:
    """`wind` is a share of the peak for each minute. Each generator starts somewhere in it."""

    vehicles: int = 50
    deliveries: tuple[int, int] = (3, 5)
    soc: tuple[float, float] = (0.3, 0.7)
    horizon_min: int = 180
    slot_minutes: float = 1.0
    most_generators: int = 100
    wind: Floats | None = None


def random_town(nodes: int, seed: int, side_km: float = 5.0) -> Town:
    """Each node has two-way roads to its nearest two to four, and all are joined up."""
    draw = np.random.default_rng(seed)
    points = draw.uniform(0, side_km, (nodes, 2))
    km = np.linalg.norm(points[:, None] - points, axis=2)
    links = set(zip(*csgraph.minimum_spanning_tree(km).nonzero(), strict=True))
    for node in range(nodes):
        links |= {(node, other) for other in km[node].argsort()[1 : 1 + draw.integers(2, 5)]}
    roads = []
    for a, b in sorted({(min(link), max(link)) for link in links}):
        for tail, head in ((a, b), (b, a)):
            kmh, hill = float(draw.choice([20, 30, 40, 50])), round(draw.uniform(0.8, 1.2), 2)
            roads.append(Road(f"n{tail}", f"n{head}", round(float(km[a, b]) + 0.01, 3), kmh, hill))
    return Town(tuple(roads), [f"n{node}" for node in range(nodes)])


def town_of(roads: Roads) -> Town:
    """Its places are the junctions that a vehicle can both reach and leave."""
    ends = np.unique(np.sort(np.c_[roads.tails, roads.heads]), axis=0)
    junctions = roads.connected & (np.bincount(ends.ravel(), minlength=len(roads.nodes)) > 2)
    if junctions.sum() < _FEWEST_PLACES:
        raise InputError(f"{roads.name} has fewer than {_FEWEST_PLACES} junctions.")
    return Town(tuple(roads_of(roads)), [roads.nodes[node] for node in np.flatnonzero(junctions)])


def wind_of(generation: Generation) -> Floats:
    """Up to a month of it, and at least a day."""
    series = generation.series
    minutes = int(np.clip((series.ends_s[-1] - series.starts_s[0]) // 60, 1440, 31 * 1440))
    return generation.slot_kw(series.starts_s[0], 60, minutes) / (float(series.values.max()) or 1)


def random_problem(town: Town, setting: Setting, objective: Objective, seed: int) -> Problem:
    """The same seed gives the same fleet and weather, whatever the objective and the slots."""
    draw, places = random.Random(seed), list(town.places)
    sites = min(math.ceil(len(places) / 3), setting.most_generators)
    chosen = draw.sample(places, sites + max(1, round(3 * sites / 25)))
    generators = tuple(Generator(node, _surplus_kw(setting, draw)) for node in chosen[:sites])
    depots = chosen[sites:]
    vehicles = tuple(
        _vehicle(f"v{n}", places, depots, setting, draw) for n in range(setting.vehicles)
    )
    return Problem(
        objective=objective,
        slot_minutes=setting.slot_minutes,
        roads=town.roads,
        vehicles=vehicles,
        generators=generators,
        depots=tuple(depots),
    )


def _vehicle(
    name: str, places: list[str], depots: list[str], setting: Setting, draw: random.Random
) -> Vehicle:
    start, horizon = draw.choice(depots), setting.horizon_min
    count = min(draw.randint(*setting.deliveries), len(places) - 2)
    end, *drops = [node for node in draw.sample(places, count + 2) if node != start][: count + 1]
    # The paper draws deadlines of 1 to 3 hours and services of 5 to 30 minutes, which five
    # deliveries often cannot keep. These leave time for the services due before each.
    services = [draw.randint(5, 30) * horizon / 180 * min(1, 3 / count) for _ in drops]
    deliveries = tuple(
        Delivery(
            node,
            latest_min=round(draw.uniform(min(horizon / 3 + sum(services[:n]), horizon), horizon)),
            service_min=round(services[n]),
            id=f"{name}-{n + 1}",
        )
        for n, node in enumerate(drops)
    )
    return Vehicle(
        id=name,
        start=start,
        end=end,
        deadline_min=horizon,
        battery_kwh=draw.choice(BATTERIES_KWH),
        soc=round(draw.uniform(*setting.soc), 3),
        kwh_per_km=round(draw.uniform(0.3, 1.0), 2),
        charge_kw=22,
        efficiency=round(draw.uniform(0.8, 0.9), 2),
        deliveries=deliveries,
    )


def _surplus_kw(setting: Setting, draw: random.Random) -> tuple[float, ...]:
    minutes = setting.horizon_min
    if setting.wind is None:
        shares = [draw.uniform(0.1, 0.9)]
        while len(shares) < minutes:
            shares.append(min(1.0, max(0.0, shares[-1] + draw.gauss(0, 0.025))))
    else:
        first = draw.randrange(len(setting.wind) - minutes + 1)
        shares = setting.wind[first : first + minutes].tolist()
    edges = np.arange(0, minutes + 1e-9, setting.slot_minutes)
    energy = np.interp(edges, np.arange(minutes + 1), np.concatenate([[0], np.cumsum(shares)]))
    return tuple(
        (PEAK_SURPLUS_KW * np.diff(energy) / setting.slot_minutes).round(2).clip(0).tolist()
    )
