"""The web application, put together."""

from collections.abc import Awaitable, Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from sqlalchemy.exc import OperationalError
from starlette.responses import JSONResponse, Response
from starlette.staticfiles import StaticFiles

from baylight.live.controller import Controller
from baylight.live.keeper import NotSaved
from baylight.live.reservations import Conflict
from baylight.store.database import Deposed, cause_of
from baylight.web import metrics, pages, signing_in
from baylight.web.access.accounts import Accounts
from baylight.web.access.guard import Guard
from baylight.web.access.throttle import Throttle
from baylight.web.api import (
    Done,
    alarms,
    devices,
    driver,
    energy,
    fleets,
    lots,
    people,
    public,
    regulation,
    reports,
    requests,
    rounds,
    spaces,
    stream,
)
from baylight_gateway.errors import InputError
from baylight_gateway.site import Site

# Phones on one mobile network may share an address, and each asks about once a second.
DRIVER_CALLS_PER_MINUTE = 1200
QUOTES_PER_MINUTE = 30
FEED_READS_PER_MINUTE = 120
SIGN_INS_PER_MINUTE = 10


def create_app(controller: Controller, token: str, whole_site: Site | None = None) -> FastAPI:
    """For one region. `whole_site` has the lots of the others too."""
    app = FastAPI(
        title="Baylight",
        version=version("baylight"),
        openapi_url="/api/v1/openapi.json",
        docs_url=None,
        redoc_url=None,
    )
    accounts = app.state.accounts = Accounts(controller.database, token)
    app.state.controller, app.state.stopping = controller, lambda: False
    app.state.whole_site = whole_site or controller.site
    app.state.summary = stream.Summary(controller)
    app.state.asks = Throttle(controller.site.reservations.client_requests_per_minute)
    app.state.calls = Throttle(DRIVER_CALLS_PER_MINUTE)
    app.state.quotes = Throttle(QUOTES_PER_MINUTE)
    app.state.feed_reads = Throttle(FEED_READS_PER_MINUTE)
    app.state.sign_ins = Throttle(SIGN_INS_PER_MINUTE)

    @app.get("/healthz")
    async def health() -> Response:
        ready = controller.ready
        return JSONResponse({"ready": ready}, 200 if ready else 503)

    refusal: dict[int | str, dict[str, Any]] = {"4XX": {"model": Done, "description": "Refused"}}
    for module in (
        driver,  # Routes are tried in turn, and each phone calls once a second.
        lots,
        spaces,
        requests,
        energy,
        fleets,
        rounds,
        regulation,
        alarms,
        devices,
        reports,
        people,
        public,
        stream,
    ):
        topic = module.__name__.rpartition(".")[2]
        app.include_router(module.router, prefix="/api/v1", tags=[topic], responses=refusal)
    app.include_router(metrics.router)
    app.include_router(pages.router)
    app.include_router(signing_in.router)
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    app.add_middleware(Guard, controller=controller, accounts=accounts)
    for error, status in (
        (Conflict, 409),
        (InputError, 422),
        (RequestValidationError, 422),
        (NotSaved, 503),
        (OperationalError, 503),
        (Deposed, 503),
    ):
        app.add_exception_handler(error, _answer_with(status))
    return app


def _answer_with(status: int) -> Callable[[Request, Exception], Awaitable[Response]]:
    async def answer(_request: Request, error: Exception) -> Response:
        text = str(error)
        if isinstance(error, RequestValidationError):
            text = _fields_at_fault(error)
        elif isinstance(error, OperationalError | Deposed):
            text = f"The database cannot be used: {cause_of(error)}."
        return JSONResponse({"detail": text.encode(errors="replace").decode()}, status)

    return answer


def _fields_at_fault(error: RequestValidationError) -> str:
    faults = []
    for fault in error.errors()[:5]:
        field = ".".join(step for step in fault["loc"][1:] if isinstance(step, str))
        faults.append(f"{field or fault['loc'][0]}: {fault['msg']}.")
    return " ".join(faults)
