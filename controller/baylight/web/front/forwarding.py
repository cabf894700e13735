"""Passing a call on to another controller."""

import asyncio
import contextlib
import ssl
from collections.abc import AsyncIterator, Awaitable, Callable
from functools import cached_property
from typing import TypeVar

import httpx
from starlette.background import BackgroundTask
from starlette.requests import Request
from starlette.responses import Response, StreamingResponse

FORWARDED = "x-baylight-forwarded"
"""Names the region. A call that has it is answered here or not at all, so none goes round."""

LOOK_S = 0.5
T = TypeVar("T")

_OF_ONE_HOP = {b"connection", b"keep-alive", b"transfer-encoding", b"date", b"server"}


def headers_for(request: Request, region: str) -> list[tuple[bytes, bytes]]:
    ours = {
        FORWARDED.encode(): region,
        b"x-forwarded-for": request.client.host if request.client else "",
        b"x-forwarded-proto": request.url.scheme,
    }
    theirs = [
        (name, value) for name, value in request.headers.raw if name not in {*_OF_ONE_HOP, *ours}
    ]
    return theirs + [(name, value.encode()) for name, value in ours.items()]


class Forwarder:
    def __init__(self, address_of: Callable[[str], str | None]) -> None:
        """`address_of` tells where a region's leader is now, if it is another controller."""
        self._address_of = address_of

    @cached_property
    def client(self) -> httpx.AsyncClient:
        return httpx.AsyncClient(
            verify=ssl.create_default_context(),
            timeout=httpx.Timeout(60, connect=2),
            limits=httpx.Limits(max_connections=None, keepalive_expiry=2),
            trust_env=False,
        )

    async def forward(self, request: Request, region: str, address: str) -> Response:
        target = request.scope["raw_path"] + b"?" + request.scope["query_string"]
        has_body = request.method not in ("GET", "HEAD")
        onward = httpx.Request(
            request.method,
            httpx.URL(address).copy_with(raw_path=target.rstrip(b"?")),
            headers=headers_for(request, region),
            content=request.stream() if has_body else None,
            extensions={"timeout": self.client.timeout.as_dict()},
        )
        answer = await self.while_leading(region, address, self.client.send(onward, stream=True))
        closing = BackgroundTask(answer.aclose)
        body = self._until_cut(region, address, answer.aiter_raw())
        response = StreamingResponse(body, answer.status_code, background=closing)
        response.raw_headers = [
            (n.lower(), v) for n, v in answer.headers.raw if n.lower() not in _OF_ONE_HOP
        ]
        return response

    async def while_leading(self, region: str, address: str, waiting: Awaitable[T]) -> T:
        """A frozen leader keeps its connections open, so the wait ends when it is deposed."""
        task = asyncio.ensure_future(waiting)
        try:
            while not (await asyncio.wait([task], timeout=LOOK_S))[0]:
                if self._address_of(region) != address:
                    raise httpx.ReadError(f"{address} no longer leads {region}")
            return task.result()
        finally:
            task.cancel()

    async def _until_cut(
        self, region: str, address: str, pieces: AsyncIterator[bytes]
    ) -> AsyncIterator[bytes]:
        with contextlib.suppress(httpx.TransportError):
            while piece := await self.while_leading(region, address, anext(pieces, b"")):
                yield piece
