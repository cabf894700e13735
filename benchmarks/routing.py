"""[Fleet routing](routing.md) by `fast`, from loaded problem to checked plan, in one process.
A gap is to the proven bound.

The baseline is the paper's central model in HiGHS, solved to 0.01 % or stopped by the clock. Its
problems are drawn as in the paper, with 1 or 2 deliveries a vehicle and twelve slots, in sizes that
rise until HiGHS gives out. On them `fast` is timed as the best of three. The ratio that counts
is the lowest at the largest size that HiGHS proved.

Helsinki is the city centre (© OpenStreetMap contributors), with 100 generators on a real turbine's
series and 3 to 5 deliveries a vehicle. The tours are Solomon-Potvin-Bengio instances.
"""

import argparse
import csv
import json
import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from baylight.inputs.generation import read_generation
from baylight.inputs.roads import read_roads
from baylight.optimizers.routing import Problem, solve
from baylight.optimizers.routing.problem import OBJECTIVES, Objective
from baylight.simulation.experiments.routing.experiment import SMALL, Duel, duel
from baylight.simulation.experiments.routing.problems import (
    Setting,
    random_problem,
    random_town,
    town_of,
    wind_of,
)
from harness import Figure, Table, Target, alone, cpu_timed, peak_mb, report, shared, times
from tests.support.routing import salesman

UNITS = {"distance": "km", "time": "min", "renewable": "kWh"}
MAP = "data/roads/helsinki_centre_highways.osm"
WIND = "data/generation/wind_turbine_scada_2018-01.csv"
FLEET = 300
BATTERIES = {"usual": (0.3, 0.7), "low": (0.03, 0.15)}
# (nodes, vehicles, batteries), the smallest first.
SIZES: dict[Objective, list[tuple[int, int, str]]] = {
    "distance": [(5, 2, "low"), (8, 2, "usual"), (14, 2, "usual"), (10, 4, "usual")],
    "time": [(4, 2, "low"), (6, 2, "usual"), (8, 2, "usual")],
    "renewable": [(4, 1, "usual"), (6, 1, "usual"), (4, 2, "usual")],
}


def reference_cases(options: argparse.Namespace) -> Iterator[Figure]:
    with shared("cases/expected.csv").open() as file:
        known = {row[0]: float(row[1]) for row in csv.reader(file) if row[0].startswith("routing")}
    rows = []
    for name, least_km in known.items():
        path = shared(f"cases/{name}")
        problem, cells = Problem.from_json(json.loads(path.read_text())), []
        for objective in options.objective:
            plan, cpu_s = cpu_timed(partial(solve, replace(problem, objective=objective)))
            cells.append(f"{plan.objective:,.1f}, {100 * plan.gap:.2f} %, {cpu_s:.2f}")
            if objective == "distance":
                over_km = None if plan.left_out else round(plan.objective - least_km, 3)
                yield Target(f"Above the least distance on `{path.stem}`", over_km, "km", at_most=0)
        rows.append((f"`{path.stem}`", *cells))
    header = "case", *(f"{objective}, {UNITS[objective]}" for objective in options.objective)
    yield Table("The reference cases: objective, gap and CPU seconds", header, rows)


def tours(options: argparse.Namespace) -> Iterator[Figure]:
    lines, missed = shared("data/tsptw/best_known.txt").read_text().splitlines()[1:], 0
    for name, cost, *_ in map(str.split, lines):
        plan = solve(salesman(shared(f"data/tsptw/{name}")))
        missed += bool(plan.left_out) or round(plan.objective, 2) > float(cost)
    claim = f"Of {len(lines)} tours with time windows, those longer than the best known"
    yield Target(claim, missed, at_most=0)


def shortfall(found: Duel) -> float:
    """By how much `fast` is worse than the central model, in per cent."""
    sign = -1 if found.objective == "renewable" else 1
    return round(100 * sign * (found.fast - found.central) / (found.central or 1), 4) + 0.0


def beside_highs(options: argparse.Namespace) -> Iterator[Figure]:
    rows = []
    for objective in options.objective:
        ratios: dict[tuple[int, int, str], list[float]] = {}
        shortfalls = []
        for size, seed in product(SIZES[objective], range(options.seeds)):
            nodes, vehicles, batteries = size
            setting = replace(SMALL, vehicles=vehicles, soc=BATTERIES[batteries])
            problem = random_problem(random_town(nodes, seed), setting, objective, seed)
            found = duel(problem, options.limit_s)
            ratio = found.central_cpu_s / found.fast_cpu_s
            if found.proven:
                ratios.setdefault(size, []).append(ratio)
                shortfalls.append(shortfall(found))
            worse = "no plan from HiGHS" if found.central is None else f"{shortfall(found):.2f}"
            costs = f"{found.fast_cpu_s:.4f}", f"{found.central_cpu_s:.1f}"
            name = f"{nodes}, {vehicles}" + ", low batteries" * (batteries == "low")
            rows.append((objective, name, worse, *costs, times(ratio, not found.proven)))
        claim = f"{objective.capitalize()}: worse than the {len(shortfalls)} optima HiGHS proved"
        yield Target(claim, max(shortfalls, default=None), "%", at_most=0.3)
        claim = f"{objective.capitalize()}: faster than HiGHS at the largest size it proved"
        yield Target(claim, min([*ratios.values()][-1]) if ratios else None, "times", at_least=100)
    yield Table(
        f"Beside the central model, which is stopped (>) after {options.limit_s:g} s",
        ("objective", "nodes, vehicles", "`fast` is worse by %", "CPU s", "HiGHS", "times faster"),
        rows,
    )


def fleet_of(vehicles: int, objective: Objective) -> tuple[float, float, int, float, float]:
    setting = Setting(vehicles, wind=wind_of(read_generation(shared(WIND))))
    problem = random_problem(town_of(read_roads(shared(MAP))), setting, objective, seed=0)
    plan, cpu_s = cpu_timed(partial(solve, problem))
    return plan.objective, 100 * plan.gap, len(plan.left_out), cpu_s, peak_mb()


def helsinki(options: argparse.Namespace) -> Iterator[Figure]:
    rows, firsts_s, growths, peaks_mb = [], [], [], []
    for objective, vehicles in product(options.objective, (FLEET, 10 * FLEET)):
        value, gap, left_out, cpu_s, mb = alone(fleet_of, vehicles, objective)
        if vehicles == FLEET:
            firsts_s.append(cpu_s)
        else:
            growths.append(cpu_s / firsts_s[-1])
        peaks_mb.append(mb)
        found = f"{value:,.1f} {UNITS[objective]}", f"{gap:.2f}", left_out
        costs = f"{cpu_s:.1f}", "" if vehicles == FLEET else times(growths[-1]), f"{mb:.0f}"
        rows.append((objective, f"{vehicles:,}", *found, *costs))
    header = "objective", "vehicles", "plan", "gap %", "left out", "CPU s", "growth", "MB"
    yield Table("Helsinki", header, rows)
    large = f"{10 * FLEET:,} vehicles"
    yield Target(f"{FLEET} vehicles, the slowest objective", max(firsts_s), "CPU s", at_most=30)
    yield Target(f"{large}: CPU against a tenth's", max(growths), "times", at_most=10)
    yield Target(f"{large}: memory", max(peaks_mb), "MB", at_most=2000)


PARTS = {"cases": reference_cases, "tours": tours, "highs": beside_highs, "size": helsinki}


def measure(options: argparse.Namespace) -> Iterator[Figure]:
    options.objective = options.objective or OBJECTIVES
    for name in options.only or PARTS:
        yield from PARTS[name](options)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append")
    parser.add_argument("--objective", choices=OBJECTIVES, action="append")
    parser.add_argument("--seeds", type=int, default=2, help="problems of each size for HiGHS")
    parser.add_argument("--limit-s", type=float, default=15, help="for each run of HiGHS")
    report(__doc__, partial(measure, parser.parse_args()))
