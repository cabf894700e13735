"""A sheet read row by row. One bad row refuses it, so that nothing is forgotten."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from pydantic import ValidationError

from baylight.inputs.reading import Notes, Unusable
from baylight.inputs.sheets.moments import Moments
from baylight.inputs.sheets.numbers import Numbers
from baylight.inputs.tables.table import Column, Holds, Table
from baylight.inputs.values.cells import Cell, quoted
from baylight_gateway.errors import InputError

T = TypeVar("T")

_MOST_FAULTS = 5
TEXTS = ("id", "parked_at", "id_tag")
_TIMES = (Holds.CLOCK, Holds.DATE, Holds.RANGE)


@dataclass(frozen=True)
class Layout:
    """Patterns for headers, by meaning. A column of times tries `times` first, and others last.

    `needed` has groups, of which each must have one member present.
    """

    headers: Mapping[str, str]
    times: Mapping[str, str]
    needed: Sequence[Sequence[str]]
    foreign: str = "(?!)"
    """A header that marks another kind of sheet in the same workbook."""

    def suits(self, table: Table) -> bool:
        others = (column for column in table.columns if re.match(self.foreign, column.words))
        return not self.lacking(table) and not any(others)

    def columns(self, table: Table) -> dict[str, Column]:
        found: dict[str, Column] = {}
        for column in table.columns:
            is_timed = column.holds in _TIMES or column.counts_time
            groups = [self.times, self.headers][:: 1 if is_timed else -1]
            # A second header row may repeat the unit.
            spelt = column.words, " ".join(dict.fromkeys(column.words.split()))
            fitting = (m for s in spelt for g in groups for m in g if re.fullmatch(g[m], s))
            if meaning := next(fitting, None):
                found.setdefault(meaning, column)
        return found

    def lacking(self, table: Table) -> list[str]:
        columns = self.columns(table)
        return [" or ".join(group) for group in self.needed if not columns.keys() & set(group)]


@dataclass(frozen=True)
class Row:
    place: str
    cells: dict[str, Cell]
    columns: dict[str, Column]
    numbers: Numbers
    moments: Moments

    def text(self, meaning: str) -> str | None:
        """On one line, and with nothing that a terminal would act on."""
        text = re.sub(r"\x1b\[[\d;]*m", "", str(self.cells.get(meaning, "")))
        return re.sub(r"[\x00-\x1f\x7f-\x9f]+", " ", text).strip() or None

    def amounts(self, *meanings: str) -> dict[str, Any]:
        return {m: self.numbers.read(m, self.cells[m]) for m in meanings if m in self.cells}


def read_rows(
    table: Table, layout: Layout, moments: Moments, make: Callable[[Row], T], notes: Notes
) -> list[T]:
    """`make` refuses a row by raising Unusable, or the ValidationError of its model."""
    if lacking := layout.lacking(table):
        raise InputError(
            f"{table.name} lacks the column {' and '.join(lacking)}. {table.listing()}"
        )
    columns = layout.columns(table)
    if unread := [str(c) for c in table.columns if c not in columns.values() and c.sample]:
        notes.warn(f"These columns were not used: {', '.join(unread[:12])}.")
    timed = layout.times.keys() & columns.keys()
    times = (cell for meaning in timed for cell in columns[meaning].cells)
    moments = replace(moments, date_order=moments.order_shown_by(times))
    amounts = {m: column for m, column in columns.items() if m not in (*timed, *TEXTS)}
    numbers = Numbers(amounts, table.separator)
    faults = [str(skip) for skip in table.skipped if skip.reason != "it is a total"]
    entries, seen = [], dict[str, str]()
    for index, place in enumerate(table.places):
        cells = {meaning: c.cells[index] for meaning, c in columns.items() if c.cells[index] != ""}
        if str(cells.get("id")).lower() in ("total", "sum") and not cells.keys() & {*timed, "node"}:
            continue
        try:
            entries.append(make(row := Row(place, cells, columns, numbers, moments)))
            if seen.setdefault(name := row.text("id") or place, place) != place:
                raise Unusable(f"{quoted(name)} is also the id of {seen[name]}")
        except Unusable as fault:
            faults.append(f"{place}: {fault}")
        except ValidationError as error:
            faults.append(f"{place}: {_broken_rule(error)}")
        if len(faults) >= _MOST_FAULTS:
            break
    if faults:
        raise InputError("\n".join(f"{table.name}, {fault}." for fault in faults[:_MOST_FAULTS]))
    return entries


def _broken_rule(error: ValidationError) -> str:
    first = error.errors()[0]
    if first["type"] == "missing":
        return f"{first['loc'][0]} is missing"
    return f"{first['loc'][0]} {first['msg'].partition(' ')[2]}, not {quoted(first['input'])}"
