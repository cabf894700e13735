"""A parking problem as users have it: a JSON file of places, clock times and charges."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from baylight.inputs.document import Document
from baylight.inputs.fleets.formulation import Formulation
from baylight.inputs.fleets.model import Facility, Horizon, Vehicle
from baylight.inputs.fleets.sheets import is_fleet, vehicles_in
from baylight.inputs.fleets.streets import Streets
from baylight.inputs.reading import Notes, Unusable
from baylight.inputs.roads import read_roads
from baylight.inputs.sheets.moments import Moments
from baylight.inputs.tables.records import json_tables
from baylight.inputs.values.cells import quoted
from baylight.inputs.zones import zone_named
from baylight.optimizers.errors import BadProblem
from baylight.optimizers.fields import build, require_range, require_unique
from baylight.optimizers.parking.problem import require_size

T = TypeVar("T")


@dataclass(frozen=True)
class Period:
    """When a facility needs vehicles for V2G."""

    start: str = field(metadata={"key": "from"})
    until: str
    vehicles: int

    def __post_init__(self) -> None:
        require_range(self, "vehicles", low=0)


@dataclass(frozen=True)
class _Facility:
    id: str
    lat: float
    lon: float
    capacity: int
    charger_kw: float = 11.0
    demand: tuple[Period, ...] = ()

    def __post_init__(self) -> None:
        require_range(self, "lat", low=-90, high=90)
        require_range(self, "lon", low=-180, high=180)
        require_range(self, "capacity", "charger_kw", low=0)


@dataclass(frozen=True)
class _File:
    facilities: tuple[_Facility, ...]
    timezone: str = "UTC"
    start: str | None = None
    slot_minutes: float = 5.0
    contiguous: bool = True
    map: str | None = None
    speed_kmh: float = 30.0

    def __post_init__(self) -> None:
        require_range(self, "slot_minutes", low=0.1, high=1440)
        require_range(self, "speed_kmh", low=1, high=300)
        require_unique("facilities", (facility.id for facility in self.facilities))
        if not self.facilities:
            raise BadProblem("facilities is empty.")


@dataclass(frozen=True)
class ParkingFile:
    formulation: Formulation
    moments: Moments
    """Reads a time of day as the first after the plan's start."""
    warnings: list[str]


def has_places(value: object) -> bool:
    """Otherwise it is in slots already."""
    if not isinstance(value, Mapping) or "slots" in value:
        return False
    facilities = value.get("facilities")
    return isinstance(facilities, list) and any(
        isinstance(each, Mapping) and "lat" in each for each in facilities
    )


def parking_file(path: Path, value: Any, start: float | None = None) -> ParkingFile:
    """Other files are named relative to this one. `start` is that of an earlier plan."""
    file = build(_File, value)
    if (zone := zone_named(file.timezone)) is None:
        raise BadProblem(f"timezone must be like Europe/Oslo, not {quoted(file.timezone)}.")
    moments = Moments(zone, start or time.time(), rolling=False)
    if file.start is not None:
        start = start or timed("start", moments.instant, file.start)
        moments = Moments(zone, start)
    vehicles, notes = _vehicles(path, value.get("vehicles"), moments)
    if start is None:
        start = min(vehicle.free_from for vehicle in vehicles)
    end = max(vehicle.back_by for vehicle in vehicles)
    horizon = Horizon.covering(start, end, 60 * file.slot_minutes)
    require_size(len(vehicles), len(file.facilities), horizon.slots)
    moments = replace(moments, now=start, rolling=True)
    facilities = [_facility(each, horizon, moments, notes) for each in file.facilities]
    streets = Streets(read_roads(path.parent / file.map) if file.map else None, file.speed_kmh)
    formulation = Formulation(vehicles, facilities, horizon, streets, contiguous=file.contiguous)
    return ParkingFile(formulation, moments, notes.warnings)


def timed(place: str, read: Callable[..., T], *cells: str) -> T:
    try:
        return read(*cells)
    except Unusable as fault:
        raise BadProblem(f"{place}: {fault}.") from None


def _vehicles(path: Path, given: object, moments: Moments) -> tuple[list[Vehicle], Notes]:
    if isinstance(given, str):
        table, notes = Document(path.parent / given).table(is_fleet)
    elif isinstance(given, list) and given and all(isinstance(each, dict) for each in given):
        notes = Notes(f"{path}, vehicles")
        table = json_tables(notes.name, given)[0]
    else:
        raise BadProblem("vehicles must be a list of vehicles, or the name of a table of them.")
    return vehicles_in(table, moments, notes), notes


def _facility(given: _Facility, horizon: Horizon, moments: Moments, notes: Notes) -> Facility:
    demand = np.zeros(horizon.slots, np.int64)
    for number, period in enumerate(given.demand):
        place = f"facility {quoted(given.id)}, demand[{number}]"
        start, end = timed(place, moments.span, period.start, period.until)
        slots = horizon.touched(start, end)
        demand[slots] = np.maximum(demand[slots], period.vehicles)
        if start < horizon.start or end > horizon.at(horizon.slots):
            notes.warn(f"The {place} reaches outside the time planned. That part is left out.")
    capacity = np.full(horizon.slots, given.capacity)
    return Facility(given.id, given.lat, given.lon, given.charger_kw, capacity, demand)
