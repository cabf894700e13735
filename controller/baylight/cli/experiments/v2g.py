"""`baylight experiment v2g`."""

from pathlib import Path
from typing import Annotated

import typer

from baylight.cli.experimenting import PageFile, Seed, announce, print_results, require_place_for
from baylight.cli.flags import AsJson
from baylight_gateway.errors import InputError


def register(app: typer.Typer) -> None:
    app.command()(v2g)


def v2g(
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[SIGNAL]...", help="Regulation signals. By default, a synthetic one."
        ),
    ] = None,
    start_hour: Annotated[
        float, typer.Option(help="Take seven hours, from this long after each file's start.")
    ] = 8.0,
    buses: Annotated[
        list[int] | None, typer.Option(min=1, max=72, help="A fleet size, in place of 12 to 72.")
    ] = None,
    out: PageFile = Path("v2g-experiment.html"),
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Rerun the IoEV paper: its scenarios S0 to S4, its fleet sizes and its area sizes.

    Example: baylight experiment v2g pjm_regd_2020-07-16.csv pjm_regd_2020-07-17.csv
    """
    if not 0 <= start_hour <= 1e5:
        raise InputError(f"--start-hour must be from 0 to 100,000, not {start_hour:g}.")
    require_place_for(out)

    import numpy as np

    from baylight.inputs.signals import read_signal
    from baylight.simulation.experiments.v2g.experiment import FLEETS, Setup, run_experiment
    from baylight.simulation.experiments.v2g.page import tables, write_report
    from baylight.simulation.experiments.v2g.problems import SLOT_MINUTES, SLOTS, synthetic_signal

    signals = {} if files else {"a synthetic signal": synthetic_signal(seed)}
    for file in files or ():
        signal = read_signal(file)
        means = signal.slot_means(start_hour * 3600, SLOT_MINUTES * 60, SLOTS)
        if (missing := np.isnan(means)).any():
            hour = start_hour + missing.argmax() * SLOT_MINUTES / 60
            raise InputError(
                f"{file} has no value {hour:.2f} hours after its start, and seven whole hours are "
                f"needed. It spans {signal.hours:.1f}. Try another --start-hour."
            )
        signals[str(file) if file.name in signals else file.name] = means
    fleets = sorted({*(buses or FLEETS)})
    results = run_experiment(Setup(signals, start_hour, seed, fleets), announce)
    write_report(out, results)
    print_results(results, tables(results), out, as_json=as_json)
