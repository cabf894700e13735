"""The report as one HTML file."""

from collections.abc import Sequence
from pathlib import Path

from plotly.graph_objects import Figure

from baylight.inputs.local_time import DAY_S
from baylight.inputs.reading import Reading
from baylight.simulation.plot_page import Table, write_page
from baylight.simulation.replay.policies import QUEUES
from baylight.simulation.replay.study import Study
from baylight.simulation.report import plots, tables
from baylight.simulation.report.findings import Findings, Sweep

_POLICIES = (
    "baylight is the planner that runs a live lot. "
    + "".join(f"{name} serves {queue.serves}. " for name, queue in QUEUES.items())
    + "uncontrolled ignores the limit. hindsight knows the whole log in advance, so it is a bound"
    " and not a policy that a lot can run."
)
_KNOWN = {
    "actual": "its true departure and need, which flatters any real lot",
    "stated": "what its driver stated",
}


def write_report(
    path: Path, findings: Findings, name: str, reading: Reading, warnings: Sequence[str]
) -> None:
    """`name` and `reading` are those of the log."""
    study, sweep = findings.study, findings.sweep
    parts: list[str | Table | Figure] = [tables.answer(findings, sweep)] if sweep else []
    parts.append(_terms(study))
    if warnings:
        parts.append(Table("Check these first", (), [(warning,) for warning in warnings]))
    if sweep:
        parts += [tables.connections(sweep), plots.energy_by_limit(sweep), _method(study, sweep)]
    parts += [
        tables.side_by_side(findings),
        _POLICIES,
        *_prices(study),
        plots.busiest_day(findings),
    ]
    if study.times[-1] - study.times[0] > 3 * DAY_S:
        parts.append(plots.daily_peaks(findings))
    read = [(key, header, reading.units.get(key, "")) for key, header in reading.columns.items()]
    parts += [
        Table("How the log was read", ("Meaning", "Column", "Unit"), read),
        f"In the whole file, {reading.rows:,} rows were read and {len(reading.skipped):,} skipped.",
    ]
    write_page(path, f"Charging study of {name}", parts)


def _terms(study: Study) -> str:
    first, last = study.sessions[0].arrive, study.sessions[-1].arrive
    chargers = study.chargers
    kind = "with no floor or taper" if chargers.ideal else "with a 6 A floor and tapering batteries"
    solar = " The site's own generation adds to the limit." if study.market.solar else ""
    return (
        f"{len(study.sessions):,} sessions arrive from {first:%Y-%m-%d} to {last:%Y-%m-%d} and want"
        f" {study.wanted_kwh.sum():,.1f} kWh. Chargers give {chargers.max_kw:g} kW, {kind}. When a"
        f" car arrives, a policy is told {_KNOWN[study.knowledge]}. baylight and hindsight have"
        f" the objective {study.settings.objective}.{solar}"
    )


def _method(study: Study, sweep: Sweep) -> str:
    changed = sweep.objective != study.settings.objective
    return (
        f"Each point is a replay, and limits were tried in steps of {sweep.step_kw:g} kW. "
        + f"The sweep has the objective {sweep.objective}, so prices hold nothing back. " * changed
        + "The limit is for the cars alone: add the building's load, and room for growth and for"
        " days busier than these."
    )


def _prices(study: Study) -> list[str]:
    if not tables.is_priced(study):
        return ["No tariff was given, so costs are left out. Add one with --tariff."]
    tariff = study.market.tariff
    currency = tariff.currency or "the tariff's currency"
    return [
        f"Tariff: {tariff.name}. Money is in {currency}; drivers pay {tariff.sell_per_kwh:g} a kWh."
    ]
