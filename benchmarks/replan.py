"""One re-plan of 54 chargers, 40 cars and 144 slots, beside the same model rebuilt in cvxpy.

Times are CPU milliseconds, the median of several lots. Every cvxpy answer is checked against ours.
"""

import statistics
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar
from zoneinfo import ZoneInfo

import cvxpy as cp
import numpy as np

from baylight.arrays import Floats
from baylight.cli.tables import print_table
from baylight.inputs.tariffs import flat_tariff
from baylight.live.charging import Planner, PluggedCar
from baylight.live.charging.limits import WiredLimits
from baylight.live.charging.market import TariffMarket
from baylight.live.charging.periods import Periods
from baylight.optimizers.charging.rolling import Problem, solve
from baylight_gateway.site import Site
from baylight_gateway.site.charging import Charging

T = TypeVar("T")

CHARGERS, CARS, SLOTS, SLOT_S = 54, 40, 144, 300
LOTS = 9
ZONE, NOW = ZoneInfo("UTC"), 1_717_401_600.0
SOLVERS = ("CLARABEL", "HIGHS")


class HourlyPrices(TariffMarket):
    def buy_per_kwh(self, times: Floats) -> Floats:
        return 0.15 + 0.1 * np.sin(times // 3600)


def limits() -> WiredLimits:
    """Single-phase chargers of 32 A on three feeders, under 150 kW."""
    lot = {"id": "a", "lat": 0, "lon": 0, "rows": [{"id": "A", "count": CHARGERS}]}
    lot["supply"] = {"limit_kw": 150}
    spaces = Site.model_validate({"version": 1, "lots": [lot]}).lots[0].spaces
    lot["circuits"] = [{"id": f"f{feeder}", "max_a": 100} for feeder in range(3)]
    lot["chargers"] = [
        {"id": f"c{i}", "spaces": [space], "phases": [f"L{i % 3 + 1}"], "circuit": f"f{i // 18}"}
        for i, space in enumerate(spaces)
    ]
    return WiredLimits(Site.model_validate({"version": 1, "lots": [lot]}).lots[0])


def admitted(seed: int) -> tuple[Planner, list[PluggedCar]]:
    random, wired = np.random.default_rng(seed), limits()
    market = HourlyPrices(flat_tariff(0, ZONE))
    planner = Planner(Charging(horizon_hours=SLOTS * SLOT_S // 3600), wired, market, ZONE)
    leave_at = NOW + SLOT_S * random.integers(24, SLOTS + 1, CARS)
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


def timed(work: Callable[[], T]) -> tuple[float, T]:
    started = time.process_time()
    answer = work()
    return 1000 * (time.process_time() - started), answer


def one_lot(seed: int) -> dict[str, float]:
    planner, cars = admitted(seed)
    times_ms = {"Planner.replan, all of it": timed(lambda: planner.replan(NOW, cars))[0]}
    merged = planner.last_problem
    assert merged is not None
    for name, problem in (("merged periods", merged), (f"{SLOTS} slots", by_slot(merged))):
        times_ms[f"our LP, {name}"], plan = timed(partial(solve, problem))
        for solver in SOLVERS:
            took_ms, optimum = timed(partial(in_cvxpy, problem, solver))
            times_ms[f"cvxpy with {solver}, {name}"] = took_ms
            if abs(optimum - plan.bound) > 1e-4 * abs(plan.bound):
                raise SystemExit(f"cvxpy finds {optimum} on {name}, and we find {plan.bound}.")
    return times_ms


def main() -> None:
    _, *lots = [one_lot(seed) for seed in range(LOTS + 1)]  # The first warms both up.
    median_ms = {name: statistics.median(lot[name] for lot in lots) for name in lots[0]}
    ours_ms = next(iter(median_ms.values()))
    rows = [(name, f"{ms:.1f}", f"{ms / ours_ms:.1f}") for name, ms in median_ms.items()]
    print_table(("", "ms", "in whole re-plans"), rows)


if __name__ == "__main__":
    main()
