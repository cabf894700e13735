"""Energy prices over time, such as a day-ahead market's."""

import re
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

from baylight.inputs import vocabulary
from baylight.inputs.document import Document
from baylight.inputs.meanings import Chooser
from baylight.inputs.options import SERIES_MEANINGS, ReadOptions
from baylight.inputs.quantities import Quantity, read_quantity, typical
from baylight.inputs.reading import Reading
from baylight.inputs.series import Series
from baylight.inputs.series.axis import find_axis
from baylight.inputs.series.rows import Found, open_series, timed_rows
from baylight.inputs.series.spans import series_from
from baylight.inputs.tables.table import Column, Holds, Table
from baylight.inputs.values import units
from baylight.inputs.values.cells import words

_DEAREST_LIKELY_PER_KWH = 5


@dataclass(frozen=True)
class Prices:
    series: Series
    """For a kWh, in whole units of the currency."""
    currency: str | None
    reading: Reading


def _unit_by_size(values: list[float]) -> units.Unit:
    return units.PER_KWH if typical(values) < _DEAREST_LIKELY_PER_KWH else units.PER_MWH


PRICE = Quantity("price", units.price_unit, _unit_by_size, ("EUR/MWh", "EUR/kWh", "ct/kWh"))


def find_prices(table: Table, options: ReadOptions, expected: bool = False) -> Found | None:
    """Where prices are `expected`, a lone column of numbers is taken for them."""
    chooser = Chooser(table, options)
    chooser.reserve(SERIES_MEANINGS)
    axis = find_axis(chooser)
    numbers = chooser.free(Holds.NUMBER)
    column = chooser.choose(vocabulary.PRICE, numbers)
    lone = expected and len(numbers) == 1 and not vocabulary.POWER.best(numbers)
    said = lone or _speaks_of_prices(table, options)
    if column is None and "power" not in options.columns and said:
        column = chooser.choose(vocabulary.UNNAMED_PRICE, numbers)
    return (axis, column, chooser.doubt("price", column)) if axis and column else None


def prices_in(document: Document, site_zone: ZoneInfo | None = None) -> Prices:
    options = document.options
    refusal = "a tariff or as prices, which need a column of times and one of prices"
    table, axis, column, notes = open_series(document, find_prices, refusal, "price")
    rows = timed_rows(table, axis, options, notes, site_zone)
    values, unit = read_quantity(_quantity(table, column), column, table, options, notes)
    series = series_from(rows, values, column, "price", notes)
    currency = _currency(table, column, options)
    usual = typical([value for value in values if value])
    if usual > _DEAREST_LIKELY_PER_KWH and currency in (None, "EUR", "GBP", "USD", "CHF"):
        notes.warn(
            f"Read as {unit.name}, {column} gives a typical price of {usual:,g} for a kWh,"
            " which is unlikely. Check --unit price=UNIT."
        )
    return Prices(series, currency, notes.close(len(series.values)))


def _quantity(table: Table, column: Column) -> Quantity:
    """Size alone would take a windy day's wholesale prices for prices of a kWh."""
    if re.search(r"\b(vat|tax|mwst|moms|mva|btw)\b", column.words):
        return replace(PRICE, guess=_retail_unit)
    text = words(" ".join([table.context[:2000], *(other.header for other in table.columns)]))
    if re.search(r"day ?ahead|\blb?mp\b|\brrp\b|delivery|settlement|price area", text):
        return replace(PRICE, guess=_wholesale_unit)
    return PRICE


def _wholesale_unit(values: list[float]) -> units.Unit:
    """Markets quote a MWh to the cent, which is too coarse for a kWh."""
    to_the_cent = all(round(value, 2) == value for value in values)
    high = max(map(abs, values), default=0)
    return units.PER_MWH if high > 15 or (to_the_cent and high > 1) else _unit_by_size(values)


def _retail_unit(values: list[float]) -> units.Unit:
    return units.PER_KWH if typical(values) < 2 else units.CENTS_PER_KWH


def _labels(table: Table) -> str:
    """What the columns of units and currencies say."""
    columns = vocabulary.UNIT.best(table.columns) + vocabulary.CURRENCY.best(table.columns)
    return " ".join(str(column.sample[0]) for column in columns if column.sample)


def _speaks_of_prices(table: Table, options: ReadOptions) -> bool:
    headers = " ".join(column.header for column in table.columns)
    text = words(f"{table.context[:2000]} {_labels(table)} {table.labels} {headers}")
    named = re.search(rf"{vocabulary.PRICE_WORDS}|currency|(eur|usd|gbp) [km]wh", text)
    has_power = any(
        units.power_or_energy_unit(c.header) and len(c.words) > 2 for c in table.columns
    )
    return "price" in options.units or (named is not None and not has_power)


def _currency(table: Table, column: Column, options: ReadOptions) -> str | None:
    texts = (options.units.get("price", ""), column.header, _labels(table), table.context)
    return next(filter(None, map(units.currency, texts)), None)
