"""One re-plan of [the live planner](charging.md): 54 chargers on three feeders and three phases,
40 cars and 144 slots. The baseline is the same 144-slot model rebuilt in cvxpy, vectorised and
without the 6 A floor, and its optimum is checked against ours. Clarabel is cvxpy's own choice for
it. Times are CPU ms, the median of nine lots.

Much of our lead comes from merging later slots into longer periods, so the table also sets our
program beside cvxpy on identical models.
"""

import statistics
import tracemalloc
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from zoneinfo import ZoneInfo

import cvxpy as cp
import numpy as np

from baylight.arrays import Floats
from baylight.inputs.tariffs import flat_tariff
from baylight.live.charging import Planner, PluggedCar
from baylight.live.charging.limits import WiredLimits
from baylight.live.charging.market import TariffMarket
from baylight.live.charging.periods import Periods
from baylight.optimizers.charging.rolling import Problem, solve
from baylight_gateway.site import Site
from baylight_gateway.site.charging import Charging
from harness import Figure, Table, Target, cpu_timed, report, times

CHARGERS, CARS, SLOTS, SLOT_S = 54, 40, 144, 300
LOTS = 9
ZONE, NOW = ZoneInfo("UTC"), 1_717_401_600.0
SOLVERS = {"CLARABEL": "Clarabel", "HIGHS": "HiGHS"}


class HourlyPrices(TariffMarket):
    def buy_per_kwh(self, times: Floats) -> Floats:
        return 0.15 + 0.1 * np.sin(times // 3600)


def limits(scale: int) -> WiredLimits:
    """Single-phase chargers of 32 A on three feeders, under 150 kW, all times `scale`."""
    lot = {"id": "a", "lat": 0, "lon": 0, "rows": [{"id": "A", "count": CHARGERS * scale}]}
    lot["supply"] = {"limit_kw": 150 * scale}
    spaces = Site.model_validate({"version": 1, "lots": [lot]}).lots[0].spaces
    lot["circuits"] = [{"id": f"f{feeder}", "max_a": 100} for feeder in range(3 * scale)]
    lot["chargers"] = [
        {"id": f"c{i}", "spaces": [space], "phases": [f"L{i % 3 + 1}"], "circuit": f"f{i // 18}"}
        for i, space in enumerate(spaces)
    ]
    return WiredLimits(Site.model_validate({"version": 1, "lots": [lot]}).lots[0])


def admitted(seed: int, scale: int = 1) -> tuple[Planner, list[PluggedCar]]:
    random, wired = np.random.default_rng(seed), limits(scale)
    market = HourlyPrices(flat_tariff(0, ZONE))
    planner = Planner(Charging(horizon_hours=SLOTS * SLOT_S // 3600), wired, market, ZONE)
    leave_at = NOW + SLOT_S * random.integers(24, SLOTS + 1, CARS * scale)
    cars = [
        PluggedCar(str(space), str(space), NOW, leave_at=at, need_kwh=random.uniform(5, 35))
        for space, at in zip(random.permutation(wired.spaces), leave_at.tolist(), strict=False)
    ]
    plan = planner.replan(NOW, cars)
    return planner, [replace(car, promise=plan.cars[car.session].promise) for car in cars]


def by_slot(problem: Problem) -> Problem:
    """The same problem with a period for each slot."""
    counts = Periods.ahead(NOW, SLOT_S, SLOTS * SLOT_S, NOW, ZONE).slot_counts
    slot_h, spread = SLOT_S / 3600, partial(np.repeat, repeats=counts, axis=-1)
    here = np.arange(SLOTS) + 0.5 < problem.stay_hours.sum(axis=1, keepdims=True) / slot_h
    names = ("max_kw", "worth_per_kwh", "limits", "other_kw", "surplus_worth_per_kwh")
    spread_out = {name: spread(getattr(problem, name)) for name in names}
    return replace(problem, hours=np.full(SLOTS, slot_h), stay_hours=here * slot_h, **spread_out)


def in_cvxpy(problem: Problem, solver: str) -> float:
    """Vectorised, and without the 6 A floor, which ours goes on to settle."""
    power_kw = cp.Variable(problem.max_kw.shape, nonneg=True)
    missed_kwh = cp.Variable(len(problem.need_kwh), nonneg=True)
    gained_kwh = cp.multiply(problem.stay_hours, power_kw)
    worth = cp.sum(cp.multiply(problem.worth_per_kwh, gained_kwh))
    rules = [
        power_kw <= problem.max_kw * (problem.stay_hours > 0),
        cp.sum(gained_kwh, axis=1) <= problem.need_kwh,
        cp.sum(gained_kwh, axis=1) + missed_kwh >= problem.promised_kwh,
        problem.load_per_kw @ power_kw <= problem.limits,
    ]
    model = cp.Problem(cp.Maximize(worth - problem.fine_per_kwh * cp.sum(missed_kwh)), rules)
    return float(model.solve(solver))


def one_lot(seed: int) -> list[float]:
    """Seconds for a whole re-plan, and then for each solver on the merged and the full model."""
    planner, cars = admitted(seed)
    seconds = [cpu_timed(partial(planner.replan, NOW, cars))[1]]
    merged = planner.last_problem
    for problem in (merged, by_slot(merged)):
        plan, cpu_s = cpu_timed(partial(solve, problem))
        seconds.append(cpu_s)
        for solver in SOLVERS:
            optimum, cpu_s = cpu_timed(partial(in_cvxpy, problem, solver))
            seconds.append(cpu_s)
            if abs(optimum - plan.bound) > 1e-4 * abs(plan.bound):
                raise SystemExit(f"cvxpy finds {optimum}, and we find {plan.bound}.")
    return seconds


def at_size(scale: int) -> list[str]:
    planner, cars = admitted(0, scale)
    _, cpu_s = cpu_timed(partial(planner.replan, NOW, cars), 3)
    tracemalloc.start()
    planner.replan(NOW, cars)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return [str(len(cars)), f"{1000 * cpu_s:.0f}", f"{peak_bytes / 1e6:.1f}"]


def measure() -> Iterator[Figure]:
    _, *lots = [one_lot(seed) for seed in range(LOTS + 1)]  # The first warms both up.
    whole_ms, *others_ms = (1000 * statistics.median(each) for each in zip(*lots, strict=True))
    merged_ms, full_ms = others_ms[:3], others_ms[3:]
    rows = [
        [name, f"{ours:.1f}", *(cell for ms in theirs for cell in (f"{ms:.0f}", times(ms / ours)))]
        for name, (ours, *theirs) in {
            "a whole re-plan, beside the 144-slot model": [whole_ms, *full_ms[1:]],
            "the program alone, both with merged periods": merged_ms,
            "the program alone, both with 144 slots": full_ms,
        }.items()
    ]
    header = ["", "ours", *(cell for name in SOLVERS.values() for cell in (name, "times ours"))]
    yield Table("Beside cvxpy", header, rows)
    header = ["cars", "CPU ms", "MB allocated by Python"]
    yield Table("One lot, and one ten times its size", header, [at_size(1), at_size(10)])
    for name, ms in zip(SOLVERS.values(), full_ms[1:], strict=True):
        yield Target(f"Faster than cvxpy with {name}", ms / whole_ms, "times", at_least=10)


if __name__ == "__main__":
    report(__doc__, measure)
