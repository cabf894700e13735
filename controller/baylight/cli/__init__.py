"""The `baylight` command."""

import sys
from typing import Annotated

import typer

from baylight.cli import commands
from baylight.cli.groups import group_in
from baylight.optimizers.errors import BadProblem, Infeasible
from baylight_gateway.errors import InputError

DESCRIPTION = """Run a car park with EV chargers.

Start with `demo` to see a whole lot, `example` for a file to try, or `init` for a lot of your own.

Example: baylight demo
"""


def build_app() -> typer.Typer:
    app = group_in(DESCRIPTION, commands)
    app.callback()(_own_flags)
    return app


def _print_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        print(f"baylight {version('baylight')}")
        raise typer.Exit


def _own_flags(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def main() -> None:
    """Exit 1 for a problem with no answer, and 2 for bad input."""
    try:
        build_app()(prog_name="baylight")
    except Infeasible as error:
        _fail(str(error), 1)
    except (InputError, BadProblem) as error:
        _fail(str(error), 2)
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}." if error.filename else str(error), 2)


def _fail(message: str, status: int) -> None:
    print(message, file=sys.stderr)
    sys.exit(status)
