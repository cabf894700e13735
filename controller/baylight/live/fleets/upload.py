"""Reading the file that an operator sends: CSV, XLSX or JSON."""

import math
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from baylight.inputs.document import Document
from baylight.inputs.fleets.model import Vehicle
from baylight.inputs.fleets.parking_file import Period, timed
from baylight.inputs.fleets.sheets import is_fleet, vehicles_in
from baylight.inputs.sheets.moments import Moments
from baylight.inputs.values.cells import quoted
from baylight.live.fleets.fleet import Demand
from baylight.optimizers.errors import BadProblem
from baylight.optimizers.fields import build
from baylight_gateway.errors import InputError
from baylight_gateway.site import Site
from baylight_gateway.site.geography import to_degrees

MAX_VEHICLES = 5000
MAX_PERIODS = 1000
MAX_AHEAD_DAYS = 7


@dataclass(frozen=True)
class Upload:
    vehicles: dict[str, Vehicle]
    demand: list[Demand]
    warnings: list[str]


@dataclass(frozen=True)
class _LotPeriod(Period):
    lot: str


@dataclass(frozen=True)
class _Wanted:
    demand: tuple[_LotPeriod, ...] = ()


def read_upload(name: str, data: bytes, moments: Moments, lots: list[str]) -> Upload:
    """`name` only ever appears in messages."""
    document = Document(Path(name), data=data)
    table, notes = document.table(is_fleet)
    if len(table.places) > MAX_VEHICLES:
        raise InputError(f"{name} is past the limit of {MAX_VEHICLES:,} vehicles. Split it.")
    vehicles = vehicles_in(table, moments, notes)
    for vehicle in vehicles:
        if vehicle.parked_at is not None:
            cause = "has parked_at, which a live lot learns from its sensors. Leave it out"
        elif vehicle.back_by > moments.now + MAX_AHEAD_DAYS * 86_400:
            cause = f"is due back more than {MAX_AHEAD_DAYS} days from now, which is the limit"
        else:
            continue
        raise InputError(f"{name}: vehicle {quoted(vehicle.id)} {cause}.")
    if all(vehicle.back_by <= moments.now for vehicle in vehicles):
        raise InputError(f"{name}: every vehicle's back_by has passed. Check the dates.")
    try:
        demand = _demand(document.json if isinstance(document.json, dict) else {}, moments, lots)
    except BadProblem as error:
        raise InputError(f"{name}: {error}") from None
    return Upload({vehicle.id: vehicle for vehicle in vehicles}, demand, notes.warnings)


def example_csv(site: Site, now: float) -> str:
    lines = ["vehicle,lat,lon,free_from,back_by,battery_kwh,soc,target_soc,may_discharge"]
    for n in range(6):
        lot, bearing = site.lots[n % len(site.lots)], 2.4 * n
        lat, lon = to_degrees((lot.lat, lot.lon), 400 * math.sin(bearing), 400 * math.cos(bearing))
        moments = now + 900 * n, now + 3600 * (6 + n)
        times = ",".join(
            f"{datetime.fromtimestamp(at, site.zone):%Y-%m-%d %H:%M}" for at in moments
        )
        lines.append(f"van-{n + 1},{lat:.5f},{lon:.5f},{times},60,{45 + 8 * n},70,no")
    return "\n".join(lines) + "\n"


def _demand(value: object, moments: Moments, lots: list[str]) -> list[Demand]:
    periods, demand = build(_Wanted, value).demand, []
    if len(periods) > MAX_PERIODS:
        raise BadProblem(f"demand is past the limit of {MAX_PERIODS:,} periods.")
    for number, period in enumerate(periods):
        if period.lot not in lots:
            raise BadProblem(f"demand[{number}]: there is no lot {quoted(period.lot)}.")
        start, end = timed(f"demand[{number}]", moments.span, period.start, period.until)
        demand.append(Demand(lot=period.lot, start=start, end=end, vehicles=period.vehicles))
    return demand
