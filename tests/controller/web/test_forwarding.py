"""Calls that are passed on to a leader which then freezes."""

import asyncio

import httpx
import pytest
from starlette.requests import Request

from baylight.web.front import forwarding
from baylight.web.front.forwarding import Forwarder

CALL = {"type": "http", "method": "GET", "path": "/", "raw_path": b"/", "query_string": b""}


@pytest.fixture
async def frozen(monkeypatch):
    """Forwards a call to a leader that says so much and no more."""
    monkeypatch.setattr(forwarding, "LOOK_S", 0.01)
    leaders, heard, lines = {}, asyncio.Queue(), []
    forwarder = Forwarder(leaders.get)

    async def serve(reader, writer):
        await reader.readuntil(b"\r\n\r\n")
        lines.append(writer)
        heard.put_nowait(writer)

    async def forward(says):
        call = Request(CALL | {"headers": []})
        answer = asyncio.create_task(forwarder.forward(call, "east", leaders["east"]))
        (await heard.get()).write(says)
        return answer, leaders

    async with await asyncio.start_server(serve, "127.0.0.1", 0) as server:
        leaders["east"] = f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}"
        yield forward
        await forwarder.client.aclose()
        for line in lines:
            line.close()


async def test_a_call_stops_waiting_when_the_leader_is_deposed(frozen):
    answer, leaders = await frozen(b"")
    assert not (await asyncio.wait([answer], timeout=0.05))[0]
    leaders.clear()
    with pytest.raises(httpx.ReadError, match="no longer leads east"):
        await answer


async def test_a_stream_ends_when_the_leader_is_deposed(frozen):
    answer, leaders = await frozen(b"HTTP/1.1 200 OK\r\n\r\ndata: 1\n\n")
    pieces = (await answer).body_iterator
    assert await anext(pieces) == b"data: 1\n\n"
    leaders["east"] = "another"
    async with asyncio.timeout(30):
        assert [piece async for piece in pieces] == []
