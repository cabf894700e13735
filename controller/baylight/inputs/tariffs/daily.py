"""Tariffs written as a table of times of day and prices, perhaps by weekday and month."""

import calendar
import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from zoneinfo import ZoneInfo

from baylight.inputs import vocabulary
from baylight.inputs.document import Document
from baylight.inputs.meanings import Chooser, Meaning
from baylight.inputs.options import ReadOptions
from baylight.inputs.prices import PRICE
from baylight.inputs.quantities import read_quantity
from baylight.inputs.reading import Notes, Reading
from baylight.inputs.tables.table import Column, Holds, Table
from baylight.inputs.tariffs.calendar_words import months_in, weekdays_in
from baylight.inputs.tariffs.model import Tariff
from baylight.inputs.tariffs.timetable import MINUTES, Rule, Timetable, in_months, time_of_day
from baylight.inputs.values import units
from baylight.inputs.values.cells import Cell, quoted
from baylight.inputs.values.stamps import parse_clock, split_range
from baylight_gateway.errors import InputError

_MOST_ROWS = 600
_Numbers = frozenset[int]


def find_daily(table: Table, options: ReadOptions) -> tuple[Column, Column | None, Column] | None:
    """The columns of starts, ends and prices."""
    chooser = Chooser(table, options)
    dated = chooser.free(Holds.DATE, Holds.RANGE) or any(c.counts_time for c in table.columns)
    if dated or len(table.places) > _MOST_ROWS:
        return None
    for column in vocabulary.MONTHS.best(table.columns) + vocabulary.DAYS.best(table.columns):
        if column.holds is Holds.NUMBER and column.words == "day":
            return None  # a day of the month, so these are prices by date
        chooser.take(column)
    price = chooser.choose(vocabulary.PRICE, chooser.free(Holds.NUMBER))
    hours = [c for c in chooser.free(Holds.NUMBER) if "hour" in c.words.split()]
    start = chooser.choose(vocabulary.TIME, chooser.free(Holds.CLOCK) or hours)
    end = chooser.choose(vocabulary.UNTIL, chooser.free(Holds.CLOCK, Holds.NUMBER))
    return (start, end, price) if start and price else None


def daily_tariff(document: Document, zone: ZoneInfo) -> tuple[Tariff, Reading]:
    options = document.options
    table, notes = document.table(lambda table: find_daily(table, options) is not None)
    found = find_daily(table, options)
    assert found is not None
    start, end, price = found
    notes.columns |= {"time": start.header} | ({"until": end.header} if end else {})
    values, _ = read_quantity(PRICE, price, table, options, notes)
    days = _by_row(table, vocabulary.DAYS, weekdays_in, "Mon-Fri or weekends", notes)
    months = _by_row(table, vocabulary.MONTHS, months_in, "Jun-Sep or 6-9", notes)
    kinds_of_day: dict[tuple[_Numbers, _Numbers], dict[int, Rule]] = defaultdict(dict)
    for row, place in enumerate(table.places):
        written = split_range(start.cells[row]) or (start.cells[row], end.cells[row] if end else "")
        first, last = map(_minute, written)
        value = values[row]
        if first is None or value is None or (last is None and written[1] != ""):
            cells = ", ".join(map(quoted, (*written, price.cells[row])))
            raise InputError(
                f"{table.name}, {place}: it should hold times of day and a price: {cells}."
            )
        rules = kinds_of_day[days[row], months[row]]
        if first in rules:
            raise InputError(
                f"{table.name}, {place}: an earlier row starts at the same time. Add a column of"
                " days or months to tell them apart, or choose some rows with --where."
            )
        until = MINUTES if last is None else last
        rules[first] = Rule(value, in_months(months[row]), days[row], first, until)

    has_ends = end is not None or split_range(start.cells[0]) is not None
    # Rows for some days come after those for all, and so hold over them.
    broadest_first = sorted(kinds_of_day, key=lambda kind: -len(kind[0]) * len(kind[1]))
    ordered = [r for k in broadest_first for r in _one_day(kinds_of_day[k], has_ends, notes)]
    prices = Timetable.of(ordered, otherwise=math.nan)
    if gap := prices.first_gap():
        month, _, weekday, minute = gap
        on = f" on a {calendar.day_name[weekday]}" if "days" in notes.columns else ""
        on += f" in {calendar.month_name[month + 1]}" if "months" in notes.columns else ""
        raise InputError(f"{table.name}: no row gives the price at {time_of_day(minute)}{on}.")
    tariff = Tariff("Daily prices", zone, prices, currency=units.currency(price.header))
    return tariff, notes.close(len(table.places))


def _one_day(by_start: dict[int, Rule], has_ends: bool, notes: Notes) -> list[Rule]:
    rules = [by_start[first] for first in sorted(by_start)]
    if not has_ends:
        return [replace(rules[-1], start_minute=0), *rules]  # the last runs past midnight
    for rule, following in pairwise([*rules, rules[0]]):
        length = (rule.end_minute - rule.start_minute) % MINUTES or MINUTES
        if 0 < (following.start_minute - rule.start_minute) % MINUTES < length:
            notes.warn(
                f"Two rows hold at {time_of_day(following.start_minute)}. The one that starts later"
                " in the day is used there."
            )
    return rules


def _by_row(
    table: Table,
    meaning: Meaning,
    parse: Callable[[Cell], _Numbers | None],
    example: str,
    notes: Notes,
) -> list[_Numbers]:
    """Without a column for them, each row holds on all days, or in all months."""
    cells: list[Cell] = [""] * len(table.places)
    for column in meaning.best(table.columns)[:1]:
        notes.columns[meaning.name], cells = column.header, list(column.cells)
    named = []
    for place, cell in zip(table.places, cells, strict=True):
        if (numbers := parse(cell)) is None:
            raise InputError(
                f"{table.name}, {place}: write the {meaning.name} like {example},"
                f" not {quoted(cell)}."
            )
        named.append(numbers)
    return named


def _minute(cell: Cell) -> int | None:
    clock = parse_clock(f"{cell}:00" if str(cell).isdecimal() else cell)
    if clock is None:
        return None
    minute = math.ceil(clock.seconds / 60)
    # A period that ends at 06:59 runs to 07:00.
    return (minute + (minute % 30 == 29)) % MINUTES
