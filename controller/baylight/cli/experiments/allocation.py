"""`baylight experiment allocation`."""

from pathlib import Path
from typing import Annotated

import typer

from baylight.cli.experimenting import PageFile, Seed, announce, print_results, require_place_for
from baylight.cli.flags import AsJson


def register(app: typer.Typer) -> None:
    app.command()(allocation)


def allocation(
    out: PageFile = Path("allocation-experiment.html"),
    runs: Annotated[int, typer.Option(min=1, max=100, help="Maps to draw and average.")] = 5,
    seed: Seed = 0,
    duration: Annotated[
        int, typer.Option(min=500, max=200_000, help="Each run's length, in the paper's units.")
    ] = 20_000,
    as_json: AsJson = False,
) -> None:
    """Rerun Cassandras and Geng: no guidance, guidance and reservation, as traffic grows.

    Example: baylight experiment allocation --runs 3 --duration 5000 --out parking.html
    """
    require_place_for(out)

    from baylight.simulation.experiments.allocation.experiment import Setup, run_experiment
    from baylight.simulation.experiments.allocation.page import tables, write_report

    results = run_experiment(Setup(runs, seed, duration), announce)
    write_report(out, results)
    print_results(results, tables(results), out, as_json=as_json)
