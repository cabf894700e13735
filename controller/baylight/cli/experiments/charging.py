"""`baylight experiment charging`."""

from pathlib import Path
from typing import Annotated

import typer

from baylight.cli.experimenting import PageFile, Seed, announce, print_results, require_place_for
from baylight.cli.flags import AsJson
from baylight_gateway.errors import InputError


def register(app: typer.Typer) -> None:
    app.command()(charging)


def charging(
    out: PageFile = Path("charging-experiment.html"),
    runs: Annotated[int, typer.Option(min=1, max=100, help="Fleets to draw and average.")] = 3,
    seed: Seed = 0,
    scale: Annotated[
        float, typer.Option(help="Fleets and capacities as a multiple of the paper's, 0.01 to 10.")
    ] = 1.0,
    as_json: AsJson = False,
) -> None:
    """Rerun the PLRS paper on a synthetic fleet: its revenue figures and its Table VI.

    Example: baylight experiment charging --runs 5 --out plrs.html
    """
    if not 0.01 <= scale <= 10:
        raise InputError(f"--scale must be from 0.01 to 10, not {scale:g}.")
    require_place_for(out)

    from baylight.simulation.experiments.charging.experiment import Setup, run_experiment
    from baylight.simulation.experiments.charging.page import tables, write_report

    results = run_experiment(Setup(runs, seed, scale), announce)
    write_report(out, results)
    print_results(results, tables(results), out, as_json=as_json)
