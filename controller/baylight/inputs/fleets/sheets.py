"""A table with a row for each vehicle."""

from baylight.inputs.fleets.model import Vehicle
from baylight.inputs.reading import Notes, Unusable
from baylight.inputs.sheets.moments import Moments
from baylight.inputs.sheets.rows import TEXTS, Layout, Row, read_rows
from baylight.inputs.tables.table import Table
from baylight.inputs.values.cells import quoted, yes_or_no

_FROM, _TO = "((start|from|origin|position) )?", "(return|end|to|destination|back) "
_LON, _PERCENT = r"(lon|lng|long|longitude)", "( percent)?"
_SOC = "(soc|so c|state of charge|charge)"
_HEADERS = {
    "id": r"(vehicle|car)( id| name)?|id|name|plate|registration",
    "lat": rf"{_FROM}lat(itude)?",
    "lon": rf"{_FROM}{_LON}",
    "return_lat": rf"{_TO}lat(itude)?",
    "return_lon": rf"{_TO}{_LON}",
    "battery_kwh": r"(battery( capacity| size)?|capacity)( kwh)?",
    "soc": rf"((start|initial|current) )?{_SOC}{_PERCENT}",
    "target_soc": rf"((target|required|wanted|final|end)( {_SOC})?|{_SOC} target){_PERCENT}",
    "kwh_per_km": r"(consumption )?kwh( per)? km",
    "charge_kw": r"(max )?(charge|charging|charger|power)( power)? kw",
    "efficiency": rf"(charging )?efficiency{_PERCENT}",
    "max_km": r"max(imum)?( distance)? km",
    "min_stay_minutes": r"min(imum)? stay min(utes)?",
    "parked_at": r"parked( at)?",
    "id_tag": r"id tag|card|rfid",
    "may_discharge": r"may discharge|v2 ?g( consent)?",
    "floor_percent": rf"(v2 ?g )?floor( soc)?{_PERCENT}",
}
_TIMES = {
    "free_from": r"(free|available|idle)( from| at)?|from|start( time)?",
    "back_by": r"(back|return|needed|due)( by| at| time)?|(available |free )?until|to|end( time)?",
}
_NEEDED = ("lat", "lon", "free_from", "back_by")
_LAYOUT = Layout(_HEADERS, _TIMES, needed=[(meaning,) for meaning in _NEEDED])


def is_fleet(table: Table) -> bool:
    return _LAYOUT.suits(table)


def vehicles_in(table: Table, moments: Moments, notes: Notes) -> list[Vehicle]:
    vehicles = read_rows(table, _LAYOUT, moments, _vehicle, notes)
    notes.require(len(vehicles))
    return vehicles


def _vehicle(row: Row) -> Vehicle:
    cells, needed = row.cells, [*_NEEDED]
    if cells.keys() & {"soc", "target_soc"}:
        needed += ["soc", "battery_kwh"]
    if cells.keys() & {"return_lat", "return_lon"}:
        needed += ["return_lat", "return_lon"]
    if missing := [meaning for meaning in needed if meaning not in cells]:
        raise Unusable(f"{missing[0]} is missing")
    free_from, back_by = row.moments.span(cells["free_from"], cells["back_by"])
    amounts = row.amounts(*(m for m in _HEADERS if m not in (*TEXTS, "may_discharge")))
    if (may_discharge := yes_or_no(cells.get("may_discharge", ""))) is None:
        raise Unusable(f"may_discharge must be yes or no, not {quoted(cells['may_discharge'])}")
    return Vehicle(
        id=row.text("id") or row.place,
        free_from=free_from,
        back_by=back_by,
        parked_at=row.text("parked_at"),
        id_tag=row.text("id_tag"),
        may_discharge=may_discharge,
        **{"return_lat": amounts["lat"], "return_lon": amounts["lon"]} | amounts,
    )
