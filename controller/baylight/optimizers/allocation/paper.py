"""The paper's own model in HiGHS: (8) to (14), with a row of (13) for each pair of rivals."""

import math

import numpy as np

from baylight.arrays import Indices
from baylight.optimizers.allocation.arcs import WAITING_COST, Arcs, blocks_of, given_by
from baylight.optimizers.allocation.claims import meetings
from baylight.optimizers.allocation.costs import Costs
from baylight.optimizers.answer import Stopwatch
from baylight.optimizers.errors import BadProblem
from baylight.optimizers.highs import Model

_MOST_ENTRIES = 20_000_000


def solve_as_printed(costs: Costs, watch: Stopwatch) -> tuple[Indices, float]:
    """A plan and a bound. If time runs out before HiGHS has a plan, nothing changes hands.

    A holder takes exactly one resource, so (12) only leaves variables out.
    """
    keys = [b.keys(costs, b.cost < np.inf) for b in blocks_of(costs, np.arange(costs.user_count))]
    _require_size(costs, np.concatenate([np.zeros(0, np.intp), *keys]))
    arcs, model = Arcs.of(costs, *keys), Model()
    waits = costs.waiting[arcs.user]
    taken = model.add_columns(arcs.cost - WAITING_COST * waits, upper=1, integer=True)  # (8), (14)
    model.add_rows(costs.user_count, (arcs.user, taken, 1), lower=~costs.waiting, upper=1)  # (9-10)
    model.add_rows(costs.resource_count, (arcs.resource, taken, 1), upper=costs.spaces)  # (11)

    rivals = np.flatnonzero(waits)
    near, far = (rivals[each] for each in meetings(arcs.resource[rivals], arcs.resource[rivals]))
    ordered = arcs.travel_s[far] > arcs.travel_s[near]
    near, far = near[ordered], far[ordered]
    row, served = meetings(arcs.user[near], arcs.user)
    model.add_rows(len(near), (row, served, 1), (np.arange(len(far)), far, -1), lower=0)  # (13)

    outcome = model.solve(watch.left_s)
    bound = outcome.bound + WAITING_COST * math.fsum(costs.waiting)
    if outcome.values is None:
        return costs.held, bound
    return given_by(costs, arcs, outcome.values > 0.5), bound


def _require_size(costs: Costs, keys: Indices) -> None:
    user, resource = np.divmod(keys, max(1, costs.resource_count))
    entries = int(np.bincount(user)[user] @ np.bincount(resource)[resource]) // 2
    if entries > _MOST_ENTRIES:
        raise BadProblem(
            f"The paper's model of this problem has about {entries:,} coefficients, and the limit "
            f"is {_MOST_ENTRIES:,}. Use the method fast or exact."
        )
