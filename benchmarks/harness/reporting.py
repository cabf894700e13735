"""A benchmark's end: its figures go to the terminal, and to `make bench` if that started it."""

import json
import os
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

from baylight.cli.tables import print_table

from .figures import Figure, Table, Target
from .page import Section

RESULT_VARIABLE = "BAYLIGHT_BENCH_RESULT"
UNAVAILABLE = 77


class Unavailable(Exception):
    """This machine lacks a program or a file. The message says which, as in "needs mosquitto"."""


def shared(name: str) -> Path:
    """A reference file or folder, which is no part of the project."""
    folder = Path(os.environ.get("BAYLIGHT_SHARED", Path(__file__).parents[3] / "shared"))
    if not (folder / name).exists():
        raise Unavailable(f"needs {name} in the folder that BAYLIGHT_SHARED names")
    return folder / name


def report(method: str, measure: Callable[[], Iterable[Figure]]) -> None:
    """`method` is the Markdown that opens the section: the benchmark's docstring."""
    import pytest  # Not at the top, where it would count in the memory of work done `alone`.

    tables: list[Table] = []
    targets: list[Target] = []
    try:
        for figure in measure():
            if isinstance(figure, Target):
                targets.append(figure)
            else:
                tables.append(figure)
                print(figure.caption)
                print_table(figure.header, figure.rows)
                print(flush=True)
    # The parts that benchmarks borrow from the tests skip when a program is missing.
    except (Unavailable, pytest.skip.Exception) as lack:
        print(f"Not run: {lack}", file=sys.stderr)
        sys.exit(UNAVAILABLE)
    section = Section.of(method, tables, targets)
    if targets:
        print_table(("", "target", "wanted", "measured"), section.targets)
    if path := os.environ.get(RESULT_VARIABLE):
        Path(path).write_text(json.dumps(vars(section)))
