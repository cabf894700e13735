"""From rows with a time and a value to spans that follow one another."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from baylight.arrays import Floats
from baylight.inputs.local_time import DAY_S
from baylight.inputs.quantities import Values
from baylight.inputs.reading import Notes, Unusable
from baylight.inputs.series.axis import Axis
from baylight.inputs.series.model import Series
from baylight.inputs.tables.table import Column
from baylight.inputs.times.timeline import exists
from baylight.inputs.values.cells import quoted

_HOUR_S = 3600


@dataclass(frozen=True)
class TimedRows:
    axis: Axis
    places: Sequence[str]
    starts: Sequence[datetime | None]
    ends: Sequence[datetime | None]
    zone: ZoneInfo


def series_from(rows: TimedRows, values: Values, column: Column, what: str, notes: Notes) -> Series:
    times_s = _instants_s(rows.starts)
    row_at: dict[float, int] = {}
    for row, (time_s, start) in enumerate(zip(times_s, rows.starts, strict=True)):
        written = rows.axis.text(row)
        try:
            if start is None or time_s is None:
                raise (
                    Unusable("its time is not a date and time", quoted(written))
                    if written
                    else Unusable("it has no time")
                )
            if not exists(start):
                raise Unusable(f"the clocks of {start.tzinfo} skip its time", written)
            if values[row] is None and column.cells[row] != "":
                raise Unusable(f"its {what} is not a number", quoted(column.cells[row]))
            if values[row] is None:
                raise Unusable(f"it has no {what}", written)
            if (first := row_at.setdefault(time_s, row)) != row:
                other = "" if values[first] == values[row] else f", with another {what}"
                raise Unusable(f"it repeats an earlier time{other}", rows.places[first])
        except Unusable as fault:
            notes.skip(rows.places[row], *fault.args)
    notes.require(len(row_at))

    every_s = np.unique([time_s for time_s in times_s if time_s is not None])
    kept_s = np.array(sorted(row_at))
    kept = [row_at[time_s] for time_s in kept_s]
    if rows.axis.marks_end:
        lengths_s = _lengths_s(-every_s[::-1])[::-1][np.searchsorted(every_s, kept_s)]
        starts_s, ends_s = kept_s - lengths_s, kept_s
    else:
        lengths_s = _lengths_s(every_s)[np.searchsorted(every_s, kept_s)]
        stated_s = [_stated_length_s(rows.starts[row], rows.ends[row]) for row in kept]
        lengths_s = np.where(np.array(stated_s) > 0, stated_s, lengths_s)
        starts_s, ends_s = kept_s, np.minimum(kept_s + lengths_s, [*kept_s[1:], np.inf])
    return Series(starts_s, ends_s, np.array([values[row] for row in kept], float), rows.zone)


def _instants_s(moments: Sequence[datetime | None]) -> list[float | None]:
    """In autumn an hour's times come twice, and only their order tells them apart."""
    known = [moment for moment in moments if moment]
    newest_first = bool(known) and known[0] > known[-1]
    seen = set()
    instants: list[float | None] = []
    for moment in reversed(moments) if newest_first else moments:
        time_s = moment.timestamp() if moment else None
        if moment and time_s in seen:
            time_s = moment.replace(fold=1).timestamp()
        seen.add(time_s)
        instants.append(time_s)
    return instants[::-1] if newest_first else instants


def _lengths_s(starts_s: Floats) -> Floats:
    """Up to the next time, unless rows are missing there. The step may change within a file."""
    gaps_s = np.diff(starts_s)
    if len(gaps_s) == 0:
        return np.array([_HOUR_S], float)
    counts = Counter(gaps_s.tolist())
    usual_s = min(counts, key=lambda gap_s: (-counts[gap_s], gap_s))
    usual_s = max(usual_s, float(np.quantile(gaps_s, 0.5, method="lower")))
    repeats = np.diff(gaps_s) == 0
    steady = (np.r_[False, repeats] | np.r_[repeats, False]) & (gaps_s <= _HOUR_S)
    whole = steady | (gaps_s <= 1.5 * usual_s)
    latest_whole = np.maximum.accumulate(np.where(whole, np.arange(len(gaps_s)), -1))
    lengths_s = np.where(latest_whole < 0, usual_s, gaps_s[latest_whole])
    return np.append(np.minimum(lengths_s, gaps_s), lengths_s[-1])


def _stated_length_s(start: datetime | None, end: datetime | None) -> float:
    if start is None or end is None:
        return 0
    length_s = end.timestamp() - start.timestamp()
    # Around a clock change, an end on the wall clock says less than the next start does.
    if end.tzinfo is start.tzinfo and end.utcoffset() != start.utcoffset() and length_s < DAY_S / 2:
        return 0
    # A span that ends at 00:59:59 runs to 01:00.
    return round(length_s / 60) * 60 if length_s > 120 else length_s
