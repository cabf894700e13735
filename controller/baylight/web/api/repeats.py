"""`Idempotency-Key`: a client that got no answer may ask again, and gets no second space.

A request's id and its driver's token are worked out from the key, so no key is stored.
"""

from typing import Annotated, NamedTuple

from fastapi import Header
from starlette.requests import HTTPConnection

from baylight.live.controller import Controller
from baylight.web.access.accounts import Accounts
from baylight.web.api import SignedIn
from baylight.web.api.actions import find_request, saved_record
from baylight.web.records import RequestRecord

_ABOUT = "A repeat with the same key gets the request that the first call made."


class Names(NamedTuple):
    request_id: str
    token: str


async def operators_names(
    connection: HTTPConnection,
    caller: SignedIn,
    idempotency_key: Annotated[
        str | None, Header(min_length=1, max_length=200, description=_ABOUT)
    ] = None,
) -> Names | None:
    return _names(connection, f"{caller.is_person} {caller.name!r}", idempotency_key)


async def drivers_names(
    connection: HTTPConnection,
    # Long, because whoever guesses a driver's key gets the token.
    idempotency_key: Annotated[
        str | None, Header(min_length=22, max_length=200, description=_ABOUT)
    ] = None,
) -> Names | None:
    return _names(connection, "driver", idempotency_key)


async def made_before(controller: Controller, names: Names | None) -> RequestRecord | None:
    """After None, make the request with no `await` between, lest a repeat get in first."""
    if names is None:
        return None
    request = await find_request(controller, "id", names.request_id)
    request = request or controller.book.requests.get(names.request_id)
    return None if request is None else await saved_record(controller, request)


def _names(connection: HTTPConnection, who: str, key: str | None) -> Names | None:
    if key is None:
        return None
    accounts: Accounts = connection.app.state.accounts
    controller: Controller = connection.app.state.controller
    # Regions share one table, in which no two may make the same id.
    asked = f"{controller.database.region} {who} {key}"
    return Names(accounts.keyed("request", asked)[:16], accounts.keyed("ticket", asked)[:48])
