"""The paper's two sites, with the prices of its Table V and the capacities of its Table VII."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from baylight.optimizers.charging import Problem
from baylight.simulation.experiments.charging.fleet import SLOT_HOURS, SLOTS, Kind, Scenario, Trip

# Off-peak, mid-peak and on-peak.
ByPeriod = tuple[float, float, float]

_BUY_PER_KWH: ByPeriod = (0.067, 0.104, 0.124)
_SELL_PER_KWH = 0.15


@dataclass(frozen=True)
class Site:
    """`profiles_kwh` is the whole lot's capacity in a half-hour slot, for profiles 1 and 2."""

    name: str
    counts: dict[Kind, int]
    profiles_kwh: dict[Scenario, tuple[ByPeriod, ByPeriod]]


SITES = (
    Site(
        "PoI 1",
        {"R": 3037, "A": 163, "B": 300},
        {"FB": ((450, 210, 90), (420, 180, 60)), "JEB": ((1080, 780, 600), (1020, 720, 540))},
    ),
    Site(
        "PoI 2",
        {"R": 4368, "A": 236, "B": 430},
        {"FB": ((510, 270, 150), (480, 240, 120)), "JEB": ((1470, 1128, 870), (1410, 1080, 810))},
    ),
)


def day_problem(
    objective: Literal["revenue", "fulfilled"],
    trips: Sequence[Trip],
    scenario: Scenario,
    capacity_kwh: Sequence[float],
) -> Problem:
    """`capacity_kwh` is for one slot of each period: off-peak, mid-peak and on-peak."""
    periods = [_period(slot * SLOT_HOURS) for slot in range(SLOTS)]
    return Problem(
        objective=objective,
        slot_minutes=60 * SLOT_HOURS,
        cyclic=True,
        buy_per_kwh=tuple(_BUY_PER_KWH[period] for period in periods),
        sell_per_kwh=(_SELL_PER_KWH,) * SLOTS,
        limit_kw=tuple(capacity_kwh[period] / SLOT_HOURS for period in periods),
        vehicles=tuple(trip.vehicle(number, scenario) for number, trip in enumerate(trips)),
    )


def _period(hour: float) -> int:
    if hour < 7 or hour >= 19:
        return 0
    return 1 if 11 <= hour < 17 else 2
