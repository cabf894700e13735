"""The flags that override how a file is read, shared by each command that reads one."""

import shlex
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

import typer

from baylight.cli.flags import flag, flags_for
from baylight.inputs.options import DATE_ORDERS, SERIES_MEANINGS, SESSION_MEANINGS, ReadOptions
from baylight.inputs.zones import zone_from_flag
from baylight_gateway.errors import InputError

_MEANINGS = (*SESSION_MEANINGS, *SERIES_MEANINGS)
_MEASURED = ("energy", "stated_energy", "duration", "price", "power")
_DECIMALS = {"point": ".", ".": ".", "comma": ",", ",": ","}


def _options(
    timezone: Annotated[
        str | None, flag("ZONE", "The site's zone, like Europe/Oslo, if the file names none.")
    ] = None,
    column: Annotated[
        list[str] | None,
        flag("MEANING=HEADER", f"Which column holds what. Meanings: {', '.join(_MEANINGS)}."),
    ] = None,
    unit: Annotated[
        list[str] | None, flag("MEANING=UNIT", "Like energy=Wh, price=EUR/MWh or power=W.")
    ] = None,
    date_order: Annotated[str | None, flag("ORDER", f"{', '.join(DATE_ORDERS)}.")] = None,
    decimal: Annotated[str | None, flag("MARK", "The decimal mark: point or comma.")] = None,
    encoding: Annotated[str | None, flag("NAME", "Like cp1252.")] = None,
    sheet: Annotated[str | None, flag("NAME", "A workbook's sheet, by name or number.")] = None,
    where: Annotated[
        list[str] | None, flag("HEADER=VALUE", "Use only the rows with this value.")
    ] = None,
) -> ReadOptions:
    if date_order is not None and date_order.lower() not in DATE_ORDERS:
        raise InputError(f"--date-order {date_order}: write one of {', '.join(DATE_ORDERS)}.")
    if decimal is not None and decimal not in _DECIMALS:
        raise InputError(f"--decimal {decimal}: write point or comma.")
    return ReadOptions(
        columns=_pairs("--column", column, "energy=kWh_total", _MEANINGS),
        units=_pairs("--unit", unit, "energy=Wh", _MEASURED),
        where=_pairs("--where", where, "PriceArea=DK1"),
        date_order=date_order.lower() if date_order else None,
        decimal=_DECIMALS[decimal] if decimal else None,
        zone=zone_from_flag(timezone) if timezone is not None else None,
        encoding=encoding,
        sheet=sheet,
    )


def _pairs(
    name: str, given: list[str] | None, example: str, keys: Sequence[str] = ()
) -> dict[str, str]:
    pairs = {}
    for text in given or []:
        key, _, value = (part.strip() for part in text.partition("="))
        if not key or not value:
            raise InputError(f"{name} {text}: write it like {name} {example}.")
        if keys and key not in keys:
            raise InputError(f"{name} {text}: before the = write one of {', '.join(keys)}.")
        pairs[key] = value
    return pairs


def options_within(name: str, text: str | None, otherwise: ReadOptions) -> ReadOptions:
    """From these same flags in one string, for a command that reads more files than one."""
    if text is None:
        return otherwise
    app = typer.Typer(add_completion=False, rich_markup_mode=None)
    app.command(add_help_option=False)(_options)
    try:
        words = shlex.split(text)
    except ValueError:
        raise InputError(f"{name} {text}: a quote is not closed.") from None
    given: ReadOptions = app(words, prog_name=name, standalone_mode=False)
    return replace(
        given,
        columns={**otherwise.columns, **given.columns},
        units={**otherwise.units, **given.units},
    )


with_read_options = flags_for("reading", _options)
