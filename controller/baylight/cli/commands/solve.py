"""`baylight solve`."""

import typer

from baylight.cli import solve
from baylight.cli.groups import group_in

DESCRIPTION = """Solve one problem from a JSON file.

`baylight example KIND` writes a small problem of each kind.

Example: baylight solve allocation allocation.json
"""


def register(app: typer.Typer) -> None:
    app.add_typer(group_in(DESCRIPTION, solve), name="solve")
