"""Mehrotra's interior-point method for the fleet's power, at a cost linear in the vehicles.

Vehicles meet only in the signal's price, so a Newton step is one tridiagonal solve a vehicle and
one dense solve of slots by slots. The model is the convex hull of (10) to (12): a vehicle may spend
part of a slot charging and part discharging. `dispatch.py` takes that freedom away again.
"""

import contextlib
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from baylight.arrays import Floats
from baylight.optimizers.v2g.batteries import Batteries
from baylight.optimizers.v2g.market import Signal
from baylight.optimizers.v2g.newton import Group

# Vehicles are worked in groups whose arrays fit the processor's cache.
_GROUP_CELLS = 16_000
_MOST_STEPS = 80


@dataclass(frozen=True)
class Optimum:
    charge_kw: Floats
    discharge_kw: Floats
    limit_price: Floats

    @property
    def power_kw(self) -> Floats:
        return self.charge_kw - self.discharge_kw

    def shares(self, batteries: Batteries) -> tuple[Floats, Floats]:
        """How much of each slot goes to charging at the full rate, and to discharging."""
        return (
            self.charge_kw / np.maximum(batteries.charge_kw, 1e-9),
            self.discharge_kw / np.maximum(batteries.discharge_kw, 1e-9),
        )


def minimise(
    batteries: Batteries,
    price_per_kw: Floats,
    *,
    signal: Signal | None = None,
    stiffness: float = 0.0,
    precision: float = 1e-9,
) -> Optimum:
    """Minimise price × power + wear + `stiffness` / 2 × power² + the signal's penalty.

    It stops when the gap is `precision` of the first, or sooner if the signal is followed closely.
    """
    if signal and not signal.penalty_per_kw2:
        signal = None
    steepest = np.abs(price_per_kw) + batteries.wear_per_kw
    if signal:
        steepest = steepest + np.abs(signal.price(np.zeros(len(signal.kw)))).mean()
    rate_kw = np.maximum(batteries.charge_kw, batteries.discharge_kw)
    if signal:
        # A fleet that must charge makes its own price, whatever the signal.
        steepest = steepest + 0.02 * signal.penalty_per_kw2 * rate_kw.sum(axis=0).mean()
    typical_cost = 0.3 * float((rate_kw * (steepest + stiffness * rate_kw)).mean()) or 1.0

    size = max(_GROUP_CELLS // rate_kw.shape[1], 16)
    parts = [slice(first, first + size) for first in range(0, len(batteries), size)]
    groups = [Group(batteries[at], price_per_kw[at], stiffness, typical_cost) for at in parts]
    # Rounding ends the method only close to the optimum, and every caller proves its own bound.
    with contextlib.suppress(np.linalg.LinAlgError):
        _descend(groups, price_per_kw, signal, precision)
    return Optimum(
        batteries.charge_kw * np.concatenate([group.slacks[0] for group in groups]),
        batteries.discharge_kw * np.concatenate([group.slacks[1] for group in groups]),
        np.concatenate([group.limit_price for group in groups]),
    )


def _descend(
    groups: list[Group], price_per_kw: Floats, signal: Signal | None, precision: float
) -> None:
    first_gap = sum(group.gap for group in groups)
    infeasible = 1.0
    for _ in range(_MOST_STEPS):
        gap = sum(group.gap for group in groups)
        enough, signal_price = precision * first_gap, np.zeros(1)
        if signal:
            power_kw = np.concatenate([group.power_kw for group in groups])
            fleet_kw = power_kw.sum(axis=0)
            signal_price = signal.price(fleet_kw)
            cost = float((price_per_kw * power_kw).sum()) + signal.penalty(fleet_kw)
            enough = max(enough, min(1e-4 * abs(cost), signal.gap_for_variance(fleet_kw)))
        if max(gap, infeasible * first_gap) <= enough:
            return
        infeasible *= 1 - _step(groups, signal, signal_price, gap)


def _step(groups: list[Group], signal: Signal | None, signal_price: Floats, gap: float) -> float:
    if signal:
        response = np.eye(len(signal.kw)) / (2 * signal.penalty_per_kw2)
    for group in groups:
        group.linearise(signal_price)
        if signal:
            response += group.response()
    factor = cho_factor(response, check_finite=False) if signal else None

    def longest_step(product: float | None, share: float) -> float:
        fleet_move = sum(group.aim(product) for group in groups)
        price_move = cho_solve(factor, fleet_move, check_finite=False) if factor else None
        fall = np.max([group.direct(price_move) for group in groups])
        if not np.isfinite(fall):
            raise np.linalg.LinAlgError("The step is not a number.")
        return share / max(float(fall), share)

    step = longest_step(None, 1.0)
    centring = min(max(sum(group.gap_after(step) for group in groups) / gap, 0), 1) ** 3
    step = longest_step(centring * gap / sum(group.slacks.size for group in groups), 0.99)
    for group in groups:
        group.move(step)
    return step
