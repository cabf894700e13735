"""`baylight node`: look after nodes through a running controller."""

import json
import time
from pathlib import Path
from typing import Annotated

import typer

from baylight.cli.calling import LOCAL, TokenFile, Url, call
from baylight.cli.flags import AsJson
from baylight.cli.groups import group_of
from baylight_gateway.errors import InputError

SpaceId = Annotated[str, typer.Argument(metavar="SPACE")]
FOLLOW_S = 1.0
DESCRIPTION = """Find, recalibrate, inspect and update nodes.

Example: baylight node blink A01 --token-file data/operator.token
"""


def register(app: typer.Typer) -> None:
    app.add_typer(group_of(DESCRIPTION, show, blink, recalibrate, update), name="node")


def show(
    space: SpaceId,
    token_file: TokenFile,
    url: Url = LOCAL,
    as_json: AsJson = False,
) -> None:
    """Print a node's signal, loop frequency, version and last reset cause.

    Example: baylight node show A01 --token-file data/operator.token
    """
    record = call(url, token_file, "GET", "spaces", space)
    facts = {key: record[key] for key in ("state", "light")} | (record["node"] or {"online": False})
    if as_json:
        print(json.dumps(facts))
        return
    for name, value in facts.items():
        if value is not None:
            print(f"{name:16}{value}")


def blink(space: SpaceId, token_file: TokenFile, url: Url = LOCAL) -> None:
    """Make a node blink, to find it.

    Example: baylight node blink A01 --token-file data/operator.token
    """
    print(call(url, token_file, "POST", "spaces", space, "node", "blink")["detail"])


def recalibrate(space: SpaceId, token_file: TokenFile, url: Url = LOCAL) -> None:
    """Have a node take its loop's present reading as empty. Check first that it is.

    Example: baylight node recalibrate A01 --token-file data/operator.token
    """
    print(call(url, token_file, "POST", "spaces", space, "node", "recalibrate")["detail"])


def update(
    token_file: TokenFile,
    space: Annotated[str | None, typer.Argument(metavar="[SPACE]")] = None,
    lot: Annotated[str | None, typer.Option(help="Update a whole lot, a few nodes first.")] = None,
    wait: Annotated[bool, typer.Option(help="Follow it, and exit 1 unless all have it.")] = True,
    url: Url = LOCAL,
) -> None:
    """Send the gateway's firmware to one node or to a lot, over the air.

    It stops at the first node that fails, and that node falls back to its old version.

    Example: baylight node update --lot north --token-file data/operator.token
    """
    if (space is None) == (lot is None):
        raise InputError("Name either a space or, with --lot, a lot.")
    path = ("spaces", space, "node") if space else ("lots", str(lot), "nodes")
    print(call(url, token_file, "POST", *path, "update")["detail"], flush=True)
    if wait and not _follow_update(url, token_file, space or lot, "id" if space else "lot"):
        raise typer.Exit(1)


def _follow_update(url: str, token_file: Path, name: str | None, key: str) -> bool:
    """Print each node's steps. Whether all ended on the new version."""
    from baylight_gateway.protocol.status import UPDATE_DONE, UPDATE_UNDER_WAY

    told: dict[str, str] = {}
    while True:
        for record in call(url, token_file, "GET", "spaces"):
            step = (record["node"] or {}).get("update") or "no word: the gateway left or restarted"
            if record[key] == name and step != told.get(record["id"]):
                told[record["id"]] = step
                if not step.startswith("waiting"):
                    print(f"{record['id']}  {step}", flush=True)
        if not any(step.startswith(UPDATE_UNDER_WAY) for step in told.values()):
            done = sum(step.startswith(UPDATE_DONE) for step in told.values())
            print(f"{done} of {len(told)} nodes have the new version.")
            return done == len(told)
        time.sleep(FOLLOW_S)
