"""Requests, for the holder of the operator's token."""

from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException

from baylight.live.controller import Controller
from baylight.live.reservations import Request
from baylight.web.api import PageSize, PageStart, Running
from baylight.web.api.actions import (
    NewRequest,
    find_request,
    open_request,
    request_routes,
)
from baylight.web.api.repeats import Names, made_before, operators_names
from baylight.web.records import RequestRecord

router = APIRouter()

MAX_EXPLAINED = 20


@router.post("/requests")
async def create_request(
    controller: Running,
    body: NewRequest,
    names: Annotated[Names | None, Depends(operators_names)],
) -> RequestRecord:
    if record := await made_before(controller, names):
        return record
    return await open_request(controller, body, request_id=names.request_id if names else None)


@router.get("/requests")
async def list_open_requests(
    controller: Running,
    parked: bool = True,
    lot: str | None = None,
    limit: PageSize = 1000,
    offset: PageStart = 0,
) -> list[RequestRecord]:
    listed = [each for each in controller.book.requests.values() if parked or not each.parked_at]
    if lot is not None:
        listed = [each for each in listed if _may_end_in(controller, each, lot)]
    page = listed[offset : offset + limit]
    explained = [each.id for each in page if each.status == "waiting"][:MAX_EXPLAINED]
    records = [RequestRecord.of(controller, each, explain=each.id in explained) for each in page]
    await controller.keeper.save()
    return records


def _may_end_in(controller: Controller, request: Request, lot: str) -> bool:
    space = controller.site.spaces.get(request.space or request.offer or "")
    return (space.lot if space else request.wishes.lot) in (lot, None)


async def _by_id(request_id: str, controller: Running) -> Request:
    if (request := await find_request(controller, "id", request_id)) is None:
        raise HTTPException(404, "There is no such request.")
    return request


router.include_router(request_routes(_by_id), prefix="/requests/{request_id}")
