"""`baylight controller`."""

from pathlib import Path
from typing import Annotated

import typer

from baylight.cli.storing import DatabaseUrl


def register(app: typer.Typer) -> None:
    app.command()(controller)


def controller(
    site_file: Annotated[Path, typer.Argument(metavar="SITE.toml")],
    data_dir: Annotated[Path, typer.Option(help="Holds the database and operator.token.")],
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="In place of the site's.")
    ] = None,
    database: DatabaseUrl = None,
    address: Annotated[
        str | None, typer.Option(metavar="URL", help="Where other controllers reach this one.")
    ] = None,
    clock: Annotated[str | None, typer.Option(hidden=True)] = None,
) -> None:
    """Run reservations, charging plans, the API and the console.

    Example: baylight controller site.toml --data-dir data
    """
    import asyncio
    import contextlib
    import logging
    import socket
    import time

    from baylight_gateway.clock import parse_clock
    from baylight_gateway.errors import InputError
    from baylight_gateway.folders import hold_folder
    from baylight_gateway.site import load_secrets, load_site
    from baylight_gateway.watchdog import logs_output

    logging.basicConfig(level=logging.WARNING, format="controller: %(message)s")
    site, secrets = load_site(site_file), load_secrets(site_file)
    if address is not None and not address.startswith(("http://", "https://")):
        raise InputError("--address should be a URL, like http://10.0.0.2:8080.")

    from baylight.live.regions import Leader
    from baylight.store.database import Database
    from baylight.store.engines import place_in
    from baylight.web.access.signing import operator_token, sign_in_link
    from baylight.web.listening import listen, origin, own_address
    from baylight.web.server import serve

    settings, port = site.controller, port or site.controller.port
    address = (address or own_address(settings, port)).rstrip("/")
    me = f"{socket.gethostname()} {data_dir.resolve()} {address}"
    with (
        listen(settings.host, port) as listener,
        hold_folder(data_dir, "controller"),
        contextlib.closing(Database(place_in(data_dir, database))) as opened,
    ):
        token = operator_token(data_dir)
        greeting = f"Sign in: {sign_in_link(origin(settings, port), token, time.time())}"
        if logs_output():  # More people can read the journal than the token.
            greeting = f"Sign in at {origin(settings, port)} with {data_dir / 'operator.token'}."
        leader = Leader(site, secrets, opened, parse_clock(clock), me, address)
        asyncio.run(serve(leader, token, listener, lambda: print(greeting, flush=True)))
