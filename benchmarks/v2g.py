"""[The V2G methods](v2g.md) beside two models in cvxpy with Clarabel, each one convex solve with
the building of the model. The central model is the paper's with its binaries relaxed, and gives
the optimum and the variance to compare with. The lean model is the quickest that we found for
Clarabel: power alone, with no garages and nothing against charging while discharging. Ours run
from loaded problem to checked plan, with `fast` the best of three on the cases.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from importlib import import_module

import numpy as np

from baylight.arrays import Floats
from baylight.optimizers.v2g import Problem, solve
from baylight.optimizers.v2g.batteries import Batteries
from baylight.optimizers.v2g.market import Market, stays_of
from baylight.simulation.experiments.v2g.problems import random_problem, synthetic_signal
from harness import (
    Figure,
    Table,
    Target,
    add_case_options,
    alone,
    chosen_cases,
    cpu_timed,
    peak_mb,
    report,
    times,
)

PARTS = "clarabel", "harder", "size"
RACED = "v2g-360"
PATIENCE_S = 600
LOWER_KW = 12


def city(buses: int) -> Problem:
    return random_problem(synthetic_signal(), buses, scale=buses / 36)


def sides_of(problem: Problem) -> tuple[Market, Batteries]:
    batteries = Batteries.of(problem.vehicles, problem.slots, problem.slot_hours)
    return Market.of(problem, stays_of(problem)), batteries


def central_model(problem: Problem) -> tuple[float, Floats]:
    """The optimum, and the part of the signal that it leaves."""
    from baylight.optimizers.v2g.central import relax

    market, batteries = sides_of(problem)
    if (best := relax(market, batteries)) is None:
        raise SystemExit("Clarabel finds that the problem has no plan.")
    fleet_kw = (best.charge_kw - best.discharge_kw).sum(axis=0)
    return problem.charging_weight * best.cost, market.signal.kw + fleet_kw


def lean_model(problem: Problem) -> Floats:
    """The part of the signal that it leaves. All energy is at the lowest price, with no wear."""
    import cvxpy as cp

    market, batteries = sides_of(problem)
    shape = batteries.charge_kw.shape
    charge_kw, discharge_kw = cp.Variable(shape, nonneg=True), cp.Variable(shape, nonneg=True)
    gain_kwh = cp.multiply(np.broadcast_to(batteries.kwh_per_charge_kw, shape), charge_kw)
    gain_kwh -= cp.multiply(np.broadcast_to(batteries.kwh_per_discharge_kw, shape), discharge_kw)
    level_kwh, fleet_kw = cp.cumsum(gain_kwh, axis=1), cp.sum(charge_kw - discharge_kw, axis=0)
    left_kw = market.signal.kw + fleet_kw
    cost = market.price_per_kw.min() * cp.sum(fleet_kw)
    cost += cp.sum_squares(np.sqrt(market.signal.penalty_per_kw2) * left_kw)
    rules = [charge_kw <= batteries.charge_kw, discharge_kw <= batteries.discharge_kw]
    rules += [level_kwh >= batteries.floor_kwh, level_kwh <= batteries.ceiling_kwh]
    cp.Problem(cp.Minimize(cost), rules).solve(cp.CLARABEL, canon_backend=cp.SCIPY_CANON_BACKEND)
    return left_kw.value


def beside_clarabel(problems: dict[str, Problem]) -> Iterator[Figure]:
    # Outside the timing, and not at the top, where it would count in our memory at size.
    import_module("baylight.optimizers.v2g.central")
    rows, excesses, offsets = [], [], []
    for name, problem in problems.items():
        (optimum, left_kw), central_s = cpu_timed(partial(central_model, problem))
        lean_kw, lean_s = cpu_timed(partial(lean_model, problem))
        variance = np.var(left_kw)
        baselines = {
            "central model": (variance, central_s),
            "lean model": (np.var(lean_kw), lean_s),
        }
        for model, (kw2, cpu_s) in baselines.items():
            rows.append((name, model, "", f"{kw2:,.1f}", f"{cpu_s:.2f}", "", ""))
        for method, repeats in ("fast", 3), ("admm", 1):
            plan, cpu_s = cpu_timed(partial(solve, problem, method, PATIENCE_S), repeats)
            excesses.append(100 * max(0, plan.objective / optimum - 1))
            offsets.append(100 * abs(plan.metrics.variance_kw2 / variance - 1))
            found = f"{excesses[-1]:.5f}", f"{plan.metrics.variance_kw2:,.1f}", f"{cpu_s:.2f}"
            ratios = {model: base_s / cpu_s for model, (_, base_s) in baselines.items()}
            rows.append((name, f"`{method}`", *found, *map(times, ratios.values())))
            if (name, method) == (RACED, "fast"):
                claim = f"Faster than the quicker model in Clarabel on `{name}`"
                yield Target(claim, min(ratios.values()), "times", at_least=10)
    header = "case", "method", "% above the optimum", "variance, kW²", "CPU s"
    yield Table("Beside Clarabel", (*header, "times faster than central", "than lean"), rows)
    yield Target("`fast` and `admm` above the optimum, at worst", max(excesses), "%", at_most=0.1)
    yield Target("Their variance off the optimum's, at worst", max(offsets), "%", at_most=5)


def fleet_of(buses: int) -> tuple[float, float, float]:
    plan, cpu_s = cpu_timed(partial(solve, city(buses), "fast", PATIENCE_S))
    return 100 * plan.gap, cpu_s, peak_mb()


def at_size(largest: int) -> Iterator[Figure]:
    runs = {buses: alone(fleet_of, buses) for buses in (max(largest // 10, 8), max(largest, 9))}
    (_, small_s, _), (_, large_s, _) = runs.values()
    yield Table(
        "`fast` on drawn fleets",
        ("vehicles", "gap %", "CPU s", "growth", "MB"),
        [
            (f"{buses:,}", f"{gap:.5f}", f"{cpu_s:.2f}", times(cpu_s / small_s), f"{mb:,.0f}")
            for buses, (gap, cpu_s, mb) in runs.items()
        ],
    )
    claim = f"{largest:,} vehicles: CPU against a tenth's"
    yield Target(claim, large_s / small_s, "times", at_most=10)


def made_harder(plain: Problem) -> dict[str, Problem]:
    prices = np.linspace(0.3, 0.8, len(plain.garages)).tolist()
    garages = (replace(g, energy_per_kwh=p) for g, p in zip(plain.garages, prices, strict=True))
    return {
        "eight prices, $0.30 to $0.80 a kWh": replace(plain, garages=tuple(garages)),
        f"the signal {LOWER_KW} kW a vehicle lower, so batteries fill": replace(
            plain, signal_kw=tuple(kw - LOWER_KW * len(plain.vehicles) for kw in plain.signal_kw)
        ),
    }


def harder(problems: dict[str, Problem], limit_s: float) -> Iterator[Figure]:
    rows, gaps = [], []
    for name, plain in problems.items():
        for change, problem in made_harder(plain).items():
            for method in ("fast", "admm") if len(plain.vehicles) < 100 else ("fast",):
                plan, cpu_s = cpu_timed(partial(solve, problem, method, limit_s))
                gaps += [100 * plan.gap] * (method == "fast")
                took = f"{cpu_s:.2f}" + ", stopped" * (plan.seconds >= limit_s)
                rows.append((name, change, f"`{method}`", f"{100 * plan.gap:.3f}", took))
    yield Table(
        f"The cases made harder, with {limit_s:g} s by the clock for each",
        ("case", "change", "method", "gap %", "CPU s"),
        rows,
    )
    yield Target("Gap of `fast` on the harder cases, at worst", max(gaps), "%", at_most=0.1)


def drawn() -> dict[str, Problem]:
    return {f"{buses} buses": city(buses) for buses in (36, 360)}


def measure(options: argparse.Namespace) -> Iterator[Figure]:
    parts = options.only or PARTS
    cases = partial(chosen_cases, options, "v2g-*.json", Problem.from_json, drawn)
    if "clarabel" in parts:
        yield from beside_clarabel(cases())
    if "harder" in parts:
        yield from harder(cases(), options.limit_s)
    if "size" in parts:
        yield from at_size(options.largest)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    add_case_options(parser)
    parser.add_argument("--largest", type=int, default=10_000, help="the largest fleet")
    parser.add_argument("--limit-s", type=float, default=20, help="for each of the harder cases")
    parser.add_argument("--only", action="append", choices=PARTS, help="print just this table")
    report(__doc__, partial(measure, parser.parse_args()))
