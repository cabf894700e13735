"""Solve a problem by a named method, and check the plan."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from baylight.optimizers.answer import Stopwatch, choose_method
from baylight.optimizers.charging.check import check_table
from baylight.optimizers.charging.day import Day, Schedule
from baylight.optimizers.charging.faults import shortage
from baylight.optimizers.charging.fulfilled import fulfilled_bound, most_fulfilled
from baylight.optimizers.charging.layers import plan_routine
from baylight.optimizers.charging.paper import solve_as_printed
from baylight.optimizers.charging.plan import Plan
from baylight.optimizers.charging.problem import Problem
from baylight.optimizers.charging.queues import Rule, run_queue
from baylight.optimizers.charging.revenue import plan_energy
from baylight.optimizers.errors import BadProblem, Infeasible

# MaxNRQ is NP-hard. The last car of a proof can take far longer than all the others.
PATIENCE_S = 30.0


@dataclass(frozen=True)
class _Method:
    run: Callable[[Problem, Day, Stopwatch], Schedule]
    time_limit_s: float = math.inf
    may_miss: bool = False
    only_for: str | None = None


def solve(problem: Problem, method: str = "fast", time_limit_s: float | None = None) -> Plan:
    """Plan the day. Raises Shortage if the objective is revenue and some need cannot be met."""
    way = choose_method(METHODS, method)
    if way.only_for not in (None, problem.objective):
        raise BadProblem(
            f'The method {method} is for the objective "{way.only_for}", and this problem\'s is '
            f'"{problem.objective}". The method paper takes either.'
        )
    watch = Stopwatch(way.time_limit_s if time_limit_s is None else time_limit_s)
    day = Day.of(problem)
    schedule = way.run(problem, day, watch)
    # Rounding turns 3.6000000000000005 into 3.6, and adding 0 turns -0.0 into 0.0.
    power_kw = (schedule.energy_kwh * (60 / problem.slot_minutes)).round(12) + 0.0
    objective = check_table(problem, day, power_kw, may_miss=way.may_miss)
    ids = [vehicle.id for vehicle in problem.vehicles]
    short_kwh = day.short_kwh(schedule.energy_kwh).round(9).tolist()
    return Plan(
        power_kw=dict(zip(ids, power_kw.T.tolist(), strict=True)),
        short_kwh={name: kwh for name, kwh in zip(ids, short_kwh, strict=True) if kwh},
        revenue=day.revenue(schedule.energy_kwh),
        objective=objective,
        bound=max(objective, schedule.bound),
        seconds=watch.elapsed_s,
        method=method,
    )


def _by_flows(problem: Problem, day: Day, watch: Stopwatch) -> Schedule:
    if not day.earning:
        chosen, bound = most_fulfilled(day, watch)
        return Schedule(plan_energy(day, chosen), bound)
    energy_kwh = plan_energy(day, np.ones(len(problem.vehicles), bool))
    if day.short_kwh(energy_kwh).any():
        raise shortage(problem, day)
    return Schedule(energy_kwh, day.revenue(energy_kwh))


def _by_paper(problem: Problem, day: Day, watch: Stopwatch) -> Schedule:
    if schedule := solve_as_printed(day, watch):
        return schedule
    _by_flows(problem, day, watch)  # Raises, naming the cars, if time was not the cause.
    raise Infeasible("The paper's model found no plan in the time given. The method fast has one.")


def _by_queue(rule: Rule, layered: bool, problem: Problem, day: Day, watch: Stopwatch) -> Schedule:
    routine_kwh = plan_routine(problem, day, watch) if layered else None
    bound = _by_flows(problem, day, watch).bound if day.earning else fulfilled_bound(day, watch)
    return Schedule(run_queue(day, rule, routine_kwh), bound)


METHODS = {
    "fast": _Method(_by_flows, PATIENCE_S),
    "exact": _Method(_by_flows),
    "paper": _Method(_by_paper),
    "maxr": _Method(_by_paper, only_for="revenue"),
    "maxnrq": _Method(_by_paper, only_for="fulfilled"),
    "plrs-fcfs": _Method(partial(_by_queue, "fcfs", True), PATIENCE_S, may_miss=True),
    "plrs-edf": _Method(partial(_by_queue, "edf", True), PATIENCE_S, may_miss=True),
    "fcfs": _Method(partial(_by_queue, "fcfs", False), PATIENCE_S, may_miss=True),
    "edf": _Method(partial(_by_queue, "edf", False), PATIENCE_S, may_miss=True),
}
