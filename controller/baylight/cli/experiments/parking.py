"""`baylight experiment parking`."""

from pathlib import Path
from typing import Annotated

import typer

from baylight.cli.experimenting import PageFile, Seed, announce, print_results, require_place_for
from baylight.cli.flags import AsJson


def register(app: typer.Typer) -> None:
    app.command()(parking)


def parking(
    out: PageFile = Path("parking-experiment.html"),
    cases: Annotated[
        int, typer.Option(min=1, max=100, help="For each point. The paper has 25.")
    ] = 5,
    seed: Seed = 0,
    capacity: Annotated[
        int, typer.Option(min=10, max=100, help="Each facility's, in per cent of the fleet.")
    ] = 50,
    most_vehicles: Annotated[
        int, typer.Option(min=100, max=1000, help="The largest fleet.")
    ] = 1000,
    ilp: Annotated[
        bool, typer.Option("--ilp", help="Also time the paper's ILP in HiGHS, which is slow.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Rerun Lam et al.: scale, time scaling, convergence and lost messages.

    Example: baylight experiment parking --cases 3 --capacity 20 --out cpp.html
    """
    require_place_for(out)

    from baylight.simulation.experiments.parking.experiment import METHODS, Setup, run_experiment
    from baylight.simulation.experiments.parking.page import tables, write_report

    methods = (*METHODS, "ilp") if ilp else METHODS
    results = run_experiment(Setup(cases, seed, capacity / 100, most_vehicles, methods), announce)
    write_report(out, results)
    print_results(results, tables(results), out, as_json=as_json)
