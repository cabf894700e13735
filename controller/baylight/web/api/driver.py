"""The routes of the driver's page. They need no account: each request has a token of its own."""

import asyncio
import secrets
from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException
from pydantic import BaseModel
from starlette.requests import HTTPConnection

from baylight.live.reservations import Request
from baylight.live.sessions import Session
from baylight.store import queries
from baylight.web.access.guard import bearer
from baylight.web.access.signing import hashed_token
from baylight.web.access.throttle import client_of
from baylight.web.api import NamedLot, Running
from baylight.web.api.actions import (
    NewRequest,
    find_request,
    open_request,
    request_routes,
)
from baylight.web.api.repeats import Names, drivers_names, made_before
from baylight.web.records import Place, RequestRecord, SessionRecord, local_time
from baylight_gateway.site import Site


async def _within_rate(connection: HTTPConnection, controller: Running) -> None:
    connection.app.state.calls.spend(client_of(connection), controller.clock.monotonic())


router = APIRouter(prefix="/driver", dependencies=[Depends(_within_rate)])


class PublicLot(BaseModel):
    id: str
    name: str
    lat: float
    lon: float
    plugs: list[str]
    all_chargers: bool
    can_discharge: bool


class PublicSite(BaseModel):
    name: str
    now: datetime | None
    currency: str
    sell_per_kwh: float
    erase_after_hours: float
    lots: list[PublicLot]


class Ticket(RequestRecord):
    token: str
    """Shown only to whoever asked. It opens this request, and nothing else."""


class Quote(BaseModel):
    kwh: float | None


@router.get("/site")
async def public_site(connection: HTTPConnection, controller: Running) -> PublicSite:
    site: Site = connection.app.state.whole_site
    return PublicSite(
        name=site.name,
        now=local_time(controller, controller.clock.now()),
        currency=site.currency,
        sell_per_kwh=controller.plans.in_force.tariff.sell_per_kwh,
        erase_after_hours=site.reservations.erase_after_hours,
        lots=[
            PublicLot(
                id=lot.id,
                name=lot.name or lot.id,
                lat=lot.lat,
                lon=lot.lon,
                plugs=sorted({charger.plug for charger in lot.chargers}),
                all_chargers=len(lot.charger_at) == len(lot.spaces),
                can_discharge=bool(site.regulation) and any(c.can_discharge for c in lot.chargers),
            )
            for lot in site.lots
        ],
    )


@router.get("/lots/{lot_id}/layout")
async def layout(lot: NamedLot) -> list[Place]:
    return [Place.at(space) for space in lot.spaces.values()]


@router.post("/requests")
async def ask(
    connection: HTTPConnection,
    controller: Running,
    body: NewRequest,
    names: Annotated[Names | None, Depends(drivers_names)],
) -> Ticket:
    request_id, token = names or (None, secrets.token_urlsafe(24))
    if record := await made_before(controller, names):
        return Ticket(**dict(record), token=token)
    client, allowed = client_of(connection), controller.site.reservations.client_open_requests
    connection.app.state.asks.spend(client, controller.clock.monotonic())
    requests = controller.book.requests.values()
    if sum(each.client == client and each.status != "parked" for each in requests) >= allowed:
        raise HTTPException(429, f"You may have {allowed} open requests. Cancel one first.")
    record = await open_request(controller, body, client, hashed_token(token), request_id)
    return Ticket(**dict(record), token=token)


async def _by_token(connection: HTTPConnection, controller: Running) -> Request:
    request = await find_request(controller, "token_hash", hashed_token(bearer(connection) or ""))
    if request is None:
        raise HTTPException(401, "This token opens no request.", {"WWW-Authenticate": "Bearer"})
    return request


Mine = Annotated[Request, Depends(_by_token)]


@router.get("/request/session")
async def my_session(controller: Running, request: Mine) -> SessionRecord | None:
    row = await asyncio.to_thread(queries.last_session_of, controller.database, request.id)
    return None if row is None else SessionRecord.of(controller, Session(**row))


@router.get("/request/quote")
async def my_quote(connection: HTTPConnection, controller: Running, request: Mine) -> Quote:
    """How much of the charge asked for could be promised, were the car to plug in now."""
    space = controller.site.spaces.get(request.space or request.offer or "")
    need_kwh = request.wishes.need_kwh
    if space is None or space.charger is None or not need_kwh or request.ended_at is not None:
        return Quote(kwh=None)
    connection.app.state.quotes.spend(client_of(connection), controller.clock.monotonic())
    leave_at = request.leave_at or controller.clock.now() + request.wishes.stay_hours * 3600
    lot = controller.site.lot(space.lot)
    return Quote(kwh=await controller.plans.quote(lot, space.id, leave_at, need_kwh))


router.include_router(request_routes(_by_token), prefix="/request")
