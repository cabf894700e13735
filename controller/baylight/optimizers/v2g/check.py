"""Replay a plan against every rule of its problem, with the real efficiencies."""

from collections.abc import Mapping, Sequence

import numpy as np

from baylight.arrays import Floats, Indices
from baylight.optimizers.errors import BrokenPlan
from baylight.optimizers.rules import forbid, power_table, require_same
from baylight.optimizers.v2g.batteries import TOLERANCE, Batteries
from baylight.optimizers.v2g.garages import occupancy
from baylight.optimizers.v2g.market import Market, stays_of
from baylight.optimizers.v2g.problem import Problem


def check(
    problem: Problem, garage: Mapping[str, str], power_kw: Mapping[str, Sequence[float]]
) -> float:
    """Return the plan's objective, (29), or raise BrokenPlan naming the rule it breaks."""
    market = Market.of(problem, stays_of(problem))
    require_same(garage, market.vehicles)
    table_kw = power_table(power_kw, market.vehicles, problem.slots)
    index_of = {name: index for index, name in enumerate(market.garages)}
    for name in market.vehicles:
        if garage[name] not in index_of:
            raise BrokenPlan(f"(4): {name} is sent to {garage[name]}, which is not a garage.")
    chosen = np.array([index_of[garage[name]] for name in market.vehicles], np.intp)
    batteries = Batteries.of(problem.vehicles, problem.slots, problem.slot_hours)
    check_garages(market, chosen)
    check_power(market.vehicles, batteries, table_kw)
    wear = float(batteries.wear(table_kw).sum())
    return problem.charging_weight * market.cost(chosen, table_kw, wear)


def check_garages(market: Market, garage: Indices) -> None:
    far = ~market.reach[np.arange(len(garage)), garage]
    forbid(market.vehicles, far, "(9): {name}'s garage is out of its reach.")
    over = occupancy(market, garage) > market.capacity[:, None]
    forbid(market.garages, over, "(8): {name} holds more than its capacity in slot {}.")


def check_power(ids: Sequence[str], batteries: Batteries, power_kw: Floats) -> None:
    within = (-batteries.discharge_kw - TOLERANCE <= power_kw) & (
        power_kw <= batteries.charge_kw + TOLERANCE
    )
    forbid(ids, ~within, "(10): {name} is away, or past its charge_kw or discharge_kw, in slot {}.")
    level_kwh = batteries.gain_kwh(power_kw).cumsum(axis=1)
    over = level_kwh > batteries.ceiling_kwh + TOLERANCE
    forbid(ids, over, "(14): {name} is above its soc_max after slot {}.")
    under = level_kwh < batteries.floor_kwh - TOLERANCE
    forbid(ids, under, "(13), (14): {name} is below its soc_min or soc_target after slot {}.")
