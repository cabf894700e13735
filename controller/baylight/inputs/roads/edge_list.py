"""A table with a row for each road: from, to, and a length or the places of both ends."""

import math
import re
from dataclasses import dataclass

from baylight.inputs.reading import Unusable
from baylight.inputs.roads.draft import LONGEST_M, Draft
from baylight.inputs.roads.tags import speed_kmh, unit_kmh, why_not_drivable
from baylight.inputs.tables.table import Column, Holds, Table
from baylight.inputs.values.cells import Cell, quoted, yes_or_no
from baylight.inputs.values.numbers import parse_number, prevailing_mark
from baylight.inputs.values.units import MINUTES, duration_unit
from baylight_gateway.errors import InputError

_FROM, _TO = "(from|source|src|u|start|origin|tail|von)", "(to|target|dst|v|end|dest\\w*|head|nach)"
_HEADERS = {
    "from": rf"(node )?{_FROM}( node)?( id)?|node ?[1a]",
    "to": rf"(node )?{_TO}( node)?( id)?|node ?[2b]",
    "from_lat": rf"{_FROM} lat\w*|lat\w* {_FROM}|lat ?1",
    "from_lon": rf"{_FROM} (lon|lng)\w*|(lon|lng)\w* {_FROM}|(lon|lng) ?1",
    "to_lat": rf"{_TO} lat\w*|lat\w* {_TO}|lat ?2",
    "to_lon": rf"{_TO} (lon|lng)\w*|(lon|lng)\w* {_TO}|(lon|lng) ?2",
    "speed": r".*(speed|\bkmh\b|\bkm h\b|\bkph\b|\bmph\b|geschwindigkeit|vitesse).*",
    "length": r"(length|dist\w*|lange|longueur)\b.*|km|m|metres|meters|mi|miles",
    "time": r"(travel |drive )?(time|duration)\b.*|minutes|min|seconds",
    "oneway": r"(is )?one ?way|directed",
    "twoway": r"(is )?two ?way|bidirectional|both ways",
    "highway": r"highway",
}
_METRES = (
    (r"\bkm\b|kilomet", "km", 1000.0),
    (r"\bmi(les?)?\b", "miles", 1609.344),
    (r"\b(ft|feet)\b", "feet", 0.3048),
    (r"\bm\b|\bmet(er|re)s?\b", "metres", 1.0),
)


def road_columns(table: Table) -> dict[str, Column] | None:
    """By meaning. None if the table is not a list of roads."""
    found: dict[str, Column] = {}
    for column in table.columns:
        meaning = next((m for m, p in _HEADERS.items() if re.fullmatch(p, column.words)), None)
        if meaning and column.holds is not Holds.DATE:
            found.setdefault(meaning, column)
    placed = {"from_lat", "from_lon", "to_lat", "to_lon"} <= found.keys()
    return found if placed or {"from", "to", "length"} <= found.keys() else None


def read_edge_list(table: Table, draft: Draft, decimal: str | None) -> None:
    columns = road_columns(table)
    if columns is None:
        raise InputError(
            f"{table.name} is not a road map. A list of roads needs the columns from, to and km"
            f" (or length_m), and may have kmh and oneway. {table.listing()}"
        )
    notes = draft.notes
    notes.columns |= {meaning: column.header for meaning, column in columns.items()}
    rows = _Rows(columns, draft, decimal or _decimal_mark(table, columns))
    roads = []
    for row, place in enumerate(table.places):
        try:
            roads.append(rows.road(row, place))
        except Unusable as fault:
            notes.skip(place, *fault.args)
    draft.rows = len(roads)
    listed = {(road.tail, road.head) for road in roads}
    told = "oneway" in columns or "twoway" in columns
    directed = any(tail != head and (head, tail) in listed for tail, head in listed)
    if not told:
        notes.warn(
            "Some roads are listed in both directions, so each row is taken as one direction."
            if directed
            else "No road is listed in both directions, so all are taken as two-way. A column"
            " oneway says otherwise."
        )
    for road in roads:
        draft.edge(road.tail, road.head, road.kmh, road.length_m)
        if (road.two_way if told else not directed) and (road.head, road.tail) not in listed:
            draft.edge(road.head, road.tail, road.kmh, road.length_m)


def _decimal_mark(table: Table, columns: dict[str, Column]) -> str:
    measured = [column for meaning, column in columns.items() if meaning not in ("from", "to")]
    texts = (cell for column in measured for cell in column.sample if isinstance(cell, str))
    return prevailing_mark(filter(None, map(parse_number, texts)), table.separator)


@dataclass(frozen=True)
class _Road:
    tail: str
    head: str
    length_m: float
    kmh: float
    two_way: bool


class _Rows:
    def __init__(self, columns: dict[str, Column], draft: Draft, mark: str) -> None:
        self._columns, self._draft, self._mark = columns, draft, mark
        self._unit_m = 1.0
        if length := columns.get("length"):
            units = [(name, m) for sign, name, m in _METRES if re.search(sign, length.words)]
            draft.notes.units["length"], self._unit_m = (*units, ("metres", 1.0))[0]
            if not units:
                draft.notes.warn(
                    f"{length} names no unit, so plain numbers are taken as metres. If they are"
                    " kilometres, call it km."
                )

    def road(self, row: int, place: str) -> _Road:
        cells = {meaning: column.cells[row] for meaning, column in self._columns.items()}
        tags = {"highway": str(cells.get("highway") or "road")}
        if reason := why_not_drivable(tags):
            raise Unusable(reason)
        tail, head = self._end(cells, "from", place), self._end(cells, "to", place)
        if cells.get("length", "") != "":
            length_m = self._length_m(cells["length"])
        elif tail in self._draft.places and head in self._draft.places:
            length_m = math.nan
        else:
            raise Unusable("it has no length")
        oneway = str(cells.get("oneway", "")).lower()
        if oneway == "-1":
            tail, head, oneway = head, tail, "yes"
        two_way = self._is_yes(cells["twoway"]) if "twoway" in cells else not self._is_yes(oneway)
        return _Road(tail, head, length_m, self._kmh(cells, tags, length_m), two_way)

    def _end(self, cells: dict[str, Cell], side: str, place: str) -> str:
        node = str(cells.get(side, ""))
        if cells.get(f"{side}_lat", "") != "" and cells.get(f"{side}_lon", "") != "":
            lat, lon = (self._number(cells[f"{side}_{axis}"], "place") for axis in ("lat", "lon"))
            node = node or f"{lat:.7f},{lon:.7f}"
            self._draft.place(node, lat, lon, place)
        if not node:
            raise Unusable("one of its ends is missing")
        return node

    def _length_m(self, cell: Cell) -> float:
        unit_m = self._unit_m
        if isinstance(cell, str) and (own := re.fullmatch(r"(.*\d) ?([a-z]+)", cell.lower())):
            for sign, _, metres in _METRES:
                if re.search(sign, own[2]):
                    cell, unit_m = own[1], metres
        length_m = self._number(cell, "length") * unit_m
        if not 0 <= length_m <= LONGEST_M:
            raise Unusable("its length is negative or beyond belief", quoted(cell))
        return length_m

    def _kmh(self, cells: dict[str, Cell], tags: dict[str, str], length_m: float) -> float:
        if cells.get("time", "") != "" and length_m > 0:
            header = self._columns["time"].header
            unit = duration_unit(header) or (None if header == "travel_time" else MINUTES)
            time_s = self._number(cells["time"], "time") * (unit.factor if unit else 1)
            if time_s > 0:
                return length_m * 3.6 / time_s
        if (text := str(cells.get("speed", ""))) != "":
            if stated := speed_kmh(text, unit_kmh(self._columns["speed"].words) or 1.0):
                return stated
            if parse_number(text):
                raise Unusable("its speed is not above 0, or is beyond belief", quoted(text))
        return self._draft.speed_kmh(tags | {"speed": text}, "speed")

    def _number(self, cell: Cell, what: str) -> float:
        if number := parse_number(cell):
            return number.value(self._mark)
        raise Unusable(f"its {what} is not a number", quoted(cell))

    @staticmethod
    def _is_yes(cell: Cell) -> bool:
        if (answer := yes_or_no(cell)) is None:
            raise Unusable("whether it is one-way is neither yes nor no", quoted(cell))
        return answer
