"""A synthetic fleet of types R, A and B, drawn to fit the words of the paper's section V.

The paper used a trace of Zurich's traffic, which is not available. Figures that it does not give
are marked as ours.
"""

import math
import random
from dataclasses import dataclass
from statistics import NormalDist
from typing import Literal

from baylight.optimizers.charging import Vehicle

Kind = Literal["R", "A", "B"]
Scenario = Literal["FB", "JEB"]

KINDS: tuple[Kind, ...] = ("R", "A", "B")
SCENARIOS: tuple[Scenario, ...] = ("FB", "JEB")
SLOTS = 48
SLOT_HOURS = 0.5
MAX_KW = 3.6

_BATTERY_KWH = {"R": 24.0, "A": 60.0, "B": 24.0}
_KWH_PER_KM = {"R": 0.225, "A": 0.18, "B": 0.225}
_BY_DAY = 0.7
_REGULAR_KM = 100.0
_LONGEST_KM = 250.0

# 95 % drive less than 100 km. The log-normal shape and its median are ours.
_MEDIAN_KM = 20.0
_LOG_KM = NormalDist(
    math.log(_MEDIAN_KM), math.log(_REGULAR_KM / _MEDIAN_KM) / NormalDist().inv_cdf(0.95)
)
# Ours: the share of type B that comes at any hour, and not with the commuters.
_AT_ANY_HOUR = 0.25


@dataclass(frozen=True)
class Trip:
    """A visit to the lot. The drive each way takes `drive_kwh`."""

    kind: Kind
    arrive_slot: int
    stay_slots: int
    drive_kwh: float

    def vehicle(self, number: int, scenario: Scenario) -> Vehicle:
        battery_kwh = _BATTERY_KWH[self.kind]
        return Vehicle(
            id=f"{self.kind}{number}",
            arrive_slot=self.arrive_slot,
            depart_slot=(self.arrive_slot + self.stay_slots) % SLOTS,
            battery_kwh=battery_kwh,
            stored_kwh=battery_kwh - self.drive_kwh if scenario == "FB" else 0.0,  # (13)
            required_kwh=self.drive_kwh,
            max_kw=MAX_KW,
            regular=self.kind == "R",
        )


def draw_trips(counts: dict[Kind, int], seed: int) -> list[Trip]:
    """The types come shuffled, so that none wins the ties in a queue."""
    draw = random.Random(seed)
    trips = [_trip(kind, draw) for kind, count in counts.items() for _ in range(count)]
    draw.shuffle(trips)
    return trips


def _trip(kind: Kind, draw: random.Random) -> Trip:
    arrive, stay = _commute(draw)
    if kind == "B":
        arrive = draw.randrange(SLOTS) if draw.random() < _AT_ANY_HOUR else arrive
        stay = draw.randint(1, 6)
    if kind == "A":
        km = _distance_km(_REGULAR_KM, _LONGEST_KM, draw)
    else:
        # No farther than the stay can charge for.
        reach_km = stay * SLOT_HOURS * MAX_KW / _KWH_PER_KM[kind]
        km = _distance_km(0.5, min(_REGULAR_KM, reach_km), draw)
    return Trip(kind, arrive, stay, round(km * _KWH_PER_KM[kind], 2))


def _commute(draw: random.Random) -> tuple[int, int]:
    """Arrival and stay in slots: 6 to 9 hours from the morning, or 12 to 16 from the afternoon."""
    by_day = draw.random() < _BY_DAY
    peak_hour, stays = (7.5, (12, 18)) if by_day else (16.5, (24, 32))
    while True:
        arrive, stay = math.floor(draw.gauss(peak_hour, 1.25) / SLOT_HOURS), draw.randint(*stays)
        if _commuting(arrive) and _commuting((arrive + stay) % SLOTS):
            return arrive, stay


def _commuting(slot: int) -> bool:
    hour = slot * SLOT_HOURS
    return 5 <= hour < 11 or 13 <= hour < 19


def _distance_km(least_km: float, most_km: float, draw: random.Random) -> float:
    share = draw.uniform(_LOG_KM.cdf(math.log(least_km)), _LOG_KM.cdf(math.log(most_km)))
    return math.exp(_LOG_KM.inv_cdf(share))
