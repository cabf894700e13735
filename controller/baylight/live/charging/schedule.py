"""One re-plan: the LP for the cars that are here and those expected, and what it means for each."""

from collections.abc import Sequence

import numpy as np

from baylight.arrays import Floats
from baylight.live.charging.cars import CarOutcome, LotPlan, PluggedCar
from baylight.live.charging.day_ahead import Waves
from baylight.live.charging.demand import Demand, owed_kwh
from baylight.live.charging.habits import Outcomes
from baylight.live.charging.lot_ahead import LotAhead, fillable
from baylight.live.charging.objectives import worth
from baylight.live.charging.periods import HOUR_S
from baylight.live.charging.slots import as_tuples, by_slot
from baylight.live.charging.urgency import urgency
from baylight.optimizers.charging.rolling import Plan, Problem
from baylight_gateway.site.charging import Objective

BROKEN_KWH = 0.05
LEAST_COUNTED_SHARE = 0.03


def state_problem(
    objective: Objective,
    lot: LotAhead,
    cars: Sequence[PluggedCar],
    demand: Demand,
    outcomes: Outcomes,
    waves: Waves,
) -> Problem:
    """The plugged-in cars are its first rows, and the waves the rest."""
    periods = lot.periods
    stay_hours = demand.stay_hours
    running = np.array([car.power_kw > 0 for car in cars], bool) & (demand.min_kw > 0)
    line = urgency(lot.now, outcomes, demand.max_kw, running) if cars else np.zeros(0)
    values = worth(objective, lot, demand, stay_hours[:, 0], _staying(lot, demand, outcomes), line)

    there = waves.presence(periods)
    # A wave that stays past the last period has only that part of its need to meet before it.
    wave_kwh = waves.need_kwh * (there @ periods.hours) * HOUR_S
    wave_kwh /= np.maximum(waves.leave_at - waves.arrive_at, 1)
    none = np.zeros(len(there))
    # A car that lacks less than one slot at the floor still gets that slot, and stops by itself.
    left_kwh = np.maximum(demand.left_kwh, demand.min_kw * stay_hours[:, 0] * (demand.left_kwh > 0))
    promised_kwh = _within_reach(lot, cars, demand)
    # A car that leaves early in a period holds its power for all of it, so a kWh of its promise
    # may displace many of another car's.
    shares = (stay_hours / periods.hours)[promised_kwh > 0]
    least_share = max(float(shares[shares > 0].min(initial=1)), LEAST_COUNTED_SHARE)
    # The margin that promises were made with is spent only as each slot comes.
    promised = promised_kwh > 0
    later_room = fillable(lot.room[:, 1:], demand.load_per_kw[:, promised], demand.min_kw[promised])
    return Problem(
        hours=periods.hours,
        stay_hours=np.vstack([stay_hours, periods.hours * (there > 0)]),
        max_kw=np.vstack([demand.later_kw, there * waves.cars[:, None] * waves.car_kw]),
        worth_per_kwh=np.vstack([values.cars, values.waves * (there > 0)]),
        min_kw=np.append(demand.min_kw, none),
        need_kwh=np.append(left_kwh, wave_kwh),
        promised_kwh=np.append(promised_kwh, none),
        load_per_kw=np.column_stack([demand.load_per_kw, np.outer(waves.load_per_kw, none + 1)]),
        limits=np.hstack([lot.room[:, :1], later_room]),
        other_kw=lot.other_kw,
        surplus_worth_per_kwh=values.surplus,
        fine_per_kwh=values.fine_per_kwh / least_share,
        peak_charges=lot.peak_charges,
    )


def read_plan(
    lot: LotAhead,
    cars: Sequence[PluggedCar],
    demand: Demand,
    problem: Problem,
    plan: Plan,
    slot_s: float,
) -> LotPlan:
    periods, now, here = lot.periods, lot.now, len(cars)
    power_kw = plan.power_kw[:here]
    coming_kwh = (power_kw * demand.stay_hours).sum(axis=1)
    coming_kwh = np.minimum(coming_kwh, demand.left_kwh)
    # The promise of a car that takes less than it is offered is not the lot's to keep.
    broken_kwh = (_within_reach(lot, cars, demand) - coming_kwh) * (1 - demand.retried)
    waiting = (demand.unasked + demand.retried) > 0
    powers = as_tuples(by_slot(periods, problem, power_kw, demand.leave_at))
    outcomes = {}
    for row, car in enumerate(cars):
        need_kwh = car.delivered_kwh + demand.left_kwh[row] * (1 - demand.retried[row])
        expected_kwh = car.delivered_kwh + coming_kwh[row]
        outcomes[car.session] = CarOutcome(
            power_kw=powers[row],
            leave_at=float(demand.leave_at[row]),
            need_kwh=round(float(expected_kwh if waiting[row] else need_kwh), 4),
            promise=car.promise,
            expected_kwh=round(float(expected_kwh), 4),
            promise_short_kwh=round(
                float(broken_kwh[row] if broken_kwh[row] > BROKEN_KWH else 0), 3
            ),
        )
    expected_kw = np.repeat(plan.power_kw[here:].sum(axis=0), periods.slot_counts)
    return LotPlan(
        at=now,
        first_slot_s=float(periods.slot_edges[1] - now),
        slot_s=slot_s,
        cars=outcomes,
        limit_kw=_cap_kw(lot, power_kw),
        expected_kw=as_tuples(expected_kw[None, : periods.shown_slots])[0],
    )


def _staying(lot: LotAhead, demand: Demand, outcomes: Outcomes) -> Floats:
    periods = lot.periods
    middles = (periods.starts + np.minimum(periods.ends, demand.leave_at[:, None])) / 2
    middles = np.minimum(middles, demand.leave_at[:, None] - 1)
    here = outcomes.leave_at[:, None, :] > middles[:, :, None]
    staying = np.asarray((here @ outcomes.chance[:, :, None])[:, :, 0])
    staying[:, 0] = 1
    return staying


def _within_reach(lot: LotAhead, cars: Sequence[PluggedCar], demand: Demand) -> Floats:
    reach_kwh = np.minimum(demand.left_kwh, demand.most_kwh)
    return np.where(demand.retried, 0, np.minimum(owed_kwh(lot.now, cars), reach_kwh))


def _cap_kw(lot: LotAhead, power_kw: Floats) -> float | None:
    import_kw = power_kw.sum(axis=0) + lot.other_kw
    caps = [
        max(charge.free_kw, float(import_kw[0])) for charge in lot.peak_charges if charge.applies[0]
    ]
    return round(float(min(caps)), 4) if caps else None
