"""`baylight solve routing`."""

from dataclasses import replace

import typer

from baylight.cli.cluster import Cluster, executor_for
from baylight.cli.flags import AsJson
from baylight.cli.routing import Goal, Method, print_plan
from baylight.cli.solving import ProblemFile, TimeLimit, read_problem


def register(app: typer.Typer) -> None:
    app.command()(routing)


def routing(
    file: ProblemFile,
    method: Method = "fast",
    objective: Goal = None,
    time_limit_s: TimeLimit = None,
    cluster: Cluster = None,
    as_json: AsJson = False,
) -> None:
    """Plan each vehicle's route, deliveries and charging together.

    If something cannot be done, the rest is planned and printed, and the exit status is 1.
    For a map and spreadsheets, see baylight route.

    Example: baylight solve routing routing.json --objective renewable --json
    """
    from baylight.optimizers.routing.methods import solve_settled
    from baylight.optimizers.routing.problem import Problem

    problem = read_problem(file, Problem.from_json)
    problem = replace(problem, objective=objective or problem.objective)
    with executor_for(cluster) as executor:
        print_plan(*solve_settled(problem, method, time_limit_s, executor), as_json=as_json)
