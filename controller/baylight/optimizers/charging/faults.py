"""Say why MaxR has no answer: which cars cannot be fulfilled, alone or together."""

import itertools
from collections.abc import Sequence

import numpy as np

from baylight.optimizers.charging.day import Day
from baylight.optimizers.charging.problem import Problem, Vehicle
from baylight.optimizers.charging.revenue import try_needs
from baylight.optimizers.errors import MOST_NAMED, Infeasible, listed

_MOST_SHORT = 100


class Shortage(Infeasible):
    """`vehicles` has the id of every car at fault, however many the text names."""

    def __init__(self, message: str, vehicles: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.vehicles = vehicles


def shortage(problem: Problem, day: Day) -> Shortage:
    hopeless, reach_kwh = day.hopeless(), day.reach_kwh()
    alone = np.flatnonzero(hopeless)
    lines = ["No plan meets every required_kwh."]
    lines += [_alone(problem.vehicles[car], reach_kwh[car]) for car in alone[:MOST_NAMED]]
    at_fault = [problem.vehicles[car].id for car in alone]
    if rest := at_fault[MOST_NAMED:]:
        lines.append(f"Nor can these be fulfilled, even alone: {named(rest)}.")

    flow = try_needs(day, ~hopeless)
    if lacking_kwh := day.short_kwh(flow.energy_kwh)[~hopeless].sum():
        slots, cars = flow.bottleneck()
        rivals = [problem.vehicles[car].id for car in np.flatnonzero(cars)]
        at_fault += rivals
        allowed_kwh = day.limit_kwh[slots].sum()
        lines.append(
            f"Together {named(rivals)} need {allowed_kwh + lacking_kwh:g} kWh in "
            f"{_spells(slots.tolist())}, where limit_kw allows {allowed_kwh:g} kWh: "
            f"{lacking_kwh:g} kWh too little."
        )
    lines.append('Ease these, or set "objective": "fulfilled" to fulfil as many as can be.')
    return Shortage("\n".join(lines), tuple(at_fault))


def named(ids: Sequence[str]) -> str:
    """At length, since each is a driver to be told."""
    return listed([name if name.isprintable() else ascii(name) for name in ids], _MOST_SHORT)


def _alone(vehicle: Vehicle, reach_kwh: float) -> str:
    if vehicle.required_kwh > vehicle.battery_kwh:
        cause = f"its battery holds {vehicle.battery_kwh:.10g} kWh"
    else:
        most_kwh = vehicle.stored_kwh + reach_kwh
        cause = f"even alone its stay, max_kw and limit_kw bring it to {most_kwh:.10g} kWh"
    return f"{named([vehicle.id])} requires {vehicle.required_kwh:.10g} kWh, but {cause}."


def _spells(slots: list[bool]) -> str:
    spells = []
    for inside, run in itertools.groupby(range(len(slots)), slots.__getitem__):
        first, *rest = run
        if inside:
            spells.append(f"{first} to {rest[-1]}" if rest else str(first))
    return ("slot " if sum(slots) == 1 else "slots ") + named(spells)
