"""The power of solar panels or a wind turbine over time."""

import re
from dataclasses import dataclass, replace
from datetime import timedelta, timezone
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import ArrayLike

from baylight.arrays import Floats
from baylight.inputs import vocabulary
from baylight.inputs.document import Document
from baylight.inputs.local_time import DAY_S
from baylight.inputs.meanings import Chooser
from baylight.inputs.options import SERIES_MEANINGS, ReadOptions
from baylight.inputs.quantities import Quantity, read_quantity
from baylight.inputs.reading import Notes, Reading
from baylight.inputs.series import Series
from baylight.inputs.series.axis import find_axis
from baylight.inputs.series.rows import Found, open_series, timed_rows
from baylight.inputs.series.spans import TimedRows, series_from
from baylight.inputs.tables.table import Column, Holds, Table
from baylight.inputs.times.timeline import exists
from baylight.inputs.values import units

_LARGEST_LIKELY_ARRAY_KW = 1000
_LARGEST_TURBINE_KW = 20_000


@dataclass(frozen=True)
class Generation:
    series: Series
    """In kW, never negative."""
    reading: Reading

    def kw(self, times_s: ArrayLike) -> Floats:
        return self.series.at(times_s)

    def slot_kw(self, start_s: float, slot_s: float, count: int) -> Floats:
        return self.series.slot_means(start_s, slot_s, count)

    def gap_warning(self, start_s: float, end_s: float) -> str | None:
        return self.series.gap_warning("generation", start_s, end_s)


def read_generation(
    path: Path, options: ReadOptions | None = None, zone: ZoneInfo | None = None
) -> Generation:
    """`zone` is the site's, for a file whose times name none."""
    return generation_in(Document(path, options), zone)


def find_generation(table: Table, options: ReadOptions, expected: bool = False) -> Found | None:
    """Where generation is `expected`, a lone column of numbers is taken for it."""
    chooser = Chooser(table, options)
    chooser.reserve(SERIES_MEANINGS)
    axis = find_axis(chooser)
    numbers = chooser.free(Holds.NUMBER)
    column = chooser.choose(vocabulary.POWER, numbers)
    titled = re.search(
        rf"{vocabulary.GENERATION_WORDS}|power|watt", f"{table.context} {table.labels}".lower()
    )
    said = "power" in options.units or titled or (expected and not vocabulary.PRICE.best(numbers))
    unnamed = [number for number in numbers if number.words == "value"] or numbers
    if column is None and said and len(unnamed) == 1:
        column = unnamed[0]
    return (axis, column, chooser.doubt("power", column)) if axis and column else None


def generation_in(document: Document, site_zone: ZoneInfo | None = None) -> Generation:
    options = document.options
    refusal = "generation, which needs a column of times and one of power or energy"
    table, axis, column, notes = open_series(document, find_generation, refusal, "power")
    rows = _in_standard_time(timed_rows(table, axis, options, notes, site_zone), notes)
    values, unit = read_quantity(_quantity(table, column), column, table, options, notes)
    series = series_from(rows, values, column, "power", notes)
    kw = _mean_kw(series, column, notes) if units.energy_unit(unit.name) else series.values
    if negative := int((kw < 0).sum()):
        notes.warn(
            f"{negative:,} of the values are negative, down to {kw.min():.3g} kW, and count as 0."
            " Inverters and turbines draw a little when idle."
        )
    if np.median(series.ends_s - series.starts_s) >= DAY_S / 2:
        notes.warn("Each row covers half a day or more, so its energy is spread over night too.")
    # Many inverters log nothing at night.
    series = replace(series, values=np.maximum(kw, 0), otherwise=0)
    return Generation(series, notes.close(len(kw)))


def _quantity(table: Table, column: Column) -> Quantity:
    headers = " ".join(other.words for other in table.columns)
    is_turbine = re.search(r"\bwind|turbine", headers) and not re.search(
        r"solar|\bpv|irrad|\b[ad]c\b|sun", headers
    )
    most_kw = _LARGEST_TURBINE_KW if is_turbine else _LARGEST_LIKELY_ARRAY_KW
    is_energy = re.search("energ|yield|ertrag", column.words)
    small, large = (units.WH, units.KWH) if is_energy else (units.W, units.KW)
    return Quantity(
        "power",
        units.power_or_energy_unit,
        lambda values: small if max(values, default=0) > most_kw else large,
        (large.name, small.name),
    )


def _in_standard_time(rows: TimedRows, notes: Notes) -> TimedRows:
    """Loggers and yield models often keep winter time all year."""
    if all(exists(start) for start in rows.starts if start):
        return rows
    notes.warn(
        "The file has rows in the hour that clocks skip, so it was read as winter time all year."
    )
    starts = [
        start
        and start.replace(
            tzinfo=timezone((start.utcoffset() or timedelta()) - (start.dst() or timedelta()))
        )
        for start in rows.starts
    ]
    return replace(rows, starts=starts, ends=[None] * len(starts))


def _mean_kw(series: Series, column: Column, notes: Notes) -> Floats:
    """From the energy of each span, or from a counter that runs on or restarts each day."""
    kwh = series.values
    hours = (series.ends_s - series.starts_s) / 3600
    steps = np.diff(kwh)
    falls = steps < 0
    restarts = falls & (kwh[1:] <= 0.05 * kwh[:-1])
    rises = int((steps > 0).sum())
    counts_up = rises >= 12 * max(1, falls.sum()) and falls.sum() == restarts.sum()
    if not (
        counts_up
        or (rises and not falls.any() and re.search("total|cumul|lifetime|meter", column.words))
    ):
        return kwh / hours
    notes.warn(f"{column} only counts up, so each row's energy is its step to the next row.")
    return np.append(np.maximum(steps, 0) / np.diff(series.starts_s) * 3600, 0)
