"""Free spaces for entrance signs and city maps, as FIWARE's parking entities in key-values form."""

import asyncio
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Body, Depends, HTTPException
from pydantic import BaseModel
from starlette.requests import HTTPConnection
from starlette.responses import Response

from baylight.live.controller import Controller
from baylight.live.shelf import Shelf
from baylight.web.access.throttle import client_of
from baylight.web.api import NamedLot, PageSize, PageStart, Running
from baylight.web.records import local_time
from baylight_gateway.site import Lot, Space

router = APIRouter()

Entity = dict[str, Any]


class Feed(BaseModel):
    on: bool


class _Stored(BaseModel):
    version: Literal[1] = 1
    on: bool = False


def _shelf(controller: Controller) -> Shelf[_Stored]:
    return Shelf("feed", _Stored, controller.database, controller.keeper)


@router.get("/lots/{lot_id}/feed")
async def get_feed(controller: Running, lot: NamedLot) -> Feed:
    return Feed(on=(await asyncio.to_thread(_shelf(controller).get, lot.id)).on)


@router.put("/lots/{lot_id}/feed")
async def set_feed(
    controller: Running, lot: NamedLot, on: Annotated[bool, Body(embed=True)]
) -> Feed:
    """While it is on, anyone may read which of the lot's spaces are free."""
    _shelf(controller).put(lot.id, _Stored(on=on))
    await controller.keeper.save()
    return Feed(on=on)


async def _published(
    connection: HTTPConnection, controller: Running, lot_id: str, response: Response
) -> Lot:
    connection.app.state.feed_reads.spend(client_of(connection), controller.clock.monotonic())
    contact = controller.gateways.contacts.get(lot_id)
    if contact is None or not (await get_feed(controller, contact.lot)).on:
        raise HTTPException(404, "No such lot has its public feed turned on.")
    response.headers["Access-Control-Allow-Origin"] = "*"
    return contact.lot


Published = Annotated[Lot, Depends(_published)]


@router.get("/public/lots/{lot_id}")
async def off_street_parking(controller: Running, lot: Published) -> Entity:
    """The counts are left out while the lot is out of touch, so that a sign can go dark."""
    entity = _entity(controller, "OffStreetParking", lot) | {
        "name": lot.name or lot.id,
        "totalSpotNumber": len(lot.spaces),
    }
    if not controller.gateways.contacts[lot.id].online:
        return entity
    census = controller.book.census(lot)
    taken = census["occupied"] + census["reserved"]
    return entity | {"availableSpotNumber": census["free"], "occupiedSpotNumber": taken}


@router.get("/public/lots/{lot_id}/spots")
async def parking_spots(
    controller: Running, lot: Published, limit: PageSize = 1000, offset: PageStart = 0
) -> list[Entity]:
    """FIWARE has no word for a reserved space, so it is `occupied`."""
    return [
        _entity(controller, "ParkingSpot", space)
        | {
            "name": space.id,
            "status": controller.book.state(space.id).replace("reserved", "occupied"),
            "category": ["offStreet"],
            "refParkingSite": _urn("OffStreetParking", lot),
            "width": space.row.width_m,
        }
        for space in [*lot.spaces.values()][offset : offset + limit]
    ]


def _entity(controller: Controller, kind: str, place: Lot | Space) -> Entity:
    return {
        "id": _urn(kind, place),
        "type": kind,
        "location": {"type": "Point", "coordinates": [round(place.lon, 7), round(place.lat, 7)]},
        "dateModified": local_time(controller, controller.clock.now()),
    }


def _urn(kind: str, place: Lot | Space) -> str:
    return f"urn:ngsi-ld:{kind}:{place.id}"
