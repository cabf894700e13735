"""`baylight solve allocation`."""

from typing import Annotated

import typer

from baylight.cli.flags import AsJson
from baylight.cli.solving import ProblemFile, TimeLimit, print_answer, read_problem


def register(app: typer.Typer) -> None:
    app.command()(allocation)


def allocation(
    file: ProblemFile,
    method: Annotated[
        str, typer.Option(help="fast, exact (proves the optimum) or paper (the MILP as printed).")
    ] = "fast",
    time_limit_s: TimeLimit = None,
    as_json: AsJson = False,
) -> None:
    """Give each driver a space, fairly and at the least total cost.

    Example: baylight solve allocation allocation.json --method exact --json
    """
    from baylight.optimizers.allocation import Problem, solve

    problem = read_problem(file, Problem.from_json)
    plan = solve(problem, method, time_limit_s)
    given = plan.assignments
    served = sum(resource is not None for resource in given.values())
    print_answer(
        plan,
        as_json=as_json,
        header=("user", "held", "given"),
        rows=((user.id, user.reserved or "-", given[user.id] or "-") for user in problem.users),
        summary=f"Served {served} of {len(given)}; left waiting {len(given) - served}.",
    )
