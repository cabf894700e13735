"""The paper's central MIQP (29) in cvxpy, its binaries relaxed. `proof.py` branches on them."""

import warnings
from dataclasses import dataclass
from typing import Any

import cvxpy
import numpy as np

from baylight.arrays import Floats
from baylight.optimizers.v2g.batteries import Batteries
from baylight.optimizers.v2g.garages import peaks
from baylight.optimizers.v2g.market import Market

# cvxpy annotates only part of its functions.
cp: Any = cvxpy


@dataclass(frozen=True)
class Relaxed:
    """`share` is y of (2), by vehicle and garage."""

    cost: float
    share: Floats
    charge_kw: Floats
    discharge_kw: Floats


class Unsolved(Exception):
    """Clarabel gave neither an optimum nor a proof that there is none."""


def relax(
    market: Market,
    batteries: Batteries,
    time_limit_s: float = np.inf,
    quoted: tuple[Floats, Floats] | None = None,
) -> Relaxed | None:
    """None if there is no plan. `quoted`, a signal price and quotes at it, tightens the model."""
    shape = batteries.charge_kw.shape
    share = cp.Variable(market.reach.shape, nonneg=True)
    charging, discharging = cp.Variable(shape, nonneg=True), cp.Variable(shape, nonneg=True)
    level_kwh, fleet_kw = cp.Variable(shape), cp.Variable(shape[1])
    charge_kw = cp.multiply(batteries.charge_kw, charging)
    discharge_kw = cp.multiply(batteries.discharge_kw, discharging)
    power_kw = charge_kw - discharge_kw
    gain_kwh = cp.multiply(batteries.charge_kw * batteries.kwh_per_charge_kw, charging)
    gain_kwh -= cp.multiply(batteries.discharge_kw * batteries.kwh_per_discharge_kw, discharging)
    first, end, count = peaks(market)
    present = (first <= np.arange(count)[:, None]) & (np.arange(count)[:, None] < end)
    rules = [
        cp.sum(share, axis=1) == 1,  # (4)
        present.astype(float) @ share <= np.tile(market.capacity, (count, 1)),  # (8)
        share <= market.reach.astype(float),  # (9)
        charging + discharging <= 1,  # (10)
        level_kwh[:, 0] == gain_kwh[:, 0],  # (11), (12)
        level_kwh >= batteries.floor_kwh,  # (13), (14)
        level_kwh <= batteries.ceiling_kwh,  # (14)
        fleet_kw == cp.sum(power_kw, axis=0),  # (22)
    ]
    if shape[1] > 1:
        rules.append(level_kwh[:, 1:] == level_kwh[:, :-1] + gain_kwh[:, 1:])

    # (23) multiplies power by a binary. Instead, the energy is bought at the garage chosen.
    bought = cp.sum(power_kw, axis=1)
    if np.ptp(market.price_per_kw) == 0:
        own_cost = market.price_per_kw[0] * bought
    else:
        at_garage = cp.Variable(market.reach.shape)
        least = batteries.corridor()[0][:, -1:].clip(max=0) / batteries.kwh_per_discharge_kw
        most = batteries.charge_kw.sum(axis=1, keepdims=True)
        rules += [
            cp.sum(at_garage, axis=1) == bought,
            at_garage >= cp.multiply(np.broadcast_to(least, market.reach.shape), share),
            at_garage <= cp.multiply(np.broadcast_to(most, market.reach.shape), share),
        ]
        own_cost = at_garage @ market.price_per_kw
    own_cost += cp.multiply(batteries.wear_per_kw[:, 0], cp.sum(discharge_kw, axis=1))
    if quoted:
        signal_price, quotes = quoted
        rules.append(
            own_cost + power_kw @ signal_price >= cp.sum(cp.multiply(quotes, share), axis=1)
        )

    cost = cp.sum(cp.multiply(market.stay_cost, share)) + cp.sum(own_cost)  # (20), (24), (28)
    cost += cp.sum_squares(np.sqrt(market.signal.penalty_per_kw2) * (market.signal.kw + fleet_kw))
    model = cp.Problem(cp.Minimize(cost), rules)
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            model.solve(cp.CLARABEL, time_limit=time_limit_s, canon_backend=cp.SCIPY_CANON_BACKEND)
    except cp.SolverError as error:
        raise Unsolved from error
    if model.status == cp.INFEASIBLE:
        return None
    if model.status != cp.OPTIMAL:
        raise Unsolved
    return Relaxed(float(model.value), share.value, charge_kw.value, discharge_kw.value)
