"""What the routing commands share: their flags and the printing of a plan."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from baylight.cli.solving import print_answer
from baylight.optimizers.errors import Infeasible

if TYPE_CHECKING:
    from baylight.optimizers.routing import Plan, Problem, Vehicle

_MOST_NAMED = 50

Method = Annotated[
    str,
    typer.Option(
        help="fast, exact (goes on to prove the optimum), paper or central (the paper's model) or "
        "dual (its decomposition)."
    ),
]
Goal = Annotated[
    Literal["distance", "time", "renewable"] | None,
    typer.Option(help="Least distance, earliest finish, or most energy from the generators."),
]


def print_plan(problem: "Problem", plan: "Plan", *, as_json: bool) -> None:
    """Print it, and then raise Infeasible if anything was left out."""
    from baylight.optimizers.routing.check import Replay

    replay = Replay(problem)

    def row(vehicle: "Vehicle") -> tuple[object, ...]:
        moments = list(replay.moments(vehicle, plan.routes[vehicle.id]))
        last, charged = moments[-1], sum(m.leave_kwh - m.arrive_kwh for m in moments)
        figures = last.km, last.visit.arrive_min, charged, last.leave_kwh
        return vehicle.id, len(vehicle.deliveries), *(f"{figure:.2f}" for figure in figures)

    print_answer(
        plan,
        as_json=as_json,
        header=("vehicle", "deliveries", "km", "done_min", "charged_kwh", "left_kwh"),
        rows=map(row, problem.vehicles),
        feasible=not plan.left_out,
    )
    if plan.left_out:
        lines = [f"  {refusal}" for refusal in plan.left_out[:_MOST_NAMED]]
        if (more := len(plan.left_out) - _MOST_NAMED) > 0:
            lines.append(f"  And {more:,} more, which --json lists.")
        raise Infeasible("\n".join(["The rest is planned, but these are left out:", *lines]))
