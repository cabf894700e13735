"""The files that `baylight route` reads and writes."""

import json
import sys
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from functools import partial
from pathlib import Path
from zoneinfo import ZoneInfo

from pydantic import BaseModel, ValidationError

from baylight.inputs.document import Document
from baylight.inputs.generation import Generation, read_generation
from baylight.inputs.options import ReadOptions
from baylight.inputs.reading import Unusable
from baylight.inputs.roads import Roads, read_roads
from baylight.inputs.rounds.exports import StopRecord, geojson, stop_records
from baylight.inputs.rounds.formulation import Formulation, formulate
from baylight.inputs.rounds.itineraries import Schedule
from baylight.inputs.rounds.model import Orders, Station, Van
from baylight.inputs.rounds.planning import SeriesSurplus
from baylight.inputs.rounds.progress import delivered, remaining
from baylight.inputs.rounds.sheets import read_drops, read_stations, read_traffic, read_vans
from baylight.inputs.sheets.moments import Moments
from baylight.inputs.text import read_json
from baylight.inputs.values.stamps import FIRST_YEAR, LAST_YEAR
from baylight.inputs.zones import zone_from_flag
from baylight.optimizers.routing.problem import Objective
from baylight.simulation.schedule_page import write_report
from baylight.web.sheets import sheet_bytes
from baylight_gateway.errors import InputError

_USUAL_START = time(8)


@dataclass(frozen=True)
class Files:
    vehicles: Path
    deliveries: Path
    map: Path
    sites: Path | None
    generation: list[str]
    traffic: Path | None
    resume: Path | None
    out: Path


class Saved(BaseModel):
    """plan.json. `delivered` is what earlier plans had done when this one was made."""

    schedule: Schedule
    zone: str
    day_at: float
    delivered: list[str]


@dataclass(frozen=True)
class Work:
    formulation: Formulation
    roads: Roads
    zone: ZoneInfo
    day_at: float
    delivered: list[str]
    warnings: tuple[str, ...]


def read_work(
    files: Files,
    objective: Objective,
    slot_minutes: float,
    day: str | None,
    reading: ReadOptions,
    at: str | None,
) -> Work:
    if not 0.25 <= slot_minutes <= 120:
        raise InputError(f"--slot-minutes must be from 0.25 to 120, not {slot_minutes:g}.")
    if (files.resume is None) != (at is None):
        raise InputError("--resume and --at go together: the plan, and how far it was followed.")
    if files.out.exists() and not files.out.is_dir():
        raise InputError(f"{files.out}: --out must name a folder.")
    saved = _saved(files.resume) if files.resume else None
    zone = reading.zone or zone_from_flag(saved.zone if saved else "UTC")
    moments = Moments(
        zone, saved.day_at if saved and not day else _start_of(day, zone), False, reading.date_order
    )
    warnings: list[str] = []
    series = _series(files.generation, reading, zone, warnings)
    orders, now, done = _orders(files, moments, reading, series, warnings), 0.0, []
    if saved and at:
        try:
            now = Moments(zone, saved.schedule.start_at - saved.schedule.start_at % 60).instant(at)
        except Unusable as fault:
            raise InputError(f"--at: {fault}.") from None
        if all(van.back_by <= now for van in orders.vans):
            raise InputError(f"--at {at} is not within the plan's day.")
        done = [*saved.delivered, *delivered(saved.schedule, now)]
        orders = remaining(orders, saved.schedule, now, (), saved.delivered)
    roads = read_roads(files.map)
    formulation = formulate(orders, roads, SeriesSurplus(series), objective, slot_minutes, now)
    ends = max(van.back_by for van in orders.vans)
    warnings += filter(
        None, (each.gap_warning(formulation.start_s, ends) for each in series.values())
    )
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    return Work(formulation, roads, zone, moments.now, done, tuple(warnings))


def write_results(out: Path, work: Work, schedule: Schedule) -> None:
    out.mkdir(parents=True, exist_ok=True)
    saved = Saved(
        schedule=schedule, zone=work.zone.key, day_at=work.day_at, delivered=work.delivered
    )
    (out / "plan.json").write_text(saved.model_dump_json(), encoding="utf-8")
    (out / "itineraries.csv").write_bytes(
        sheet_bytes(StopRecord, stop_records(schedule, work.zone))
    )
    (out / "routes.geojson").write_text(json.dumps(geojson(schedule, work.zone)), encoding="utf-8")
    write_report(out / "report.html", schedule, work.roads, work.zone, work.warnings)
    print(
        f"Wrote report.html, itineraries.csv, routes.geojson and plan.json in {out}.",
        file=sys.stderr,
    )


def _orders(
    files: Files,
    moments: Moments,
    reading: ReadOptions,
    series: dict[str, Generation],
    warnings: list[str],
) -> Orders:
    opened = partial(Document, options=ReadOptions(encoding=reading.encoding))
    vans = read_vans(opened(files.vehicles), moments, warnings)
    drops = read_drops(opened(files.deliveries), moments, vans, warnings)
    if files.sites:
        stations = read_stations(opened(files.sites), moments, vans, warnings)
    else:
        stations = _usual_stations(vans, bool(series), warnings)
    generators = {station.id for station in stations if station.generates}
    for name in series:
        if not generators or (name and name not in generators):
            raise InputError(f"--generation: the sites have no generator {name}".rstrip() + ".")
    traffic = read_traffic(opened(files.traffic), moments, warnings) if files.traffic else []
    return Orders(
        vans=tuple(vans), drops=tuple(drops), stations=tuple(stations), traffic=tuple(traffic)
    )


def _usual_stations(vans: list[Van], generating: bool, warnings: list[str]) -> list[Station]:
    starts = dict.fromkeys(van.start for van in vans)
    stations = [Station(id=f"depot {n}", place=place) for n, place in enumerate(starts, 1)]
    also = ", and the generator is at the first" if generating else ""
    warnings.append(f"With no --sites, each vehicle's start is a depot{also}.")
    return [Station(id="generator", place=vans[0].start, generates=True)] * generating + stations


def _series(
    flags: list[str], reading: ReadOptions, zone: ZoneInfo, warnings: list[str]
) -> dict[str, Generation]:
    series = {}
    for flag in flags:
        site, _, path = ("", "", flag) if Path(flag).exists() else flag.rpartition("=")
        if site in series:
            raise InputError(f"--generation {flag}: give each file's site, like roof={path}.")
        series[site] = read_generation(Path(path), replace(reading, zone=None), zone)
        warnings += [f"{path}: {warning}" for warning in series[site].reading.warnings]
    return series


def _start_of(day: str | None, zone: ZoneInfo) -> float:
    try:
        chosen = date.fromisoformat(day) if day else datetime.now(zone).date()
    except ValueError:
        raise InputError(f"--day {day}: write it like 2027-03-01.") from None
    if not FIRST_YEAR <= chosen.year <= LAST_YEAR:
        raise InputError(f"--day {day}: the year must be from {FIRST_YEAR} to {LAST_YEAR}.")
    return datetime.combine(chosen, _USUAL_START, zone).timestamp()


def _saved(path: Path) -> Saved:
    try:
        return Saved.model_validate(read_json(path))
    except ValidationError:
        raise InputError(f"{path} is not a plan.json that this baylight route wrote.") from None
