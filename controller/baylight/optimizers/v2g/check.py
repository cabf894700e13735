"""Replay a plan against every rule of its problem, with the real efficiencies."""

from collections.abc import Mapping, Sequence

import numpy as np

from baylight.arrays import Flags, Floats, Indices
from baylight.optimizers.errors import BrokenPlan
from baylight.optimizers.v2g.batteries import TOLERANCE, Batteries
from baylight.optimizers.v2g.garages import occupancy
from baylight.optimizers.v2g.market import Market, stays_of
from baylight.optimizers.v2g.problem import Problem


def check(
    problem: Problem, garage: Mapping[str, str], power_kw: Mapping[str, Sequence[float]]
) -> float:
    """Return the plan's objective, (29), or raise BrokenPlan naming the rule it breaks."""
    market = Market.of(problem, stays_of(problem))
    for planned in garage, power_kw:
        if odd := planned.keys() ^ set(market.vehicles):
            raise BrokenPlan(f"{min(odd)} is in only one of the plan and the problem.")
    index_of = {name: index for index, name in enumerate(market.garages)}
    table_kw = np.zeros((len(market.vehicles), problem.slots))
    for row, name in enumerate(market.vehicles):
        if garage[name] not in index_of:
            raise BrokenPlan(f"(4): {name} is sent to {garage[name]}, which is not a garage.")
        if len(power_kw[name]) != problem.slots:
            raise BrokenPlan(f"{name} must have one power for each of {problem.slots} slots.")
        table_kw[row] = power_kw[name]
    chosen = np.array([index_of[garage[name]] for name in market.vehicles], np.intp)
    batteries = Batteries.of(problem.vehicles, problem.slots, problem.slot_hours)
    check_garages(market, chosen)
    check_power(market.vehicles, batteries, table_kw)
    wear = float(batteries.wear(table_kw).sum())
    return problem.charging_weight * market.cost(chosen, table_kw, wear)


def check_garages(market: Market, garage: Indices) -> None:
    far = ~market.reach[np.arange(len(garage)), garage]
    _forbid(market.vehicles, far, "(9): {name}'s garage is out of its reach.")
    over = occupancy(market, garage) > market.capacity[:, None]
    _forbid(market.garages, over, "(8): {name} holds more than its capacity in slot {}.")


def check_power(ids: Sequence[str], batteries: Batteries, power_kw: Floats) -> None:
    within = (-batteries.discharge_kw - TOLERANCE <= power_kw) & (
        power_kw <= batteries.charge_kw + TOLERANCE
    )
    _forbid(
        ids, ~within, "(10): {name} is away, or past its charge_kw or discharge_kw, in slot {}."
    )
    level_kwh = batteries.gain_kwh(power_kw).cumsum(axis=1)
    over = level_kwh > batteries.ceiling_kwh + TOLERANCE
    _forbid(ids, over, "(14): {name} is above its soc_max after slot {}.")
    under = level_kwh < batteries.floor_kwh - TOLERANCE
    _forbid(ids, under, "(13), (14): {name} is below its soc_min or soc_target after slot {}.")


def _forbid(names: Sequence[str], guilty: Flags, rule: str) -> None:
    if guilty.any():
        row, *slot = np.argwhere(guilty)[0]
        raise BrokenPlan(rule.format(*slot, name=names[row]))
