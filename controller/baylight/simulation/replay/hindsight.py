"""The best that anyone could have done, knowing the whole log."""

from collections.abc import Iterator

import numpy as np

from baylight.arrays import Floats, Indices
from baylight.optimizers.charging.rolling import PeakCharge
from baylight.optimizers.charging.rolling.foresight import Stays, foresee
from baylight.simulation.replay.chargers import STEP_H
from baylight.simulation.replay.lot import Charged, Progress
from baylight.simulation.replay.study import Study

ENERGY_FIRST = 1000
"""How many times a kWh outweighs the dearest price, for every objective but profit."""
FEWEST_TOGETHER = 50


def hindsight(study: Study, progress: Progress | None = None) -> Charged:
    """Exact for ideal chargers. For others it is a bound, with the taper but no floor."""
    delivered_kwh, power_kw = np.zeros(len(study.sessions)), np.zeros(len(study.times))
    done = 0
    for cars in _apart(study):
        first, end = int(study.arrive[cars].min()), int(study.leave[cars].max())
        if end > first:
            edges = _edges(study, cars, first, end)
            foreseen = foresee(_stays(study, cars, edges))
            delivered_kwh[cars] = foreseen.delivered_kwh
            power_kw[first:end] = np.repeat(foreseen.power_kw, np.diff(edges))
        done += len(cars)
        if progress:
            progress(done / len(study.sessions))
    return Charged(delivered_kwh, power_kw)


def _apart(study: Study) -> Iterator[Indices]:
    """Runs of sessions with an empty lot between them, where no demand charge ties them."""
    order = np.argsort(study.arrive, kind="stable")
    emptied = np.maximum.accumulate(study.leave[order])[:-1] <= study.arrive[order][1:]
    begun = 0
    for cut in [] if study.demand_charges else (np.flatnonzero(emptied) + 1).tolist():
        if cut - begun >= FEWEST_TOGETHER:
            yield order[begun:cut]
            begun = cut
    yield order[begun:]


def _edges(study: Study, cars: Indices, first: int, end: int) -> Indices:
    """Between two of these nothing changes, so one period there is as good as every minute."""
    series = [study.buy_per_kwh, study.solar_kw, *(when for _, when in study.demand_charges)]
    changes = [first + 1 + np.flatnonzero(np.diff(values[first:end])) for values in series]
    return np.unique(np.concatenate([study.arrive[cars], study.leave[cars], *changes]))


def _stays(study: Study, cars: Indices, edges: Indices) -> Stays:
    starts, market = edges[:-1], study.market
    price: Floats = study.buy_per_kwh[starts]
    kwh_worth = market.sell_per_kwh
    if study.settings.objective != "profit":
        dearest = [1, np.abs(price).max(), *(c.price_per_kw for c, _ in study.demand_charges)]
        kwh_worth = ENERGY_FIRST * max(dearest)
    return Stays(
        arrive=study.arrive[cars].astype(float) * STEP_H,
        leave=study.leave[cars].astype(float) * STEP_H,
        need_kwh=study.wanted_kwh[cars],
        car_kw=study.chargers.max_kw,
        edges=edges.astype(float) * STEP_H,
        limit_kw=study.chargers.limit_kw,
        worth_per_kwh=kwh_worth - price,
        other_kw=-study.solar_kw[starts],
        surplus_worth_per_kwh=np.maximum(price - market.export_per_kwh, 0),
        peak_charges=tuple(
            PeakCharge(when[starts], 0, charge.price_per_kw)
            for charge, when in study.demand_charges
        ),
        taper=study.chargers.taper,
    )
