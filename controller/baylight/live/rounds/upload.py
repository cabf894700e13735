"""Reading an operator's files into orders."""

import math
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path
from typing import TypeVar

from baylight.inputs.document import Document
from baylight.inputs.rounds.model import Drop, Orders, Van
from baylight.inputs.rounds.sheets import read_drops, read_stations, read_traffic, read_vans
from baylight.inputs.sheets.moments import Moments
from baylight.live.rounds.model import File, Upload
from baylight_gateway.errors import InputError
from baylight_gateway.site import Site
from baylight_gateway.site.geography import to_degrees

Entry = TypeVar("Entry", Van, Drop)

MOST_VANS, MOST_DROPS, MOST_HOURS = 300, 2000, 48


def document(file: File) -> Document:
    return Document(Path(file.shown_name), data=file.data)


def amended(orders: Orders, upload: Upload, moments: Moments) -> tuple[Orders, set[str]]:
    """Vehicles and deliveries are added, or replace those with their ids. Other files replace all.

    Also gives the vehicles that the upload reports on.
    """
    warnings: list[str] = []
    reported = read_vans(document(upload.vehicles), moments, warnings) if upload.vehicles else []
    vans, drops = _merged(orders.vans, reported), orders.drops
    stations, traffic = orders.stations, orders.traffic
    if upload.deliveries:
        drops = _merged(drops, read_drops(document(upload.deliveries), moments, vans, warnings))
    if upload.sites:
        stations = tuple(read_stations(document(upload.sites), moments, vans, warnings))
    if upload.traffic:
        traffic = tuple(read_traffic(document(upload.traffic), moments, warnings))
    if len(vans) > MOST_VANS or len(drops) > MOST_DROPS:
        raise InputError(f"The limit is {MOST_VANS} vehicles and {MOST_DROPS:,} deliveries.")
    if all(van.back_by <= moments.now for van in vans):
        raise InputError("Every vehicle's back_by has passed. Check the dates.")
    if any(van.back_by > moments.now + MOST_HOURS * 3600 for van in vans):
        raise InputError(
            f"A vehicle is due back over {MOST_HOURS} hours from now, which is the limit."
        )
    merged = Orders(
        vans=vans, drops=drops, stations=stations, traffic=traffic, warnings=tuple(warnings)
    )
    return merged, {van.id for van in reported}


def _merged(old: Iterable[Entry], new: Iterable[Entry]) -> tuple[Entry, ...]:
    return tuple({entry.id: entry for entries in (old, new) for entry in entries}.values())


def example_vans(site: Site, now: float) -> str:
    """Two of the three are too low to do their rounds without charging."""
    lines = [
        "vehicle,start,free_from,back_by,battery_kwh,soc,reserve,kwh_per_km,charge_kw,capacity"
    ]
    times = ",".join(
        f"{datetime.fromtimestamp(now + s, site.zone):%Y-%m-%d %H:%M}" for s in (0, 14_400)
    )
    for n, soc in enumerate((10, 10, 80)):
        lines.append(
            f"van-{n + 1},{site.lots[n % len(site.lots)].id},{times},50,{soc},10,0.4,11,100"
        )
    return "\n".join(lines) + "\n"


def example_drops(site: Site) -> str:
    lines, lot = ["delivery,lat,lon,service_min,load"], site.lots[0]
    for n in range(9):
        away_m, bearing = 200 + 30 * n, 2.4 * n
        lat, lon = to_degrees(
            (lot.lat, lot.lon), away_m * math.sin(bearing), away_m * math.cos(bearing)
        )
        lines.append(f"order-{n + 1},{lat:.5f},{lon:.5f},10,30")
    return "\n".join(lines) + "\n"
