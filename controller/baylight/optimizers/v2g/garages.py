"""Give each vehicle one garage in reach, within every garage's capacity: (4), (8) and (9)."""

import numpy as np

from baylight.arrays import Floats, Indices
from baylight.optimizers.answer import Stopwatch
from baylight.optimizers.errors import Infeasible, named
from baylight.optimizers.highs import Model
from baylight.optimizers.v2g.market import Market

# However late it is, a plan needs its garages, and a refusal its cause.
_LEAST_S = 10.0


def occupancy(market: Market, garage: Indices) -> Indices:
    """Vehicles by garage and slot. A garage below 0 is none."""
    change = np.zeros((len(market.garages), len(market.signal.kw) + 1), np.intp)
    placed = garage >= 0
    np.add.at(change, (garage[placed], market.arrive_slot[placed]), 1)
    np.add.at(change, (garage[placed], market.depart_slot[placed]), -1)
    return change.cumsum(axis=1)[:, :-1]


def peaks(market: Market) -> tuple[Indices, Indices, int]:
    """(8) can only bind between an arrival and the next departure: at a peak.

    Gives each vehicle's first peak, the one after its last, and the number of peaks.
    """
    arrivals, departures = np.unique(market.arrive_slot), np.unique(market.depart_slot)
    slots = np.unique(arrivals[arrivals.searchsorted(departures) - 1])
    first, end = slots.searchsorted(market.arrive_slot), slots.searchsorted(market.depart_slot)
    return first, end, len(slots)


def assign(
    market: Market, cost: Floats, watch: Stopwatch, gap: float = 1e-4
) -> tuple[Indices, float]:
    """The garages of least `cost`, which is by vehicle and garage, and a bound on that cost."""
    if not (housed := market.reach.any(axis=1)).all():
        raise Infeasible(
            f"No garage is in reach (9) of {_named(market, np.flatnonzero(~housed))}. "
            "Add to its garages, or raise its max_distance_km."
        )
    cost = np.where(market.reach, cost, np.inf)
    cheapest, least = cost.argmin(axis=1), cost.min(axis=1, keepdims=True)
    if (occupancy(market, cheapest) <= market.capacity[:, None]).all():
        return cheapest, float(least.sum())

    # Only what a garage costs beyond the vehicle's cheapest matters, scaled to suit the solver.
    extra = (cost - least)[market.reach]
    scale = float(extra.max()) or 1.0
    model, columns = _model(market, extra / scale, everyone=True)
    relaxed = outcome = model.solve()
    if relaxed.values is not None and (np.abs(relaxed.values - 0.5)[columns] < 0.499999).any():
        enough = gap * abs(least.sum() / scale + relaxed.objective)
        model.make_integer(columns)
        model.set_options(mip_abs_gap=float(enough))
        model.set_bounds(columns, relaxed.values[columns] > 0.999999, 1)
        outcome = model.solve(max(watch.left_s / 2, _LEAST_S))
        model.set_bounds(columns, 0, 1)
        if outcome.objective - relaxed.objective > enough:
            if outcome.values is not None:
                model.suggest(columns, outcome.values[columns])
            patience_s = watch.left_s if outcome.values is not None else max(watch.left_s, _LEAST_S)
            whole = model.solve(patience_s)
            outcome = min(whole, outcome, key=lambda found: found.objective)
            relaxed = max(relaxed, whole, key=lambda found: found.bound)
    if outcome.values is None:
        raise _crowding(market)
    return _chosen(market, outcome.values[columns]), float(least.sum()) + scale * relaxed.bound


def _model(market: Market, cost: Floats, *, everyone: bool) -> tuple[Model, Indices]:
    """A garage's load at a peak is that at the last, plus arrivals, less departures."""
    vehicle, garage = np.nonzero(market.reach)
    first, end, count = peaks(market)
    model = Model(presolve="off")
    columns = model.add_columns(cost, 0, 1)
    loads = model.add_columns(
        np.zeros(count * len(market.garages)), 0, market.capacity.repeat(count)
    )
    model.add_rows(len(first), (vehicle, columns, 1), lower=int(everyone), upper=1)
    rows, leaves = np.arange(len(loads)), end[vehicle] < count
    later = rows[rows % count > 0]
    model.add_rows(
        len(loads),
        (garage * count + first[vehicle], columns, 1),
        ((garage * count + end[vehicle])[leaves], columns[leaves], -1),
        (rows, loads, -1),
        (later, loads[later - 1], 1),
        lower=0,
        upper=0,
    )
    return model, columns


def _chosen(market: Market, values: Floats) -> Indices:
    vehicle, garage = np.nonzero(market.reach)
    chosen = np.full(len(market.vehicles), -1, np.intp)
    chosen[vehicle[values > 0.5]] = garage[values > 0.5]
    return chosen


def _crowding(market: Market) -> Infeasible:
    model, columns = _model(market, -np.ones(int(market.reach.sum())), everyone=False)
    model.make_integer(columns)
    values = model.solve(_LEAST_S).values
    chosen = _chosen(market, np.zeros(len(columns)) if values is None else values[columns])
    left = np.flatnonzero(chosen < 0)
    if values is None or not len(left):
        return Infeasible("No garage for every vehicle (8) was found in time. Allow more time.")
    stay = slice(market.arrive_slot[left[0]], market.depart_slot[left[0]])
    full = (occupancy(market, chosen)[:, stay] >= market.capacity[:, None]).any(axis=1)
    crowded = [market.garages[k] for k in np.flatnonzero(market.reach[left[0]] & full)]
    return Infeasible(
        f"The garages' capacity (8) is too small: the fullest plan found leaves out {len(left):,} "
        f"of {len(chosen):,} vehicles, such as {_named(market, left)}. During the first one's "
        f"stay these are full: {named(crowded)}."
    )


def _named(market: Market, vehicles: Indices) -> str:
    return named([market.vehicles[index] for index in vehicles])
