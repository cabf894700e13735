"""Delivery rounds. Their files come in one JSON body, each in base64."""

import asyncio
from collections import Counter
from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Depends, HTTPException, Response
from pydantic import BaseModel

from baylight.inputs.rounds.exports import StopRecord, geojson, stop_records
from baylight.live.controller import Controller
from baylight.live.rounds import Round, Upload
from baylight.live.rounds.upload import example_drops, example_vans
from baylight.optimizers.routing.problem import Objective
from baylight.web.api import Done, PageSize, PageStart, Running
from baylight.web.plan_map import MapLot, MapMark, MapRoute, PlanMap
from baylight.web.sheets import sheet

# Under this prefix, a body may be as large as a fleet's file.
router = APIRouter(prefix="/fleets-deliveries")


class RoundRecord(BaseModel):
    id: str
    name: str
    applied: bool
    planned_at: datetime
    objective: Objective
    vehicles: int
    deliveries: int
    """Those in the plan. Earlier plans had made `delivered` more."""
    delivered: int
    drive_km: float
    charge_kwh: float
    left_out: list[str]
    warnings: list[str]

    @classmethod
    def of(cls, controller: Controller, planned: Round) -> "RoundRecord":
        schedule = planned.schedule
        return cls(
            **planned.model_dump(include={"id", "name", "applied", "warnings"}),
            planned_at=datetime.fromtimestamp(round(planned.planned_at), controller.site.zone),
            objective=schedule.objective,
            vehicles=len(schedule.itineraries),
            deliveries=sum(len(call.deliveries) for call in schedule.calls),
            delivered=len(planned.delivered),
            drive_km=round(schedule.km, 2),
            charge_kwh=round(sum(call.charge_kwh for call in schedule.calls), 2),
            left_out=[str(refusal) for refusal in schedule.left_out],
        )


class BookedStop(StopRecord):
    """A charging stop at one of our lots has its reservation's `status`, or `proposed`."""

    status: str | None = None
    space: str | None = None
    request: str | None = None


async def _round(round_id: str, controller: Running) -> Round:
    if (planned := controller.rounds.all.get(round_id)) is None:
        raise HTTPException(404, "There is no such round.")
    return planned


NamedRound = Annotated[Round, Depends(_round)]


@router.post("")
async def submit_round(controller: Running, upload: Upload) -> RoundRecord:
    return RoundRecord.of(controller, await controller.rounds.submit(upload))


@router.get("")
async def list_rounds(controller: Running) -> list[RoundRecord]:
    records = [RoundRecord.of(controller, each) for each in controller.rounds.all.values()]
    await controller.keeper.save()
    return records


@router.get("/example-vehicles.csv")
async def example_vehicles(controller: Running) -> Response:
    return Response(example_vans(controller.site, controller.clock.now()), media_type="text/csv")


@router.get("/example-deliveries.csv")
async def example_deliveries(controller: Running) -> Response:
    return Response(example_drops(controller.site), media_type="text/csv")


@router.post("/{round_id}/apply")
async def apply_round(controller: Running, planned: NamedRound) -> RoundRecord:
    return RoundRecord.of(controller, await controller.rounds.apply(planned.id))


@router.post("/{round_id}/replan")
async def replan_round(controller: Running, planned: NamedRound, upload: Upload) -> RoundRecord:
    """From where the plan has the vehicles now, or where a new file of vehicles says they are."""
    return RoundRecord.of(controller, await controller.rounds.replan(planned.id, upload))


@router.delete("/{round_id}")
async def remove_round(controller: Running, planned: NamedRound) -> Done:
    await controller.rounds.remove(planned.id)
    return Done(detail="The round is removed, and its reservations are cancelled.")


@router.get("/{round_id}/stops")
async def list_stops(
    controller: Running, planned: NamedRound, limit: PageSize = 5000, offset: PageStart = 0
) -> list[BookedStop]:
    controller.fleets.bookings.keep_up()
    states: dict[tuple[str, float | None], dict[str, Any]] = {
        (s.vehicle, s.arrive_at): {"status": "proposed"} for s in controller.rounds.stops(planned)
    }
    for each in controller.fleets.bookings.of(planned.id):
        states[each.stop.vehicle, each.stop.arrive_at] = each.model_dump(exclude={"stop"})
    pairs = zip(
        stop_records(planned.schedule, controller.site.zone), planned.schedule.calls, strict=True
    )
    await controller.keeper.save()
    return [
        BookedStop(**dict(record), **states.get((record.vehicle, call.charge_from), {}))
        for record, call in list(pairs)[offset : offset + limit]
    ]


@router.get("/{round_id}/itineraries.csv")
async def itineraries(controller: Running, planned: NamedRound) -> Response:
    return sheet("itineraries", StopRecord, stop_records(planned.schedule, controller.site.zone))


@router.get("/{round_id}/routes.geojson")
async def routes(controller: Running, planned: NamedRound) -> dict[str, Any]:
    return await asyncio.to_thread(geojson, planned.schedule, controller.site.zone)


@router.get("/{round_id}/map")
async def draw_round(controller: Running, planned: NamedRound) -> PlanMap:
    return await asyncio.to_thread(_plan_map, controller, planned)


def _plan_map(controller: Controller, planned: Round) -> PlanMap:
    schedule, counts = planned.schedule, Counter(s.lot for s in controller.rounds.stops(planned))
    names = {lot.id: lot.name for lot in controller.site.lots}
    lots = [
        MapLot(id=site, name=names.get(site) or site, at=point, vehicles=counts[site])
        for site, point in schedule.sites.items()
        if point
    ]
    lines = [
        MapRoute(name=each.vehicle, points=each.line) for each in schedule.itineraries if each.line
    ]
    left_out = {refusal.delivery for refusal in schedule.left_out}
    marks = [
        MapMark(name=drop.id, at=(drop.place.lat, drop.place.lon), problem=drop.id in left_out)
        for drop in planned.orders.drops
        if drop.place.lat is not None and drop.place.lon is not None
    ]
    return PlanMap.of(controller, lots, lines, marks)
