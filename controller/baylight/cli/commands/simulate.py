"""`baylight simulate`: what a log of sessions would have got under a limit and a policy."""

import json
import math
import sys
from dataclasses import asdict
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from baylight.cli.cluster import Cluster, executor_for
from baylight.cli.flags import AsJson, flag
from baylight.cli.progress import progress_bar
from baylight.cli.reading import options_within, with_read_options
from baylight.cli.tables import print_table, printable
from baylight.inputs.options import ReadOptions
from baylight_gateway.errors import InputError

if TYPE_CHECKING:
    from baylight.inputs.reading import Reading
    from baylight.simulation.replay.outcome import Figures, Outcome

Objective = Literal["cost", "energy", "fulfilled", "profit", "solar"]

LEAST_KW, MOST_KW = 0.1, 100_000
DEAREST_PER_KWH = 10_000


def register(app: typer.Typer) -> None:
    app.command()(simulate)


@with_read_options
def simulate(
    sessions: Annotated[Path, typer.Argument(help="A log of sessions: CSV, JSON or XLSX.")],
    limit_kw: Annotated[float, flag("KW", "The most that the site may draw from the grid.")],
    charger_kw: Annotated[float, flag("KW", "The most that one car may draw.")],
    first_day: Annotated[str | None, flag("DAY", "The first day of arrivals.", "--from")] = None,
    last_day: Annotated[str | None, flag("DAY", "The last day of arrivals.", "--to")] = None,
    tariff: Annotated[Path | None, flag("FILE", "A tariff, or day-ahead prices.")] = None,
    sell_per_kwh: Annotated[float, flag("PRICE", "What drivers pay.")] = 0.30,
    prorate: Annotated[
        bool, typer.Option("--prorate", help="Bill demand only for the days replayed.")
    ] = False,
    solar: Annotated[Path | None, flag("FILE", "The site's own generation.")] = None,
    policy: Annotated[
        str, flag("NAME", "Who gets power: baylight, fcfs, edf, llf, uncontrolled or hindsight.")
    ] = "baylight",
    objective: Annotated[
        Objective | None, typer.Option(help="Without it: profit with a tariff, else energy.")
    ] = None,
    knowledge: Annotated[
        Literal["actual", "stated"],
        typer.Option(help="On arrival the policy is told the truth, or what the driver stated."),
    ] = "actual",
    ideal: Annotated[bool, typer.Option("--ideal", help="No 6 A floor and no taper.")] = False,
    report: Annotated[
        Path | None,
        flag("FILE.html", "Compare all policies, sweep the limit, and write this page and a CSV."),
    ] = None,
    sweep: Annotated[
        bool, typer.Option(help="With --report: find how small a connection will do.")
    ] = True,
    enough_percent: Annotated[
        float, flag("PERCENT", "How much of the energy a connection must deliver.")
    ] = 99,
    tariff_flags: Annotated[
        str | None, flag("FLAGS", 'How to read the tariff, like "--where PriceArea=DK1".')
    ] = None,
    solar_flags: Annotated[str | None, flag("FLAGS", "Likewise, for the generation.")] = None,
    cluster: Cluster = None,
    as_json: AsJson = False,
    *,
    reading: ReadOptions,
) -> None:
    """Replay a log of charging sessions under a power limit.

    Example: baylight simulate sessions.csv --limit-kw 80 --charger-kw 6.6 --from 2019-06-03
    --to 2019-06-09 --report study.html
    """
    from baylight.cli.study_files import solar_from, tariff_from
    from baylight.inputs.sessions import read_sessions
    from baylight.simulation.replay.caveats import caveats
    from baylight.simulation.replay.chargers import Chargers
    from baylight.simulation.replay.outcome import POLICIES, run
    from baylight.simulation.replay.study import study_of

    if policy not in POLICIES:
        raise InputError(f"--policy must be one of {', '.join(POLICIES)}, not {policy!r}.")
    _within("--limit-kw", limit_kw, LEAST_KW, MOST_KW)
    _within("--charger-kw", charger_kw, LEAST_KW, MOST_KW)
    _within("--sell-per-kwh", sell_per_kwh, 0, DEAREST_PER_KWH)
    _within("--enough-percent", enough_percent, 1, 100)
    if cluster and not report:
        raise InputError("--cluster spreads the replays of a report. Add --report FILE.html.")
    days = _day("--from", first_day), _day("--to", last_day)
    log, beside = read_sessions(sessions, reading), reading.for_other_file()
    for_tariff = options_within("--tariff-flags", tariff_flags, beside)
    for_solar = options_within("--solar-flags", solar_flags, beside)
    study = study_of(
        log,
        Chargers(limit_kw, charger_kw, ideal),
        days=days,
        tariff=tariff_from(tariff, log.zone, for_tariff) if tariff else None,
        sell_per_kwh=sell_per_kwh,
        solar=solar_from(solar, log.zone, for_solar) if solar else None,
        prorate=prorate,
        knowledge=knowledge,
        objective=objective,
    )
    if report:
        from baylight.cli.study_report import check_paths

        check_paths(report, [path for path in (sessions, tariff, solar) if path])
    warnings = [*log.reading.warnings, *caveats(study)]
    if not as_json:
        _print_reading(sessions, log.reading)
    for warning in warnings:
        print(printable(f"Warning: {warning}"), file=sys.stderr)
    with progress_bar(f"Replaying {len(study.sessions):,} sessions") as progress:
        outcome = run(study, policy, progress)
    if note := _withheld(study.settings.objective, outcome):
        warnings.append(note)
        print(f"Warning: {note}", file=sys.stderr)
    terms = {"policy": policy, "objective": study.settings.objective, "knowledge": knowledge}
    read = {"columns": log.reading.columns, "units": log.reading.units}
    left_out = {"skipped": len(log.reading.skipped), "warnings": warnings}
    answer = asdict(outcome.figures) | terms | read | left_out
    if report:
        from baylight.cli import study_report

        with executor_for(cluster) as executor:
            enough = enough_percent if sweep else None
            findings = study_report.found(study, outcome, enough, executor)
        study_report.write(report, findings, sessions, log.reading, warnings)
        answer |= study_report.as_json(report, findings)
        if not as_json:
            study_report.print_findings(report, findings)
    elif not as_json:
        _print_figures(terms, outcome.figures)
        print("\nAdd --report study.html to compare the policies and size the connection.")
    if as_json:
        print(json.dumps(answer, indent=2))


def _withheld(objective: str, outcome: "Outcome") -> str | None:
    """Cars left empty under an unused limit would otherwise look like a fault."""
    figures = outcome.figures
    if objective != "profit" or outcome.policy not in ("baylight", "hindsight"):
        return None
    if (
        figures.delivered_kwh >= 0.9 * figures.wanted_kwh
        or figures.peak_kw > 0.9 * outcome.limit_kw
    ):
        return None
    return (
        "With the objective profit, energy that would cost more than drivers pay is not delivered."
        " To serve every car as cheaply as may be, give --objective cost."
    )


def _within(name: str, value: float, least: float, most: float) -> None:
    if not (math.isfinite(value) and least <= value <= most):
        raise InputError(f"{name} {value:g}: write a number from {least:g} to {most:,g}.")


def _day(name: str, text: str | None) -> date | None:
    try:
        return None if text is None else date.fromisoformat(text)
    except ValueError:
        raise InputError(f"{name} {text}: write a day like 2019-06-03.") from None


def _print_reading(file: Path, reading: "Reading") -> None:
    print(printable(f"{file}: {reading.rows:,} sessions read, {len(reading.skipped):,} skipped"))
    print("To read it otherwise, use --column MEANING=HEADER and --unit MEANING=UNIT.\n")
    rows = [(key, header, reading.units.get(key, "")) for key, header in reading.columns.items()]
    print_table(("meaning", "column", "unit"), rows)
    print(flush=True)


def _print_figures(terms: dict[str, Any], figures: "Figures") -> None:
    numbers = [
        (name, f"{value:,}" if isinstance(value, int) else f"{value:,.2f}")
        for name, value in asdict(figures).items()
    ]
    rows = [*terms.items(), *numbers]
    print_table(rows[0], rows[1:])
