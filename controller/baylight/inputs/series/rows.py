"""The rows of one series, each with its time."""

from collections import Counter
from typing import Protocol
from zoneinfo import ZoneInfo

from baylight.inputs import vocabulary
from baylight.inputs.document import Document
from baylight.inputs.options import ReadOptions
from baylight.inputs.reading import Notes
from baylight.inputs.series.axis import TYPICAL_YEAR, Axis, numbered_starts
from baylight.inputs.series.spans import TimedRows
from baylight.inputs.tables.table import Column, Holds, Table
from baylight.inputs.times.timeline import Timeline
from baylight.inputs.values.cells import quoted
from baylight_gateway.errors import InputError

Found = tuple[Axis, Column, list[str]]
"""A series' times, its values, and any doubt about that choice."""


class Finder(Protocol):
    def __call__(
        self, table: Table, options: ReadOptions, expected: bool = False
    ) -> Found | None: ...


def open_series(
    document: Document, find: Finder, refusal: str, meaning: str
) -> tuple[Table, Axis, Column, Notes]:
    """The rows of the first series that `find` sees. `refusal` says what the file then lacks."""
    options = document.options

    def found_in(table: Table) -> Found:
        if found := find(table, options, expected=True):
            return found
        raise InputError(
            f"{table.name} cannot be read as {refusal}. {table.listing()}\n"
            f"Name them with --column time=HEADER --column {meaning}=HEADER."
        )

    table, notes = document.table(lambda table: find(table, options) is not None)
    axis, column, _ = found_in(table)
    table = _one_series(table, axis, column, notes)
    axis, column, doubts = found_in(table)
    notes.warnings += doubts
    return table, axis, column, notes


def _one_series(table: Table, axis: Axis, values: Column, notes: Notes) -> Table:
    """A table may stack several areas, nodes or inverters. This keeps the first."""
    times = [axis.text(row) for row in range(len(table.places))]
    if len(set(times)) > 0.7 * len(times):
        return table
    labels = [c for c in table.columns if c.holds is Holds.TEXT] + [
        c for c in table.columns if c.holds is Holds.NUMBER and c is not values
    ]
    for column in labels:
        counts = Counter(column.cells)
        # Beside the whole locational price, grid operators list its components.
        first = "LMP" if "LMP" in counts else next(iter(counts))
        kept = [cell == first for cell in column.cells]
        own = {time for time, keep in zip(times, kept, strict=True) if keep}
        if len(counts) > 1 and len(own) >= max(0.98 * counts[first], len(set(times)) / 2):
            others = [cell for cell in counts if cell != first]
            notes.warn(
                f"The file holds {len(counts)} series, by {column}. Only {quoted(first)} was read."
                f" Choose another like --where {quoted(f'{column.header}={others[0]}')}."
            )
            narrowed = table.only(kept, f"its {column} is not {quoted(first)}")
            notes.skipped += narrowed.skipped[len(table.skipped) :]
            return narrowed
    return table


def timed_rows(
    table: Table, axis: Axis, options: ReadOptions, notes: Notes, site_zone: ZoneInfo | None
) -> TimedRows:
    fields = [field for field in (axis.time, axis.until) if field]
    zones = vocabulary.ZONE.best(column for column in table.columns if column.holds is Holds.TEXT)
    timeline = Timeline(fields, table.context, options, notes, zones, site_zone)
    starts = timeline.moments(axis.time)
    notes.columns["until" if axis.marks_end else "time"] = axis.time.header
    if axis.number:
        starts = numbered_starts(starts, axis.number)
        notes.columns["time"] += f" + {axis.number.header}"
    if axis.until:
        notes.columns["until"] = axis.until.header
    if not axis.has_year:
        notes.warn(f"The file names no year, so its days were taken as those of {TYPICAL_YEAR}.")
    ends = timeline.moments(axis.until) if axis.until else [None] * len(starts)
    return TimedRows(axis, table.places, starts, ends, timeline.zone)
