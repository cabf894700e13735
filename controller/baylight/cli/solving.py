"""What every kind of `baylight solve` shares: its flags, its problem file and its printing."""

import dataclasses
import json
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Annotated, TypeVar

import typer

from baylight.cli.tables import print_table
from baylight.optimizers.answer import Answer
from baylight.optimizers.errors import BadProblem
from baylight_gateway.errors import InputError

T = TypeVar("T")

ProblemFile = Annotated[Path, typer.Argument(metavar="PROBLEM.json", help="The problem's file.")]
TimeLimit = Annotated[
    float | None,
    typer.Option(
        "--time-limit-s",
        "--time-limit",
        metavar="SECONDS",
        help="Stop searching after this long, and give the best plan so far.",
    ),
]


def read_problem(path: Path, from_json: Callable[[object], T]) -> T:
    """Read a problem file. Every error names the file, and then the line or the field."""
    from baylight.inputs.text import read_json

    value = read_json(path)
    try:
        return from_json(value)
    except BadProblem as error:
        raise InputError(f"{path}: {error}") from None


def print_answer(
    answer: Answer,
    *,
    as_json: bool,
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    summary: str = "",
    feasible: bool = True,
) -> None:
    """Print all the answer's fields as JSON or, for a person, a table and a line of totals."""
    if as_json:
        print(json.dumps(answer, default=_plain, allow_nan=False))
        return
    print_table(header, rows)
    print()
    if summary:
        print(summary)
    quality = "optimal" if answer.gap < 1e-6 else f"within {100 * answer.gap:.2g} % of the optimum"
    if not feasible:
        quality = "not every requirement is met"
    print(
        f"Objective {answer.objective:.4f}, bound {answer.bound:.4f}: {quality}. "
        f"Method {answer.method}, {answer.seconds:.3f} s."
    )


def _plain(value: object) -> object:
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"{type(value).__name__} has no JSON form.")
