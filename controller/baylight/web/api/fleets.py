"""Fleets. A fleet's file is sent as the request's body, just as it is."""

import asyncio
from collections import Counter
from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response
from pydantic import BaseModel

from baylight.live.controller import Controller
from baylight.live.fleets import Booking, Fleet
from baylight.live.fleets.drawing import trip_lines
from baylight.live.fleets.upload import example_csv
from baylight.web.access.audit import printable
from baylight.web.api import Done, PageSize, PageStart, Running
from baylight.web.plan_map import MapLot, MapMark, MapRoute, PlanMap
from baylight.web.records import local_time

router = APIRouter(prefix="/fleets")

MAX_NAME_CHARS = 120
_FILE_BODY = {"requestBody": {"required": True, "content": {"application/octet-stream": {}}}}


class FleetRecord(BaseModel):
    id: str
    name: str
    applied: bool
    planned_at: datetime
    vehicles: int
    placed: int
    parked_hours: float
    drive_km: float
    charge_kwh: float
    warnings: list[str]

    @classmethod
    def of(cls, controller: Controller, fleet: Fleet) -> "FleetRecord":
        stops = [trip.stop for trip in fleet.trips.values()]
        short = [f"The demand of {lot} is not met in full." for lot in fleet.short_lots]
        return cls(
            **fleet.model_dump(include={"id", "name", "applied"}),
            planned_at=datetime.fromtimestamp(round(fleet.planned_at), controller.site.zone),
            vehicles=len(fleet.vehicles),
            placed=len(stops),
            parked_hours=round(sum(stop.leave_at - stop.arrive_at for stop in stops) / 3600, 2),
            drive_km=round(sum(trip.drive_km for trip in fleet.trips.values()), 2),
            charge_kwh=round(sum(stop.need_kwh for stop in stops), 2),
            warnings=fleet.warnings + short,
        )


class VehicleRecord(BaseModel):
    id: str
    status: str
    """`unplaced`, `proposed`, `planned`, or its request's."""
    reason: str | None = None
    lot: str | None = None
    space: str | None = None
    request: str | None = None
    set_off_at: datetime | None = None
    arrive_at: datetime | None = None
    leave_at: datetime | None = None
    back_at: datetime | None = None
    drive_km: float | None = None
    charge_kwh: float | None = None


async def _fleet(fleet_id: str, controller: Running) -> Fleet:
    if (fleet := controller.fleets.all.get(fleet_id)) is None:
        raise HTTPException(404, "There is no such fleet.")
    return fleet


async def _file_name(name: Annotated[str, Query(max_length=2000)] = "") -> str:
    return printable(name[:MAX_NAME_CHARS]).strip() or "The fleet's file"


NamedFleet = Annotated[Fleet, Depends(_fleet)]
FileName = Annotated[str, Depends(_file_name)]


@router.post("", openapi_extra=_FILE_BODY)
async def submit_fleet(
    controller: Running, request: Request, name: FileName, apply: bool = False
) -> FleetRecord:
    fleet = await controller.fleets.submit(name, await request.body())
    return FleetRecord.of(controller, await controller.fleets.apply(fleet.id) if apply else fleet)


@router.get("")
async def list_fleets(controller: Running) -> list[FleetRecord]:
    records = [FleetRecord.of(controller, fleet) for fleet in controller.fleets.all.values()]
    await controller.keeper.save()
    return records


@router.get("/example.csv")
async def example_file(controller: Running) -> Response:
    """A few vehicles near the lots, free from now."""
    return Response(example_csv(controller.site, controller.clock.now()), media_type="text/csv")


@router.get("/{fleet_id}")
async def read_fleet(controller: Running, fleet: NamedFleet) -> FleetRecord:
    await controller.keeper.save()
    return FleetRecord.of(controller, fleet)


@router.post("/{fleet_id}/apply")
async def apply_fleet(controller: Running, fleet: NamedFleet) -> FleetRecord:
    return FleetRecord.of(controller, await controller.fleets.apply(fleet.id))


@router.delete("/{fleet_id}")
async def remove_fleet(controller: Running, fleet: NamedFleet) -> Done:
    await controller.fleets.remove(fleet.id)
    return Done(detail="The fleet is removed, and its reservations are cancelled.")


@router.get("/{fleet_id}/vehicles")
async def list_vehicles(
    controller: Running, fleet: NamedFleet, limit: PageSize = 5000, offset: PageStart = 0
) -> list[VehicleRecord]:
    """Those without a place come first."""
    controller.fleets.bookings.keep_up()
    bookings = {each.stop.vehicle: each for each in controller.fleets.bookings.of(fleet.id)}
    names = sorted(fleet.vehicles, key=lambda name: name in fleet.trips)[offset : offset + limit]
    records = [_vehicle(controller, fleet, name, bookings.get(name)) for name in names]
    await controller.keeper.save()
    return records


@router.post("/{fleet_id}/vehicles", openapi_extra=_FILE_BODY)
async def add_or_change_vehicles(
    controller: Running, fleet: NamedFleet, request: Request, name: FileName
) -> FleetRecord:
    amended = await controller.fleets.amend(fleet.id, name, await request.body())
    return FleetRecord.of(controller, amended)


@router.delete("/{fleet_id}/vehicles/{vehicle_id:path}")
async def withdraw_vehicle(controller: Running, fleet: NamedFleet, vehicle_id: str) -> FleetRecord:
    if vehicle_id not in fleet.vehicles:
        raise HTTPException(404, "The fleet has no such vehicle.")
    return FleetRecord.of(controller, await controller.fleets.withdraw(fleet.id, vehicle_id))


@router.get("/{fleet_id}/map")
async def draw_plan(controller: Running, fleet: NamedFleet) -> PlanMap:
    return await asyncio.to_thread(_plan_map, controller, fleet)


def _vehicle(
    controller: Controller, fleet: Fleet, name: str, booking: Booking | None
) -> VehicleRecord:
    if (trip := fleet.trips.get(name)) is None:
        return VehicleRecord(id=name, status="unplaced", reason=fleet.unplaced.get(name))
    stop = trip.stop
    request = controller.book.requests.get(booking.request or "") if booking else None
    return VehicleRecord(
        id=name,
        status=booking.status if booking else "proposed",
        reason=request.reason if request else None,
        lot=stop.lot,
        space=booking.space if booking else None,
        request=booking.request if booking else None,
        set_off_at=local_time(controller, trip.set_off_at),
        arrive_at=local_time(controller, stop.arrive_at),
        leave_at=local_time(controller, stop.leave_at),
        back_at=local_time(controller, trip.back_at),
        drive_km=trip.drive_km,
        charge_kwh=stop.need_kwh,
    )


def _plan_map(controller: Controller, fleet: Fleet) -> PlanMap:
    site, roads = controller.site, controller.book.catalogue.roads
    counts = Counter(trip.stop.lot for trip in fleet.trips.values())
    lots = [
        MapLot(id=lot.id, name=lot.name or lot.id, at=(lot.lat, lot.lon), vehicles=counts[lot.id])
        for lot in site.lots
    ]
    routes = [
        MapRoute(name=name, lot=fleet.trips[name].stop.lot, points=points)
        for name, points in trip_lines(site, roads, fleet).items()
    ]
    left_out = (fleet.vehicles[name] for name in fleet.unplaced)
    marks = [MapMark(name=each.id, at=(each.lat, each.lon), problem=True) for each in left_out]
    return PlanMap.of(controller, lots, routes, marks)
