"""A square city with garages and school buses, drawn as in section V-A of the paper."""

import numpy as np
from scipy.signal import lfilter

from baylight.arrays import Floats
from baylight.optimizers.v2g import Computing, Garage, Problem, Vehicle

SLOTS, SLOT_MINUTES = 210, 2
CAPACITY_KW = 1440.0
GARAGES = 8

# The paper gives neither the penalty nor the buses' hours.
PENALTY_PER_KW2 = 1e-4
_LATEST_ARRIVAL = 10
_REWARD_PER_MWH = 40.0


def synthetic_signal(seed: int = 0) -> Floats:
    """From −1 to 1, a value a slot. Like RegD, it swings within minutes and its mean is near 0."""
    noise = np.random.default_rng(seed).normal(0, 0.45, SLOTS)
    return np.asarray(lfilter([1, -0.95], [1, -1.2, 0.4], noise).clip(-1, 1))


def random_problem(
    signal: Floats,
    buses: int = 36,
    side_km: float = 4.0,
    seed: int = 0,
    *,
    scale: float = 1.0,
) -> Problem:
    """`scale` multiplies the signal and the garages' 10 spaces, and divides the penalty.

    A seed gives the same layout at any size, and a larger fleet keeps the smaller one's buses.
    """
    random = np.random.default_rng(seed)
    places_km = random.uniform(0, side_km, (GARAGES, 2))
    garages = tuple(
        Garage(
            id=f"g{number}",
            capacity=round(10 * scale),
            parking_per_hour=5.0,
            energy_per_kwh=0.59,
            operator_distance_m=1000 * float(np.hypot(*(place - side_km / 2))),
        )
        for number, place in enumerate(places_km)
    )

    def bus(number: int) -> Vehicle:
        ends_km = random.uniform(0, side_km, (2, 1, 2))
        way_km = np.abs(ends_km - places_km).sum(axis=(0, 2)).tolist()  # on a grid of streets
        return Vehicle(
            id=f"v{number}",
            arrive_slot=int(random.integers(_LATEST_ARRIVAL)),
            depart_slot=SLOTS - int(random.integers(_LATEST_ARRIVAL)),
            battery_kwh=80,
            soc=random.uniform(0.4, 0.5),
            soc_target=random.uniform(0.6, 0.9),
            soc_min=random.uniform(0.2, 0.3),
            soc_max=random.uniform(0.9, 0.99),
            charge_kw=70,
            discharge_kw=70,
            efficiency=0.9,
            distance_km={garage.id: km for garage, km in zip(garages, way_km, strict=True)},
            max_distance_km=sorted(way_km)[-3],
        )

    return Problem(
        slot_minutes=SLOT_MINUTES,
        signal_kw=tuple((signal * CAPACITY_KW * scale).tolist()),
        penalty_per_kw2=PENALTY_PER_KW2 / scale,
        garages=garages,
        vehicles=tuple(map(bus, range(buses))),
        computing=Computing(),
        regulation_reward=_REWARD_PER_MWH * CAPACITY_KW * scale * SLOTS * SLOT_MINUTES / 60_000,
    )
