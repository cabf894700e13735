"""`baylight inspect`: what a file is read as."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from baylight.cli.flags import AsJson
from baylight.cli.reading import with_read_options
from baylight.cli.tables import printable
from baylight.inputs.options import ReadOptions

if TYPE_CHECKING:
    from baylight.inputs.summary import Summary


def register(app: typer.Typer) -> None:
    app.command()(inspect)


@with_read_options
def inspect(
    file: Annotated[
        Path, typer.Argument(help="Sessions, prices, a tariff, generation, a road map or a site.")
    ],
    as_json: AsJson = False,
    skipped: Annotated[bool, typer.Option("--skipped", help="List every skipped row.")] = False,
    *,
    reading: ReadOptions,
) -> None:
    """Say what a file is read as, and which rows are left out.

    Example: baylight inspect sessions.csv --timezone Europe/Oslo
    """
    from baylight.inputs.summary import summarise

    summary = summarise(file, reading)
    if as_json:
        print(json.dumps(_as_json(summary, skipped), indent=2))
    else:
        print("\n".join(map(printable, _as_lines(file, summary, skipped))))


def _as_json(summary: "Summary", list_skipped: bool) -> dict[str, Any]:
    reading = summary.reading
    return {
        "kind": summary.kind,
        "rows": reading.rows,
        "skipped": len(reading.skipped),
        "warnings": reading.warnings,
        **summary.facts,
        "columns": reading.columns,
        "units": reading.units,
        **({"skipped_rows": [asdict(skip) for skip in reading.skipped]} if list_skipped else {}),
    }


def _as_lines(file: Path, summary: "Summary", list_skipped: bool) -> list[str]:
    reading = summary.reading
    lines = [f"{file}: {summary.kind}, {reading.rows:,} read, {len(reading.skipped):,} skipped", ""]
    lines += [f"  {name:<20}{_shown(value)}" for name, value in summary.facts.items()]
    if reading.columns:
        lines += ["", "Columns (change with --column MEANING=HEADER and --unit MEANING=UNIT)"]
        for meaning, header in reading.columns.items():
            unit = reading.units.get(meaning)
            lines.append(f"  {meaning:<20}{header}" + (f", read as {unit}" if unit else ""))
    if reading.warnings:
        lines += ["", "Warnings", *(f"  - {warning}" for warning in reading.warnings)]
    if reading.skipped and list_skipped:
        lines += ["", "Skipped", *(f"  {skip}" for skip in reading.skipped)]
    elif len(reading.skipped) > 1:
        lines += ["", "Add --skipped to list every skipped row."]
    return lines


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{_shown(amount)} ({name})" for name, amount in value.items()) or "none"
    if isinstance(value, int | float):
        return f"{value:z,.{2 if abs(value) >= 10 else 5}f}".rstrip("0").rstrip(".")
    return "not stated" if value is None else str(value)
