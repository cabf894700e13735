"""The LP, and a dive that lifts the first period's powers off the 6 A floor.

There is one column for each car in each period of its stay: its power times the period's length.
Counting in kWh keeps a period of seconds and one of hours on the same scale.
"""

import numpy as np

from baylight.arrays import Floats, Indices
from baylight.optimizers.charging.rolling.check import check
from baylight.optimizers.charging.rolling.problem import Plan, Problem
from baylight.optimizers.errors import BrokenPlan
from baylight.optimizers.highs import Model

NOISE_KWH = 1e-7
TIE_SHARE = 1e-4


def solve(problem: Problem) -> Plan:
    """There is always a plan, since promises and peaks are priced and all else allows no power."""
    useful = (problem.max_kw > 0) & (problem.stay_hours > 0) & (problem.need_kwh > 0)[:, None]
    power_kw = np.zeros_like(problem.max_kw)
    if not useful.any():
        objective = check(problem, power_kw)
        return Plan(power_kw, objective, objective)

    car, period = np.nonzero(useful)
    # Presolve finds nothing that leaving out idle rows and columns has not, and doubles the time.
    model = Model(presolve="off")
    _add_cars(model, problem, car, period)
    constant = _add_lot(model, problem, useful * problem.max_kw)
    cost, values = optimum(model)

    first = np.flatnonzero(period == 0)
    sides = np.array([problem.min_kw[car[first]], problem.max_kw[car[first], 0]]) * problem.hours[0]
    tie_per_kwh = TIE_SHARE * float(np.abs(problem.worth_per_kwh[useful]).min())
    held_kwh = _dive(model, cost, values, first, sides, tie_per_kwh)[: len(car)]
    power_kw[car, period] = np.where(held_kwh > NOISE_KWH, held_kwh / problem.hours[period], 0)
    return Plan(power_kw, check(problem, power_kw), constant - cost)


def optimum(model: Model) -> tuple[float, Floats]:
    """Of a model that has one. With worths far apart, the simplex method may fail to prove it."""
    outcome = model.solve()
    if not outcome.optimal:
        model.set_options(solver="ipm")
        outcome = model.solve()
        model.set_options(solver="choose")
    if outcome.values is None:
        raise BrokenPlan("HiGHS found no plan for a charging problem that has one.")
    return outcome.objective, outcome.values


def _add_cars(model: Model, problem: Problem, car: Indices, period: Indices) -> None:
    hours = problem.hours[period]
    gained = problem.stay_hours[car, period] / hours
    held = model.add_columns(
        -problem.worth_per_kwh[car, period] * gained, upper=problem.max_kw[car, period] * hours
    )
    # What is missed of a promise fills the car's row up to it, so one row holds both bounds.
    promised_kwh = problem.promised_kwh
    promised = np.flatnonzero(promised_kwh)
    missed = model.add_columns(np.full(len(promised), problem.fine_per_kwh))
    model.add_rows(
        len(promised_kwh),
        (car, held, gained),
        (promised, missed, 1),
        lower=np.where(promised_kwh > 0, promised_kwh, -np.inf),
        upper=problem.need_kwh,
    )


def _add_lot(model: Model, problem: Problem, most_kw: Floats) -> float:
    """The wiring, the peaks and the sun. Gives the part of the objective that no plan changes."""
    hours, other_kw, useful = problem.hours, problem.other_kw, most_kw > 0
    column_at = useful.cumsum().reshape(useful.shape) - 1

    def cars_in(periods: Indices) -> tuple[Indices, Indices]:
        row, car = np.nonzero(useful.T[periods])
        return row, column_at[car, periods[row]]

    # A limit that all the cars together cannot reach needs no row, and most circuits are such.
    limit, period = np.nonzero(problem.load_per_kw @ most_kw > problem.limits)
    if len(limit):
        weights = problem.load_per_kw[limit] * useful.T[period]
        row, car = np.nonzero(weights)
        model.add_rows(
            len(limit),
            (row, column_at[car, period[row]], weights[row, car]),
            upper=problem.limits[limit, period] * hours[period],
        )

    constant = 0.0
    for charge in problem.peak_charges:
        peak_kw = other_kw[charge.applies].max(initial=charge.free_kw)
        constant -= (peak_kw - charge.free_kw) * charge.price_per_kw
        where = np.flatnonzero(charge.applies & (most_kw.sum(axis=0) + other_kw > peak_kw))
        if len(where):
            above = np.arange(len(where)), model.add_columns(charge.price_per_kw), -hours[where]
            room_kwh = ((peak_kw - other_kw) * hours)[where]
            model.add_rows(len(where), (*cars_in(where), 1), above, upper=room_kwh)

    sunny = np.flatnonzero((other_kw < 0) & (problem.surplus_worth_per_kwh > 0))
    if len(sunny):
        surplus = model.add_columns(
            -problem.surplus_worth_per_kwh[sunny], upper=-(other_kw * hours)[sunny]
        )
        used = np.arange(len(sunny)), surplus, 1
        model.add_rows(len(sunny), (*cars_in(sunny), -1), used, upper=0)
    return constant


def _dive(
    model: Model, cost: float, values: Floats, columns: Indices, sides: Floats, tie_per_kwh: float
) -> Floats:
    """Settle each car that lies between nothing and its floor on the better side, one by one.

    `sides` has each car's floor and its most. The nearer side is tried first, and mostly ties.
    """
    least_kwh, most_kwh = sides
    unsettled = np.ones(len(columns), dtype=bool)
    while True:
        now_kwh = values[columns]
        between = unsettled & (now_kwh > NOISE_KWH) & (now_kwh < least_kwh - NOISE_KWH)
        if not between.any():
            return values
        index = int(np.argmax(now_kwh * between))
        unsettled[index] = False
        column, floor_kwh = columns[index : index + 1], least_kwh[index]
        choices = [(0.0, 0.0)]
        if floor_kwh <= most_kwh[index]:
            choices.insert(int(now_kwh[index] < floor_kwh / 2), (floor_kwh, most_kwh[index]))
        tried = []
        for bounds in choices:
            model.set_bounds(column, *bounds)
            tried.append((*(_lifted(model) if bounds[0] else optimum(model)), bounds))
            if tried[-1][0] <= cost + tie_per_kwh * floor_kwh:
                break
        cost, values, bounds = min(tried, key=lambda each: (each[0], -each[2][0]))
        model.set_bounds(column, *bounds)


def _lifted(model: Model) -> tuple[float, Floats]:
    """There may be no room for the floor."""
    outcome = model.solve()
    if outcome.optimal and outcome.values is not None:
        return outcome.objective, outcome.values
    return np.inf, np.zeros(0)
