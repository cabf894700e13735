"""`baylight solve parking`."""

from pathlib import Path
from typing import Annotated

import typer

from baylight.cli.flags import AsJson
from baylight.cli.solving import ProblemFile, TimeLimit

_METHODS = (
    "fast, exact (proves the optimum), paper or ilp (the paper's model in HiGHS), dual (its"
    " decomposition) or greedy."
)


def register(app: typer.Typer) -> None:
    app.command()(parking)


def parking(
    file: ProblemFile,
    method: Annotated[str, typer.Option(help=_METHODS)] = "fast",
    best_effort: Annotated[
        bool, typer.Option("--best-effort", help="If not every rule can be met, plan what fits.")
    ] = False,
    previous: Annotated[
        Path | None, typer.Option(metavar="PLAN.json", help="An earlier answer, to carry on from.")
    ] = None,
    now: Annotated[
        str | None, typer.Option(metavar="TIME", help="How far it has got: a time, or a slot.")
    ] = None,
    time_limit_s: TimeLimit = None,
    as_json: AsJson = False,
) -> None:
    """Send a fleet to the facilities where it parks longest and meets their V2G demand.

    Example: baylight solve parking parking.json --method exact --json
    """
    from baylight.cli.parking_run import ParkingRun

    run = ParkingRun(file, previous, now)
    run.print(run.solve(method, time_limit_s, best_effort=best_effort), as_json=as_json)
