"""Fleet routing: the reference cases, Helsinki at scale, and the central model.

    .venv/bin/python benchmarks/routing.py [cases] [helsinki] [central] [large]

The default is the first two. Times are CPU seconds in one process.
"""

import argparse
import json
import os
import resource
import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from baylight.cli.tables import print_table
from baylight.inputs.generation import read_generation
from baylight.inputs.roads import read_roads
from baylight.optimizers.routing import Problem, solve
from baylight.optimizers.routing.problem import OBJECTIVES, Objective
from baylight.simulation.experiments.routing.experiment import SMALL, duel
from baylight.simulation.experiments.routing.problems import (
    Setting,
    random_problem,
    random_town,
    town_of,
    wind_of,
)

SHARED = Path(os.environ.get("BAYLIGHT_SHARED", Path(__file__).parents[2] / "shared"))
HEADER = "case", "objective", "value", "bound", "gap %", "left out", "cpu s", "peak MB"
USUAL_SOC, LOW_SOC = (0.3, 0.7), (0.03, 0.15)
# (nodes, vehicles, state of charge), near the most that HiGHS can prove in seconds.
LADDER: dict[Objective, list[tuple[int, int, tuple[float, float]]]] = {
    "distance": [(5, 2, LOW_SOC), (8, 2, USUAL_SOC), (10, 4, USUAL_SOC)],
    "time": [(4, 2, LOW_SOC), (6, 2, LOW_SOC)],
    "renewable": [(5, 1, USUAL_SOC), (4, 2, USUAL_SOC)],
}


def measured(name: str, problem: Problem) -> tuple[object, ...]:
    started = time.process_time()
    plan = solve(problem)
    cpu_s = time.process_time() - started
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    figures = f"{plan.objective:.3f}", f"{plan.bound:.3f}", f"{100 * plan.gap:.2f}"
    row = name, problem.objective, *figures, len(plan.left_out), f"{cpu_s:.2f}", f"{peak_mb:.0f}"
    print(*row, file=sys.stderr)
    return row


def cases(objectives: list[Objective]) -> Iterator[tuple[object, ...]]:
    for path in sorted(SHARED.glob("cases/routing-*.json")):
        problem = Problem.from_json(json.loads(path.read_text()))
        for objective in objectives:
            yield measured(path.stem, replace(problem, objective=objective))


def helsinki(count: int, objectives: list[Objective]) -> Iterator[tuple[object, ...]]:
    town = town_of(read_roads(SHARED / "data/roads/helsinki_centre_highways.osm"))
    wind = wind_of(read_generation(SHARED / "data/generation/wind_turbine_scada_2018-01.csv"))
    for objective in objectives:
        problem = random_problem(town, Setting(count, wind=wind), objective, seed=0)
        yield measured(f"Helsinki, {count}", problem)


def central(
    objectives: list[Objective], seeds: int, limit_s: float
) -> Iterator[tuple[object, ...]]:
    for objective in objectives:
        for nodes, vehicles, soc in LADDER[objective]:
            for seed in range(seeds):
                setting = replace(SMALL, vehicles=vehicles, soc=soc)
                found = duel(
                    random_problem(random_town(nodes, seed), setting, objective, seed), limit_s
                )
                best = "none" if found.central is None else f"{found.central:.3f}"
                times = f"{found.fast_cpu_s:.3f}", f"{found.central_cpu_s:.1f}"
                ratio = f"{found.central_cpu_s / found.fast_cpu_s:.0f}"
                row = (
                    objective,
                    nodes,
                    vehicles,
                    seed,
                    f"{found.fast:.3f}",
                    best,
                    found.proven,
                    *times,
                    ratio,
                )
                print(*row, file=sys.stderr)
                yield row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["cases", "helsinki"])
    parser.add_argument("--objective", choices=OBJECTIVES, action="append")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--limit-s", type=float, default=60, help="For each central model.")
    given = parser.parse_args()
    objectives = given.objective or list(OBJECTIVES)
    parts = {
        "cases": cases(objectives),
        "helsinki": helsinki(300, objectives),
        "large": helsinki(3000, objectives),
    }
    if rows := [row for name in given.parts for row in parts.get(name, ())]:
        print_table(HEADER, rows)
    if "central" in given.parts:
        header = "objective", "nodes", "vehicles", "seed", "fast", "central", "proven"
        duels = list(central(objectives, given.seeds, given.limit_s))
        print_table((*header, "fast cpu s", "central cpu s", "ratio"), duels)


if __name__ == "__main__":
    main()
