"""What every kind of `baylight experiment` shares: its flags, its progress and its printing."""

import dataclasses
import json
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from baylight.cli.tables import print_captioned
from baylight_gateway.errors import InputError

if TYPE_CHECKING:
    from baylight.simulation.plot_page import Table

PageFile = Annotated[Path, typer.Option(metavar="FILE.html", help="The page to write.")]
Seed = Annotated[int, typer.Option(min=0, help="The first run's seed.")]


def require_place_for(out: Path) -> None:
    """Called before the work, so that none is lost."""
    if out.is_dir() or not out.parent.is_dir():
        raise InputError(f"{out}: --out must name a file in a folder that exists.")


def announce(step: str) -> None:
    print(f"{step}...", file=sys.stderr)


def print_results(results: Any, tables: Iterable["Table"], out: Path, *, as_json: bool) -> None:
    if as_json:
        print(json.dumps(dataclasses.asdict(results)))
    else:
        print_captioned(tables)
    print(f"Wrote {out}.", file=sys.stderr)
