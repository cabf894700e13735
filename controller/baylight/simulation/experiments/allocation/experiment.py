"""Run the paper's section 4: three policies at each level of traffic (its Fig. 2)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields

from baylight.simulation.experiments.allocation.reserving import Reservation
from baylight.simulation.experiments.allocation.searching import Guidance, NoGuidance
from baylight.simulation.experiments.allocation.town import DURATION_S, draw_town
from baylight.simulation.experiments.allocation.traffic import Metrics, Policy, run_traffic
from baylight.simulation.experiments.confidence import Estimate, estimate

POLICIES: dict[str, type[Policy]] = {
    "no_guidance": NoGuidance,
    "guidance": Guidance,
    "reservation": Reservation,
}
# From asking for 41 % of the spaces' time to asking for 122 %.
INTERARRIVALS_S = (18.0, 13.0, 10.0, 7.5, 6.0)

_METRICS = [field.name for field in fields(Metrics)]
_COMPARED = "occupied", "cost", "time_to_space_s", "wandering"


@dataclass(frozen=True)
class Setup:
    runs: int = 1
    seed: int = 0
    duration_s: float = DURATION_S
    interarrivals_s: Sequence[float] = INTERARRIVALS_S


@dataclass(frozen=True)
class Level:
    """`metrics` is by policy and then by name.

    `change` is reservation's against guidance, paired by town, as a share of the mean of guidance.
    It lacks a metric whose mean is 0.
    """

    interarrival_s: float
    metrics: dict[str, dict[str, Estimate]]
    change: dict[str, Estimate]


@dataclass(frozen=True)
class Results:
    runs: int
    seed: int
    duration_s: float
    levels: list[Level]


def run_experiment(setup: Setup, announce: Callable[[str], None]) -> Results:
    """Each run draws a map and its drivers, which every policy then meets."""
    runs, seed, duration_s, levels = setup.runs, setup.seed, setup.duration_s, []
    for interarrival_s in setup.interarrivals_s:
        announce(f"A request every {interarrival_s:g}")
        towns = [draw_town(seed + run, interarrival_s, duration_s) for run in range(runs)]
        found = {
            name: [run_traffic(town, policy(town)) for town in towns]
            for name, policy in POLICIES.items()
        }
        metrics = {
            name: {metric: estimate(getattr(run, metric) for run in each) for metric in _METRICS}
            for name, each in found.items()
        }
        pairs = list(zip(found["reservation"], found["guidance"], strict=True))
        change = {
            metric: estimate((getattr(a, metric) - getattr(b, metric)) / base for a, b in pairs)
            for metric in _COMPARED
            if (base := metrics["guidance"][metric].mean)
        }
        levels.append(Level(interarrival_s, metrics, change))
    return Results(runs, seed, duration_s, levels)
