"""`baylight experiment routing`."""

from pathlib import Path
from typing import Annotated

import typer

from baylight.cli.experimenting import PageFile, Seed, announce, print_results, require_place_for
from baylight.cli.flags import AsJson
from baylight_gateway.errors import InputError


def register(app: typer.Typer) -> None:
    app.command()(routing)


def routing(
    out: PageFile = Path("routing-experiment.html"),
    map_file: Annotated[
        Path | None, typer.Option("--map", help="A real map, in place of a random town.")
    ] = None,
    generation: Annotated[
        Path | None, typer.Option(help="A real series, scaled to a peak of 50 kW.")
    ] = None,
    runs: Annotated[int, typer.Option(min=1, max=100, help="Fleets to draw and average.")] = 1,
    seed: Seed = 0,
    scale: Annotated[float, typer.Option(help="Fleets as a multiple of the paper's.")] = 1.0,
    dual: Annotated[bool, typer.Option("--dual", help="Run each case by the dual too.")] = False,
    central_s: Annotated[int, typer.Option(min=0, help="For each central model.")] = 20,
    as_json: AsJson = False,
) -> None:
    """Rerun the AVLS paper: network size, fleet size, requests, convergence and slot length.

    Example: baylight experiment routing --map helsinki.osm --generation wind.csv --scale 0.2
    """
    if not 0.01 <= scale <= 10:
        raise InputError(f"--scale must be from 0.01 to 10, not {scale:g}.")
    require_place_for(out)

    from baylight.inputs.generation import read_generation
    from baylight.inputs.roads import read_roads
    from baylight.simulation.experiments.routing.experiment import Setup, run_experiment
    from baylight.simulation.experiments.routing.page import tables, write_report
    from baylight.simulation.experiments.routing.problems import town_of, wind_of

    town = town_of(read_roads(map_file)) if map_file else None
    wind = wind_of(read_generation(generation)) if generation else None
    methods = ("fast", "dual") if dual else ("fast",)
    results = run_experiment(Setup(runs, seed, scale, methods, central_s, town, wind), announce)
    write_report(out, results)
    print_results(results, tables(results), out, as_json=as_json)
