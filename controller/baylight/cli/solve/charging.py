"""`baylight solve charging`."""

import sys
from typing import Annotated

import typer

from baylight.cli.flags import AsJson
from baylight.cli.solving import ProblemFile, TimeLimit, print_answer, read_problem

_METHODS = (
    "fast, exact (no time limit on the proof), paper (maxr or maxnrq as printed), "
    "plrs-fcfs or plrs-edf (the two layers), fcfs or edf."
)


def register(app: typer.Typer) -> None:
    app.command()(charging)


def charging(
    file: ProblemFile,
    method: Annotated[str, typer.Option(help=_METHODS)] = "fast",
    time_limit_s: TimeLimit = None,
    as_json: AsJson = False,
) -> None:
    """Plan a day's charging for the most revenue, or the most cars fulfilled.

    Example: baylight solve charging charging.json --json
    """
    from baylight.optimizers.charging import Problem, solve
    from baylight.optimizers.charging.faults import named

    problem = read_problem(file, Problem.from_json)
    plan = solve(problem, method, time_limit_s)
    hours, cars = problem.slot_minutes / 60, len(problem.vehicles)
    missed = problem.objective == "revenue" and bool(plan.short_kwh)
    print_answer(
        plan,
        as_json=as_json,
        header=("vehicle", "arrive", "depart", "stored_kwh", "charged_kwh", "short_kwh"),
        rows=(
            (
                vehicle.id,
                vehicle.arrive_slot,
                vehicle.depart_slot,
                f"{vehicle.stored_kwh:.2f}",
                f"{sum(plan.power_kw[vehicle.id]) * hours:.2f}",
                f"{plan.short_kwh[vehicle.id]:.2f}" if vehicle.id in plan.short_kwh else "-",
            )
            for vehicle in problem.vehicles
        ),
        summary=f"Fulfilled {cars - len(plan.short_kwh)} of {cars}; revenue {plan.revenue:.2f}.",
        feasible=not missed,
    )
    if missed:
        print(
            f"Warning: {method} misses the required_kwh of {named(list(plan.short_kwh))}. "
            "The method fast meets them all.",
            file=sys.stderr,
        )
