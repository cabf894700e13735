"""What can be done with a request. Operators and drivers get the same routes, found differently."""

import asyncio
import secrets
from collections.abc import Awaitable, Callable
from typing import Annotated, Any

from fastapi import APIRouter, Body, Depends, HTTPException

from baylight.live import request_rows
from baylight.live.controller import Controller
from baylight.live.keeper import NotSaved
from baylight.live.reservations import Conflict, Point, Request, Wishes
from baylight.live.reservations.request import MAX_STAY_HOURS
from baylight.store import queries
from baylight.web.api import Running
from baylight.web.records import RequestRecord
from baylight_gateway.errors import InputError

MAX_OPEN_REQUESTS = 20_000

SpaceChoice = Annotated[str | None, Body(embed=True, max_length=40)]


class NewRequest(Wishes, Point):
    model_config = Wishes.model_config


async def open_request(
    controller: Controller,
    body: NewRequest,
    client: str | None = None,
    token_hash: str | None = None,
    request_id: str | None = None,
) -> RequestRecord:
    """`request_id` is for one that its client can ask for again."""
    if len(controller.book.requests) >= MAX_OPEN_REQUESTS:
        raise HTTPException(429, f"{MAX_OPEN_REQUESTS} requests are open, which is the limit.")
    wishes = _wishes(controller, {}, body.model_dump(exclude={"lat", "lon"}, exclude_unset=True))
    position = Point(lat=body.lat, lon=body.lon)
    now = controller.clock.now()
    request = controller.book.ask(request_id or secrets.token_hex(8), position, wishes, now)
    request.client, request.token_hash = client, token_hash
    try:
        return await saved_record(controller, request)
    except NotSaved:
        # The driver never learns its id, so it would hold a space for nobody.
        if request_id is None and request.id in controller.book.requests:
            controller.book.cancel(request, controller.clock.now())
        raise


async def find_request(controller: Controller, column: str, value: str) -> Request | None:
    """By `id` or `token_hash`, whether open or ended."""
    book = controller.book
    if column == "id":
        still_open = book.requests.get(value)
    else:
        still_open = next((x for x in book.requests.values() if x.token_hash == value), None)
    if still_open is not None:
        return still_open
    # A row that is open, of a request that is not, was read just before its end was stored.
    for _ in range(2):
        await controller.keeper.save()
        row = await asyncio.to_thread(queries.request_where, controller.database, column, value)
        if row is None:
            return None
        if newer := book.requests.get(row["id"]) or book.changed_requests.get(row["id"]):
            return newer
        if row["ended_at"] is not None:
            return request_rows.from_row(row)
    return None


async def saved_record(controller: Controller, request: Request) -> RequestRecord:
    """The request as it is now, given out only once that would survive a crash."""
    record = RequestRecord.of(controller, request)
    await controller.keeper.save()
    return record


def request_routes(find: Callable[..., Awaitable[Request]]) -> APIRouter:
    router = APIRouter()
    found = Depends(find)

    @router.get("")
    async def get_request(controller: Running, request: Request = found) -> RequestRecord:
        return await saved_record(controller, request)

    @router.delete("")
    async def cancel(controller: Running, request: Request = found) -> RequestRecord:
        if request.id in controller.book.requests:
            controller.book.cancel(request, controller.clock.now())
        return await saved_record(controller, request)

    @router.patch("")
    async def change(controller: Running, body: Wishes, request: Request = found) -> RequestRecord:
        changes = body.model_dump(exclude_unset=True)
        wishes = _wishes(controller, request.wishes.model_dump(), changes)
        return await _act(
            controller, request, lambda now: controller.book.change_wishes(request, wishes, now)
        )

    @router.post("/position")
    async def move(controller: Running, body: Point, request: Request = found) -> RequestRecord:
        if request.id in controller.book.requests:
            controller.book.move(request, body, controller.clock.now())
        return await saved_record(controller, request)

    @router.post("/accept")
    async def accept(
        controller: Running, space: SpaceChoice = None, request: Request = found
    ) -> RequestRecord:
        return await _act(
            controller, request, lambda now: controller.book.accept(request, now, space)
        )

    @router.post("/reject")
    async def reject(controller: Running, request: Request = found) -> RequestRecord:
        return await _act(controller, request, lambda now: controller.book.reject(request, now))

    @router.post("/confirm")
    async def confirm(
        controller: Running, space: SpaceChoice = None, request: Request = found
    ) -> RequestRecord:
        return await _act(
            controller, request, lambda now: controller.book.confirm(request, now, space)
        )

    @router.post("/dispute")
    async def dispute(controller: Running, request: Request = found) -> RequestRecord:
        return await _act(controller, request, lambda now: controller.book.dispute(request, now))

    return router


async def _act(
    controller: Controller, request: Request, act: Callable[[float], None]
) -> RequestRecord:
    if request.id not in controller.book.requests:
        raise Conflict("This request has ended. Make a new one.")
    act(controller.clock.now())
    controller.link_session(request)
    return await saved_record(controller, request)


def _wishes(controller: Controller, before: dict[str, Any], changes: dict[str, Any]) -> Wishes:
    """Apply the changes, keeping the length of the stay and the time of leaving in step."""
    if changes.get("lot") not in (None, *controller.gateways.contacts):
        raise InputError("lot: there is no such lot.")
    if (leave_at := changes.get("leave_at")) is not None:
        if leave_at.tzinfo is None:
            leave_at = leave_at.replace(tzinfo=controller.site.zone)
        hours = (leave_at.timestamp() - controller.clock.now()) / 3600
        if not 0 < hours <= MAX_STAY_HOURS:
            raise InputError("leave_at: it must be in the future, and within 60 days.")
        changes = {"stay_hours": hours} | changes | {"leave_at": leave_at}
    elif "stay_hours" in changes:
        changes = changes | {"leave_at": None}
    return Wishes(**before | changes)
