"""`baylight experiment`."""

import typer

from baylight.cli import experiments
from baylight.cli.groups import group_in

DESCRIPTION = """Run a paper's experiment and plot it.

Example: baylight experiment charging --out plrs.html
"""


def register(app: typer.Typer) -> None:
    app.add_typer(group_in(DESCRIPTION, experiments), name="experiment")
