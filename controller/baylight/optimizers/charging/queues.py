"""FCFS and EDF, as in the paper's section VI-A: slot by slot, blind to prices and to the future."""

from typing import Literal

import numpy as np

from baylight.arrays import Floats
from baylight.optimizers.charging.day import Day
from baylight.optimizers.charging.flow import in_turn

Rule = Literal["fcfs", "edf"]


def run_queue(day: Day, rule: Rule, planned_kwh: Floats | None = None) -> Floats:
    """Share out what `planned_kwh` leaves: needs first and then, when earning, full batteries.

    The day starts at midnight, with the cars that stay the night already in the queue.
    """
    energy_kwh = np.zeros_like(day.most_kwh) if planned_kwh is None else planned_kwh.copy()
    taken_kwh = energy_kwh.sum(axis=0)
    targets = [np.minimum(day.need_kwh, day.room_kwh), *([day.room_kwh] if day.earning else [])]
    slots = len(day.limit_kwh)
    for slot, given_kwh in enumerate(energy_kwh):
        cars = np.flatnonzero(day.most_kwh[slot])
        if rule == "fcfs":
            rank = -((slot - day.arrive[cars]) % slots)
        else:
            rank = (day.depart[cars] - 1 - slot) % slots
        cars = cars[np.argsort(rank, kind="stable")]
        for target_kwh in targets:
            asked_kwh = np.minimum(target_kwh - taken_kwh, day.most_kwh[slot] - given_kwh)[cars]
            left_kwh = max(0.0, day.limit_kwh[slot] - given_kwh.sum())
            more_kwh = in_turn(asked_kwh.clip(min=0), left_kwh)
            given_kwh[cars] += more_kwh
            taken_kwh[cars] += more_kwh
    return energy_kwh
