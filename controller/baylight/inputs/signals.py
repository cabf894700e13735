"""A grid operator's regulation signal: 1 asks for all the power on offer, and -1 to take it all."""

import re
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from baylight.arrays import Flags, Floats
from baylight.inputs.document import Document
from baylight.inputs.local_time import DAY_S
from baylight.inputs.meanings import Chooser, Meaning
from baylight.inputs.options import SERIES_MEANINGS, ReadOptions
from baylight.inputs.reading import Notes, Reading
from baylight.inputs.series.axis import find_axis
from baylight.inputs.series.rows import timed_rows
from baylight.inputs.tables.table import Column, Holds, Table
from baylight.inputs.times.field import TimeField
from baylight.inputs.times.order import settle_dates
from baylight.inputs.values.cells import Cell, quoted
from baylight.inputs.values.numbers import parse_number
from baylight.inputs.values.stamps import parse_clock, parse_stamp
from baylight.inputs.zones import UTC_ZONE
from baylight_gateway.errors import InputError

PJM_STEP_S = 2.0
SIGNAL = Meaning("signal", {r"\breg ?d\b": 3, r"\breg ?a\b": 2, r"signal|regulation|\bagc\b": 1})
_ROUNDING = 1e-3
_STRAY_SHARE = 0.01
"""Where fewer values than this lie beyond 1, they are slips, and not another scale."""


@dataclass(frozen=True, eq=False)
class Signal:
    times_s: Floats
    """Rising, from 0. There are gaps where the file has them."""
    values: Floats
    step_s: float
    start: datetime | None
    """None for a file that gives no date."""
    reading: Reading

    @property
    def hours(self) -> float:
        """Without the gaps."""
        return len(self.values) * self.step_s / 3600

    def slot_means(self, start_s: float, slot_s: float, count: int) -> Floats:
        """`start_s` counts from the first value. A slot in which no value begins is NaN."""
        edges = np.searchsorted(self.times_s, start_s + slot_s * np.arange(count + 1))
        sums, counts = np.diff(np.append(0, self.values.cumsum())[edges]), np.diff(edges)
        return np.where(counts > 0, sums / np.maximum(counts, 1), np.nan)


def read_signal(
    path: Path, options: ReadOptions | None = None, zone: ZoneInfo | None = None
) -> Signal:
    """`zone` is the site's, for a file whose times name none."""
    return signal_in(Document(path, options), zone)


def is_signal(table: Table) -> bool:
    numbers = [column for column in table.columns if column.holds is Holds.NUMBER]
    values = [n.value() for column in numbers for n in map(parse_number, column.sample) if n]
    if SIGNAL.best(numbers):
        return True
    unnamed = all(re.fullmatch(r"column \d+|value|", column.words) for column in numbers)
    swings = len(values) > 20 and -1 <= min(values) < 0 < max(values) <= 1
    return bool(_day_columns(table) and _step_s(_clocks_s(table)) < 60) or (unnamed and swings)


def signal_in(document: Document, site_zone: ZoneInfo | None = None) -> Signal:
    options = document.options
    table, notes = document.table(is_signal)
    zone: ZoneInfo | None = options.zone or site_zone or UTC_ZONE
    if days := _day_columns(table):
        notes.columns |= {"time": table.columns[0].header, "signal": "a column for each day"}
        times_s = _times_by_day(table, days, options, notes, zone or UTC_ZONE)
        cells = [cell for day in days for cell in day.cells]
    else:
        column, times_s, zone = _one_column(table, options, notes, site_zone)
        cells = list(column.cells)

    def skip(rows: Flags, reason: str) -> None:
        for row in np.flatnonzero(rows):
            day, within = divmod(int(row), len(table.places))
            place = table.places[within] + (f", {days[day].header}" if days else "")
            notes.skip(place, reason, quoted(cells[row]) if cells[row] != "" else "")

    values = _scaled(np.array([_number(cell) for cell in cells]), notes)
    untimed, beyond = np.isnan(times_s), np.abs(values) > 1 + _ROUNDING
    skip(untimed, "its time cannot be read")
    skip(~untimed & np.isnan(values), "its signal is not a number")
    skip(~untimed & beyond, "its signal is not from -1 to 1")
    usable = ~untimed & ~beyond & ~np.isnan(values)
    kept = np.flatnonzero(usable)[np.unique(times_s[usable], return_index=True)[1]]
    usable[kept] = False
    skip(usable, "it repeats an earlier time")
    reading, first_s = notes.close(len(kept)), times_s[kept[0]]
    start = None if zone is None else datetime.fromtimestamp(first_s, zone)
    step_s = _step_s(times_s)
    return Signal(times_s[kept] - first_s, values[kept].clip(-1, 1), step_s, start, reading)


def _one_column(
    table: Table, options: ReadOptions, notes: Notes, site_zone: ZoneInfo | None
) -> tuple[Column, Floats, ZoneInfo | None]:
    """The values, their times, and the zone of those if they have dates."""
    chooser = Chooser(table, options)
    chooser.reserve(SERIES_MEANINGS)
    axis = find_axis(chooser)
    numbers = chooser.free(Holds.NUMBER)
    column = chooser.choose(SIGNAL, numbers) or (numbers[0] if len(numbers) == 1 else None)
    if column is None:
        raise InputError(
            f"{table.name} cannot be read as a regulation signal, which needs a column of"
            f" numbers from -1 to 1. {table.listing()}\nName it with --column signal=HEADER."
        )
    notes.columns["signal"] = column.header
    if "signal" not in options.columns:
        chooser.rivals["signal"] = [c for c in numbers if c is not column and SIGNAL.score(c)]
        notes.warnings += chooser.doubt("signal", column)
    if axis is not None:
        rows = timed_rows(table, axis, options, notes, site_zone)
        return column, np.array([t.timestamp() if t else np.nan for t in rows.starts]), rows.zone
    if table.columns[0].holds is Holds.CLOCK:
        notes.columns["time"] = table.columns[0].header
        return column, _clocks_s(table), None
    notes.warn(f"The file gives no times, so its rows were taken as {PJM_STEP_S:g} s apart.")
    # An empty row is not among the records, but it stands for a step, unless every other one is.
    rows_at = np.array([float(place.rpartition(" ")[2]) for place in table.places])
    steps = (rows_at - rows_at[0]) / _step_s(rows_at)
    if empty := round(steps[-1]) + 1 - len(steps):
        notes.warn(f"{empty:,} of its rows hold no value, and were left as gaps.")
    return column, steps * PJM_STEP_S, None


def _day_columns(table: Table) -> list[Column]:
    """PJM's layout: the time of day, and then a column for each day."""
    if not table.columns or table.columns[0].holds is not Holds.CLOCK:
        return []
    return [column for column in table.columns[1:] if parse_stamp(column.header)]


def _clocks_s(table: Table) -> Floats:
    """The first column's times of day, counted on past midnight, where PJM ends each day."""
    clocks = map(parse_clock, table.columns[0].cells)
    seconds = np.array([clock.seconds if clock else np.nan for clock in clocks])
    known = ~np.isnan(seconds)
    seconds[known] = np.unwrap(seconds[known], period=DAY_S)
    first_midnight_s = float(np.nanmin(seconds, initial=DAY_S - 1)) // DAY_S * DAY_S
    return np.asarray(seconds - first_midnight_s, float)


def _times_by_day(
    table: Table, days: list[Column], options: ReadOptions, notes: Notes, zone: ZoneInfo
) -> Floats:
    headers = TimeField(Column("the header", [day.header for day in days]))
    dates = settle_dates([headers], options.date_order, notes)
    hours, within_s = np.divmod(_clocks_s(table), 3600)
    times_s = np.full((len(days), len(hours)), np.nan)
    for row, stamp in zip(times_s, headers.stamps, strict=True):
        if stamp and (day := dates[stamp.day]):
            for hour in np.unique(hours[~np.isnan(hours)]):
                wall = datetime.combine(day, time(), zone) + timedelta(hours=hour)
                row[hours == hour] = wall.timestamp()
    return np.ravel(times_s + within_s)


def _number(cell: Cell) -> float:
    """Of the two readings of a cell like 1,000, only the smaller can be a signal."""
    if (number := parse_number(cell)) is None:
        return np.nan
    value = min((v for v in (number.with_point, number.with_comma) if v is not None), key=abs)
    return value / 100 if number.unit == "%" else value


def _scaled(values: Floats, notes: Notes) -> Floats:
    sizes = np.abs(values[~np.isnan(values)])
    if (sizes > 1 + _ROUNDING).sum() <= max(1, _STRAY_SHARE * len(sizes)):
        return values
    is_percent = "%" in notes.columns["signal"]
    full = 100.0 if is_percent else float(sizes.max())
    if not is_percent:
        notes.warn(f"The signal is not from -1 to 1, so it was divided by its largest, {full:g}.")
    return values / full


def _step_s(times_s: Floats) -> float:
    steps_s = np.diff(np.unique(times_s[~np.isnan(times_s)]))
    return round(float(np.median(steps_s)), 3) if len(steps_s) else PJM_STEP_S
