"""Branch and bound on the central model: on garages first, then on a slot's direction."""

import heapq
import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from baylight.arrays import Floats
from baylight.optimizers.answer import Stopwatch
from baylight.optimizers.v2g.batteries import TOLERANCE, Batteries
from baylight.optimizers.v2g.central import Relaxed, Unsolved, relax
from baylight.optimizers.v2g.garages import assign
from baylight.optimizers.v2g.market import Market
from baylight.optimizers.v2g.search import Schedule, quotes_by_garage
from baylight.optimizers.v2g.vehicles import LocalVehicles

# A decision is (vehicle, garage, whether it parks there) or (vehicle, slot, whether it charges).
Decisions = tuple[tuple[int, int, bool], ...]
Node = tuple[Decisions, Decisions]

_GAP = 1e-6


def prove(
    market: Market, batteries: Batteries, heuristic: Callable[[], Schedule], watch: Stopwatch
) -> Schedule:
    """The `heuristic` is called unless one convex solve settles the matter."""
    garage, staying = assign(market, market.stay_cost, watch, gap=_GAP / 10)
    plans, quoted, doubt = [], None, 0.0
    if np.ptp(market.price_per_kw) == 0:
        # Garages then have no bearing on power, so the best of them stay.
        market = replace(market, reach=np.arange(len(market.garages)) == garage[:, None])
        doubt = float(market.stay_cost[market.reach].sum()) - staying
    else:
        plans.append(heuristic())
        price = market.signal.price(plans[0].power_kw.sum(axis=0))
        quoted = price, quotes_by_garage(market, LocalVehicles(batteries), price)
    helped = bool(plans)

    order = itertools.count()
    waiting: list[tuple[float, int, Node]] = [(-np.inf, next(order), ((), ()))]
    closed = np.inf
    while waiting and not watch.expired:
        if plans and _settled(plans[0], max(waiting[0][0], plans[0].bound)):
            break
        bound, _, node = heapq.heappop(waiting)
        narrowed = _narrow(market, batteries, node)
        try:
            relaxed = relax(*narrowed, watch.left_s, quoted)
        except Unsolved:
            closed = min(closed, bound)
            continue
        if relaxed is None:
            continue
        plans = [_best([*plans, _rounded(market, batteries, relaxed, watch)])]
        if not helped and not _settled(plans[0], relaxed.cost):
            plans, helped = [_best([*plans, heuristic()])], True
        children = [] if _settled(plans[0], relaxed.cost) else [*_split(batteries, node, relaxed)]
        if not children:
            closed = min(closed, relaxed.cost)
        for child in children:
            heapq.heappush(waiting, (relaxed.cost, next(order), child))
    best = _best(plans or [heuristic()])
    tree_bound = min(closed, best.cost, *(entry[0] for entry in waiting[:1]))
    return replace(best, bound=max(best.bound, tree_bound - doubt))


def _settled(plan: Schedule, bound: float) -> bool:
    return plan.cost - bound <= _GAP * abs(plan.cost) + 1e-9


def _best(plans: list[Schedule]) -> Schedule:
    return replace(min(plans, key=lambda plan: plan.cost), bound=max(plan.bound for plan in plans))


def _narrow(market: Market, batteries: Batteries, node: Node) -> tuple[Market, Batteries]:
    reach = market.reach.copy()
    for vehicle, garage, parks in node[0]:
        reach[vehicle] &= (np.arange(reach.shape[1]) == garage) == parks
    directions = np.zeros((2, *batteries.charge_kw.shape), bool)
    for vehicle, slot, charges in node[1]:
        directions[int(not charges), vehicle, slot] = True
    return replace(market, reach=reach), batteries.one_way(*directions)


def _rounded(market: Market, batteries: Batteries, relaxed: Relaxed, watch: Stopwatch) -> Schedule:
    power_kw = batteries.feasible(relaxed.charge_kw - relaxed.discharge_kw)
    energy = np.outer(power_kw.sum(axis=1), market.price_per_kw)
    garage, _ = assign(market, market.stay_cost + energy, watch, gap=_GAP / 10)
    cost = market.cost(garage, power_kw, float(batteries.wear(power_kw).sum()))
    return Schedule(garage, power_kw, cost, -np.inf)


def _split(batteries: Batteries, node: Node, relaxed: Relaxed) -> Iterator[Node]:
    garages, directions = node
    unsure = np.minimum(relaxed.share, 1 - relaxed.share)
    overfilled = batteries.overfill_kwh(relaxed.charge_kw - relaxed.discharge_kw) > TOLERANCE
    burnt_kw = np.minimum(relaxed.charge_kw, relaxed.discharge_kw) * overfilled[:, None]
    for choice in True, False:
        if unsure.max() > 1e-5:
            yield (*garages, (*_largest(unsure), choice)), directions
        elif burnt_kw.max() > TOLERANCE:
            yield garages, (*directions, (*_largest(burnt_kw), choice))


def _largest(table: Floats) -> tuple[int, int]:
    row, column = np.unravel_index(table.argmax(), table.shape)
    return int(row), int(column)
