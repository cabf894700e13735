"""From the LP's periods to the chargers' slots."""

import math

import numpy as np

from baylight.arrays import Floats
from baylight.live.charging.periods import Periods
from baylight.optimizers.charging.rolling import Problem


def by_slot(periods: Periods, problem: Problem, power_kw: Floats, leave_at: Floats) -> Floats:
    """A power below a charger's floor becomes a shorter run at the floor, in slots with room.

    `power_kw` holds the plugged-in cars, which are the problem's first rows.
    """
    cars = len(power_kw)
    min_kw, load_per_kw = problem.min_kw[:cars], problem.load_per_kw[:, :cars]
    low = (power_kw > 0) & (power_kw < min_kw[:, None] - 1e-3)
    shown = periods.shown_slots
    slots_kw = np.repeat(power_kw * ~low, periods.slot_counts, axis=1)[:, :shown]
    slots_kw *= periods.slot_edges[: slots_kw.shape[1]] < leave_at[:, None]
    for car, period in np.argwhere(low):
        first, count = periods.first_slots[period], periods.slot_counts[period]
        slots = np.arange(first, min(first + count, shown))
        slots = slots[periods.slot_edges[slots] < leave_at[car]]
        load = load_per_kw @ slots_kw[:, slots] + (load_per_kw[:, car] * min_kw[car])[:, None]
        fits = (load <= problem.limits[:, [period]]).all(axis=0)
        for charge in problem.peak_charges:
            if charge.applies[period]:
                room_kw = max(charge.free_kw - problem.other_kw[period], power_kw[:, period].sum())
                fits &= slots_kw[:, slots].sum(axis=0) + min_kw[car] <= room_kw
        runs = math.ceil(power_kw[car, period] * len(slots) / min_kw[car] - 1e-6)
        slots_kw[car, slots[fits][:runs]] = min_kw[car]
    return slots_kw


def as_tuples(slots_kw: Floats) -> list[tuple[float, ...]]:
    """Each row without its last zeros, to the tenth of a watt."""
    rounded = slots_kw.round(4)
    lengths = ((rounded > 0) * np.arange(1, rounded.shape[1] + 1)).max(axis=1, initial=0)
    return [tuple(row[:length].tolist()) for row, length in zip(rounded, lengths, strict=True)]
