"""The four sheets: vehicles, deliveries, sites and traffic."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

from baylight.inputs.document import Document
from baylight.inputs.local_time import DAY_S
from baylight.inputs.reading import Unusable
from baylight.inputs.rounds.model import Drop, Place, Station, Traffic, Van
from baylight.inputs.sheets.moments import Moments
from baylight.inputs.sheets.rows import Layout, Row, read_rows
from baylight.inputs.values.cells import Cell, quoted
from baylight.inputs.values.durations import parse_duration_s
from baylight.inputs.values.stamps import split_range
from baylight.inputs.values.units import duration_unit
from baylight_gateway.errors import InputError

T = TypeVar("T")

MOST_ROWS = 20_000
_SHIFT_S = 10 * 3600
_FROM, _TO = "((start|from|origin|depot|current) )?", "(end|return|to|destination) "
_LAT, _LON = "lat(itude)?", "(lon|lng|long|longitude)"
_NODE = "(node|place|site|lot|location)( id)?"
_POINT = {"lat": _LAT, "lon": _LON, "node": _NODE}
_PLACED = ("lat", "node")

_VANS = Layout(
    headers={
        "id": "(vehicle|van|truck|car)( id| name)?|id|name|plate|registration",
        "lat": _FROM + _LAT,
        "lon": _FROM + _LON,
        "node": f"{_FROM}{_NODE}|start|from|depot",
        "end_lat": _TO + _LAT,
        "end_lon": _TO + _LON,
        "end_node": f"{_TO}{_NODE}|end|to|destination",
        "battery_kwh": "battery( capacity| size)?( kwh)?|capacity kwh",
        "soc": "((start|initial|current) )?(soc|so c|state of charge|charge)( percent)?",
        "floor_percent": "(reserve|floor|min(imum)?)( soc)?( percent)?",
        "kwh_per_km": "(consumption )?kwh( per)? km",
        "kwh_per_100_km": "(consumption )?kwh( per)? 100 ?km",
        "charge_kw": "(max )?(charge|charging|charger|power)( power| rate)? kw",
        "efficiency": "(charging )?efficiency( percent)?",
        "capacity": "(capacity|payload|max load|load capacity)( kg| units| parcels| m3| pallets)?",
        "avoid": "avoid|forbidden( nodes| roads)?",
        "id_tag": "id tag|card|rfid",
    },
    times={
        "free_from": "(free|available|leaves?|departs?|departure|(shift )?start)( from| at| time)?"
        "|from",
        "back_by": "(back|return|due|(shift )?end|finish)( by| at| time)?|deadline|until|to",
    },
    needed=(_PLACED, ("battery_kwh",)),
)
_DROPS = Layout(
    headers={
        "id": "(delivery|order|stop|job|parcel)( id| no| number| name)?"
        "|id|name|customer|ref(erence)?",
        **_POINT,
        "service_min": r"((service|unloading|handling)( time| duration)?|stop time|duration)"
        r"( \w+)?",
        "load": "(load|weight|demand|size|quantity|parcels)( kg| units| m3)?",
        "vehicle": "(assigned )?(vehicle|van|truck|car)( id| name)?|assigned to",
    },
    times={
        "earliest": "earliest( time| arrival)?|(time )?window (start|from|open)"
        "|from|opens?|not before|start",
        "latest": "latest( time| arrival)?|(time )?window (end|to|close)"
        "|to|until|closes?|due|deadline|end",
        "window": "(time |delivery )?(window|slot)",
    },
    needed=(_PLACED,),
    foreign="battery|kind$|peak",
)
_STATIONS = Layout(
    headers={
        "id": "(site|depot|generator)( id| name)?|id|name",
        **_POINT,
        "kind": "kind|type|role",
        "peak_kw": "((peak|max|surplus|rated|power) )+kw|kw|k wp|kwp",
    },
    times={"earliest": "opens?( at| from)?|from", "latest": "closes?( at)?|until|to"},
    needed=(_PLACED, ("kind", "peak_kw")),
    foreign="battery|service|load",
)
_TRAFFIC = Layout(
    headers={
        "from": "from( node)?|u|source",
        "to": "to( node)?|v|target",
        "kmh": "(speed )?(kmh|km h|kph)|speed",
    },
    times={},
    needed=(("from",), ("to",), ("kmh",)),
)


def read_vans(document: Document, moments: Moments, warnings: list[str]) -> list[Van]:
    """A vehicle with no hours is free from `moments.now`, for ten hours."""
    vans = _read(document, _VANS, moments, _van, warnings)
    for name in ("soc", "kwh_per_km", "charge_kw"):
        if count := sum(name not in van.model_fields_set for van in vans):
            usual = Van.model_fields[name].default
            warnings.append(f"{document.name}: {name} is taken as {usual:g} in {count:,} rows.")
    if not any("floor_percent" in van.model_fields_set for van in vans):
        warnings.append(f"{document.name} has no reserve, so a plan may run a battery down to 0 %.")
    return vans


def read_drops(
    document: Document, moments: Moments, vans: Sequence[Van], warnings: list[str]
) -> list[Drop]:
    """A time with no date is one within the vehicles' day."""
    moments, ends = _day_of(moments, vans)
    return _read(document, _DROPS, moments, partial(_drop, ends), warnings)


def read_stations(
    document: Document, moments: Moments, vans: Sequence[Van], warnings: list[str]
) -> list[Station]:
    moments, ends = _day_of(moments, vans)
    return _read(document, _STATIONS, moments, partial(_station, ends), warnings)


def read_traffic(document: Document, moments: Moments, warnings: list[str]) -> list[Traffic]:
    return _read(document, _TRAFFIC, moments, _traffic, warnings)


def _read(
    document: Document,
    layout: Layout,
    moments: Moments,
    make: Callable[[Row], T],
    warnings: list[str],
) -> list[T]:
    table, notes = document.table(layout.suits)
    if len(table.places) > MOST_ROWS:
        raise InputError(f"{table.name} is past the limit of {MOST_ROWS:,} rows.")
    entries = read_rows(table, layout, moments, make, notes)
    warnings += [f"{table.name}: {warning}" for warning in notes.warnings]
    return entries


def _where(row: Row, prefix: str = "") -> Place | None:
    point = row.amounts(f"{prefix}lat", f"{prefix}lon")
    if len(point) == 1:
        raise Unusable(f"it needs both {prefix}lat and {prefix}lon")
    if point:
        return Place(lat=point[f"{prefix}lat"], lon=point[f"{prefix}lon"])
    return Place(name=name) if (name := row.text(f"{prefix}node")) else None


def _place(row: Row) -> Place:
    if place := _where(row):
        return place
    raise Unusable("it has no place: give lat and lon, or a node")


def _van(row: Row) -> Van:
    start, cells = _place(row), row.cells
    if "free_from" in cells and "back_by" in cells:
        begins, ends = row.moments.span(cells["free_from"], cells["back_by"])
    else:
        today = replace(row.moments, rolling=False)
        begins = today.instant(cells["free_from"]) if "free_from" in cells else today.now
        ends = row.moments.instant(cells["back_by"]) if "back_by" in cells else begins + _SHIFT_S
    amounts = row.amounts(
        "battery_kwh", "soc", "floor_percent", "kwh_per_km", "charge_kw", "efficiency", "capacity"
    )
    for per_100_km in row.amounts("kwh_per_100_km").values():
        amounts.setdefault("kwh_per_km", per_100_km / 100)
    avoid = re.split(r"[;,|\s]+", re.sub(r"\s*>\s*", ">", row.text("avoid") or ""))
    return Van(
        id=row.text("id") or row.place,
        start=start,
        end=_where(row, "end_") or start,
        free_from=begins,
        back_by=ends,
        avoid=tuple(filter(None, avoid)),
        id_tag=row.text("id_tag"),
        **amounts,
    )


def _drop(day_ends: float, row: Row) -> Drop:
    earliest, latest = _window(day_ends, row)
    amounts = row.amounts("load")
    if (seconds := parse_duration_s(row.cells.get("service_min", ""))) is not None:
        amounts["service_min"] = seconds / 60
    elif "service_min" in row.cells:
        unit = duration_unit(row.columns["service_min"].header)
        count = row.amounts("service_min")["service_min"]
        amounts["service_min"] = count * unit.factor / 60 if unit else count
    return Drop(
        id=row.text("id") or row.place,
        place=_place(row),
        earliest=earliest,
        latest=latest,
        vehicle=row.text("vehicle"),
        **amounts,
    )


def _station(day_ends: float, row: Row) -> Station:
    kind = (row.text("kind") or ("generator" if "peak_kw" in row.cells else "depot")).lower()
    if kind not in ("depot", "generator", "solar", "wind"):
        raise Unusable(f"kind must be depot or generator, not {quoted(kind)}")
    opens, closes = _window(day_ends, row)
    return Station(
        id=row.text("id") or row.place,
        place=_place(row),
        generates=kind != "depot",
        opens=opens,
        closes=closes,
        **row.amounts("peak_kw"),
    )


def _traffic(row: Row) -> Traffic:
    if not ((tail := row.text("from")) and (head := row.text("to"))):
        raise Unusable("it needs both from and to")
    return Traffic(tail=tail, head=head, **row.amounts("kmh"))


def _day_of(moments: Moments, vans: Sequence[Van]) -> tuple[Moments, float]:
    begins = min((van.free_from for van in vans), default=moments.now)
    ends = max((van.back_by for van in vans), default=begins)
    return replace(moments, now=begins, rolling=False), ends


def _window(day_ends: float, row: Row) -> tuple[float | None, float | None]:
    cells: Sequence[Cell | None] = row.cells.get("earliest"), row.cells.get("latest")
    if "window" in row.cells:
        cells = split_range(row.cells["window"]) or ()
        if not cells:
            raise Unusable(f"{quoted(row.cells['window'])} is not a window like 09:00-11:00")
    opens, closes = (None if cell is None else row.moments.instant(cell) for cell in cells)
    # In a shift that runs past midnight, 01:00 is tomorrow's.
    if closes and closes < row.moments.now and (opens or closes) + DAY_S <= day_ends:
        opens, closes = opens and opens + DAY_S, closes + DAY_S
    if opens and closes and closes < opens:
        if closes + DAY_S > day_ends:
            raise Unusable(f"it closes ({quoted(cells[1] or '')}) before it opens")
        closes += DAY_S
    return opens, closes
