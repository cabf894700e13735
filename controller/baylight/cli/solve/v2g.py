"""`baylight solve v2g`."""

from typing import Annotated

import typer

from baylight.cli.flags import AsJson
from baylight.cli.solving import ProblemFile, TimeLimit, print_answer, read_problem

_METHODS = "fast, exact, paper or central (the paper's MIQP through cvxpy, proved), or admm."


def register(app: typer.Typer) -> None:
    app.command()(v2g)


def v2g(
    file: ProblemFile,
    method: Annotated[str, typer.Option(help=_METHODS)] = "fast",
    time_limit_s: TimeLimit = None,
    as_json: AsJson = False,
) -> None:
    """Send a fleet to garages, and plan its power to flatten a regulation signal.

    Example: baylight solve v2g v2g.json --json
    """
    from baylight.optimizers.v2g import Problem, solve

    problem = read_problem(file, Problem.from_json)
    plan = solve(problem, method, time_limit_s)
    metrics, hours = plan.metrics, problem.slot_hours
    print_answer(
        plan,
        as_json=as_json,
        header=("vehicle", "garage", "arrive", "depart", "charged_kwh", "discharged_kwh"),
        rows=(
            (
                vehicle.id,
                plan.garage[vehicle.id],
                vehicle.arrive_slot,
                vehicle.depart_slot,
                f"{sum(max(kw, 0) for kw in plan.power_kw[vehicle.id]) * hours:.2f}",
                f"{sum(max(0, -kw) for kw in plan.power_kw[vehicle.id]) * hours:.2f}",
            )
            for vehicle in problem.vehicles
        ),
        summary=(
            f"Parking {metrics.parking_cost:.2f}, energy {metrics.energy_cost:.2f}, "
            f"wear {metrics.wear_cost:.2f}, penalty {metrics.penalty:.2f}, "
            f"computing profit {metrics.compute_profit:.2f}.\nThe signal's variance is "
            f"{metrics.signal_variance_kw2:,.0f} kW²; "
            f"with the fleet, {metrics.variance_kw2:,.0f}."
        ),
    )
