"""The application that the server runs, in front of one application for each region led here."""

import asyncio
from collections.abc import Callable

import httpx
from fastapi import FastAPI
from sqlalchemy.exc import SQLAlchemyError
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from baylight.live.regions import Leader
from baylight.web.access.guard import MAX_BODY_BYTES
from baylight.web.app import create_app
from baylight.web.front.forwarding import FORWARDED, Forwarder, headers_for
from baylight.web.front.locating import ASKING, Locator

REGION = "x-baylight-region"
"""Sent by the console's pages, for calls that name no lot."""

_LISTS = {
    "/api/v1/lots": None,
    "/api/v1/spaces": None,
    "/api/v1/requests": 1000,
    "/api/v1/alarms": 100,
}
"""Those that are put together from all regions, with their usual limits."""


class Front:
    def __init__(self, leader: Leader, token: str, stopping: Callable[[], bool]) -> None:
        self._leader, self._token, self._stopping = leader, token, stopping
        self._regions = list(leader.site.regions)
        self._locator = Locator(leader.site, leader.database)
        self._forwarder = Forwarder(lambda region: leader.addresses.get(region))
        self._apps: dict[str, FastAPI] = {}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            body = b""
            if len(self._regions) > 1 and scope["method"] == "POST" and scope["path"] in ASKING:
                body, receive = await _peek(receive)
            answer = await self._answerer(Request(scope, receive), body)
        except (httpx.HTTPError, httpx.InvalidURL, SQLAlchemyError, ClientDisconnect):
            answer = _unavailable()
        await answer(scope, receive, send)

    async def _answerer(self, request: Request, body: bytes) -> ASGIApp:
        path, led = request.scope["path"], self._leader.controllers
        if "\0" in path or b"%00" in request.scope["query_string"]:
            return JSONResponse({"detail": "The address has a NUL in it."}, 422)
        if FORWARDED in request.headers:
            return self._app(request.headers[FORWARDED]) or _unavailable()
        region = None
        if path == "/healthz":
            region = min(led, key=lambda name: led[name].ready, default=None)
        elif len(self._regions) > 1:
            region = await self._locator.region_of(request, body)
            if region is None and path != "/api/v1/lots":
                region = request.headers.get(REGION)
            if region is None and request.method == "GET" and path in _LISTS:
                return await self._put_together(request)
        region = region if region in self._regions else self._regions[0]
        if app := self._app(region):
            return app
        if (address := self._leader.addresses.get(region)) is None:
            return _unavailable()
        return await self._forwarder.forward(request, region, address)

    def _app(self, region: str) -> FastAPI | None:
        led = self._leader.controllers
        self._apps = {n: app for n, app in self._apps.items() if app.state.controller is led.get(n)}
        if (controller := led.get(region)) is not None and region not in self._apps:
            app = self._apps[region] = create_app(controller, self._token, self._leader.site)
            app.state.stopping = lambda: self._stopping() or led.get(region) is not controller
        return self._apps.get(region)

    async def _put_together(self, request: Request) -> Response:
        query, usual = dict(request.query_params), _LISTS[request.scope["path"]]
        offset, limit = 0, None
        if all(query.get(name, "0").isdecimal() for name in ("offset", "limit")):
            offset, limit = (
                int(query.pop("offset", "0")[:12]),
                int(query.get("limit", "0")[:12]) or usual,
            )
            query |= {"limit": str(offset + limit)} if limit else {}
        answers = await asyncio.gather(*(self._ask(request, each, query) for each in self._regions))
        for answer in answers:
            if answer.is_error:
                return Response(answer.content, answer.status_code, media_type="application/json")
        records = [record for answer in answers for record in answer.json()]
        if request.scope["path"] == "/api/v1/alarms":
            records.sort(key=lambda record: -record["id"])
        return JSONResponse(records[offset:][:limit], headers={"Cache-Control": "no-store"})

    async def _ask(self, request: Request, region: str, query: dict[str, str]) -> httpx.Response:
        path, headers = request.scope["path"], headers_for(request, region)
        if app := self._app(region):
            async with httpx.AsyncClient(transport=httpx.ASGITransport(app)) as here:
                return await here.get(f"http://localhost{path}", params=query, headers=headers)
        if (address := self._leader.addresses.get(region)) is None:
            raise httpx.ConnectError("nobody leads it")
        asking = self._forwarder.client.get(address + path, params=query, headers=headers)
        return await self._forwarder.while_leading(region, address, asking)


def _unavailable() -> Response:
    detail = "No controller that leads this lot can be reached just now. Try again."
    return JSONResponse({"detail": detail}, 503, {"Retry-After": "2"})


async def _peek(receive: Receive) -> tuple[bytes, Receive]:
    """The start of the body, and a `receive` that gives all of it."""
    body = b""
    message: Message = {"more_body": True}
    while message.get("more_body") and len(body) <= MAX_BODY_BYTES:
        message = await receive()
        body += message.get("body", b"")
    held: list[Message] = [{**message, "body": body}]

    async def again() -> Message:
        return held.pop() if held else await receive()

    return body, again
