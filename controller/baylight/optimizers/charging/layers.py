"""The routine layer of PLRS. Its correction layer is `run_queue` on top of the routine plan."""

from dataclasses import replace

import numpy as np

from baylight.arrays import Flags, Floats
from baylight.optimizers.answer import Stopwatch
from baylight.optimizers.charging.day import Day
from baylight.optimizers.charging.fulfilled import most_fulfilled
from baylight.optimizers.charging.problem import Problem
from baylight.optimizers.charging.revenue import plan_energy


def plan_routine(problem: Problem, day: Day, watch: Stopwatch) -> Floats:
    """Plan the regulars a day ahead, within the routine layer's share of each limit.

    The paper picks a share that is enough for MaxR. If it is not, fulfil as many as it allows and
    then earn: the correction layer may yet serve the rest.
    """
    regular: Flags = np.array([vehicle.regular for vehicle in problem.vehicles], bool)
    routine = replace(day.only(regular), limit_kwh=day.limit_kwh * (1 - problem.correction_share))
    chosen, _ = most_fulfilled(routine, watch)
    energy_kwh = np.zeros_like(day.most_kwh)
    energy_kwh[:, regular] = plan_energy(routine, chosen)
    return energy_kwh
