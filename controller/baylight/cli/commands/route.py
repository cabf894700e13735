"""`baylight route`."""

from pathlib import Path
from typing import Annotated

import typer

from baylight.cli.cluster import Cluster, executor_for
from baylight.cli.flags import AsJson, flag
from baylight.cli.reading import with_read_options
from baylight.cli.routing import Goal, Method, print_plan
from baylight.cli.solving import TimeLimit
from baylight.inputs.options import ReadOptions


def register(app: typer.Typer) -> None:
    app.command()(with_read_options(route))


def route(
    vehicles: Annotated[Path, typer.Argument(help="A table with a row for each vehicle.")],
    deliveries: Annotated[Path, typer.Argument(help="A table with a row for each delivery.")],
    map_file: Annotated[Path, flag("FILE", "OpenStreetMap, GraphML or a list of roads.", "--map")],
    sites: Annotated[Path | None, flag("FILE", "A table of depots and generators.")] = None,
    generation: Annotated[
        list[str] | None, flag("[SITE=]FILE", "The generators' surplus, or one site's.")
    ] = None,
    traffic: Annotated[Path | None, flag("FILE", "Speeds that differ from the map's.")] = None,
    objective: Goal = None,
    day: Annotated[str | None, flag("DATE", "The day of times that have no date.")] = None,
    slot_minutes: Annotated[float, typer.Option(help="Charging is in whole slots.")] = 5.0,
    resume: Annotated[Path | None, flag("plan.json", "Plan again from within this plan.")] = None,
    at: Annotated[str | None, flag("TIME", "How far that plan has been followed.")] = None,
    out: Annotated[Path, flag("FOLDER", "Where to write the results.")] = Path("rounds"),
    method: Method = "fast",
    time_limit_s: TimeLimit = None,
    cluster: Cluster = None,
    as_json: AsJson = False,
    *,
    reading: ReadOptions,
) -> None:
    """Plan delivery rounds and their charging from a map and spreadsheets.

    Writes itineraries.csv, routes.geojson, report.html and plan.json. If a delivery cannot be
    made, the rest are planned and the exit status is 1. --timezone (default UTC), --encoding and
    --date-order are for every table, and the other flags for reading are for the generation.

    Example: baylight route vans.csv deliveries.xlsx --map city.osm --sites sites.csv
    --generation wind.csv --objective renewable
    """
    from baylight.cli.route_files import Files, read_work, write_results
    from baylight.inputs.rounds.planning import plan_rounds

    files = Files(vehicles, deliveries, map_file, sites, generation or [], traffic, resume, out)
    work = read_work(files, objective or "distance", slot_minutes, day, reading, at)
    with executor_for(cluster) as executor:
        problem, plan, schedule = plan_rounds(work.formulation, method, time_limit_s, executor)
    write_results(out, work, schedule)
    print_plan(problem, plan, as_json=as_json)
