"""MaxR, (3) to (7), as a sequence of maximum flows.

Only a path's two ends have a cost: whether its energy is required, and the margin of its slot. So
successive shortest paths, which give a least-cost flow, come in an order that is known in advance:
required energy from the best slot down, then extra energy from the best slot down to a margin of 0.
"""

import numpy as np

from baylight.arrays import Flags, Floats
from baylight.optimizers.charging.day import Day
from baylight.optimizers.charging.flow import Flow


def try_needs(day: Day, cars: Flags | Floats) -> Flow:
    """Meet these cars' needs as far as can be. A car may count in part.

    Prices are ignored, since taking the slots in order of time needs far fewer paths.
    """
    share = cars.astype(float)
    flow = Flow(day.most_kwh * share, day.limit_kwh)
    flow.serve(np.minimum(day.need_kwh, day.room_kwh) * share, np.arange(len(day.limit_kwh)))
    return flow


def plan_energy(day: Day, promised: Flags) -> Floats:
    """Meet the needs of `promised` in the best slots and then, when earning, sell all that pays."""
    flow = Flow(day.most_kwh, day.limit_kwh)
    slots = day.slots_by_margin()
    need_kwh = np.minimum(day.need_kwh, day.room_kwh) * promised
    flow.serve(need_kwh, slots)
    if day.earning:
        flow.serve(day.room_kwh - need_kwh, slots[day.margin_per_kwh[slots] > 0])
    return flow.energy_kwh
