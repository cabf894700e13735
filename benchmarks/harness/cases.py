"""The problems on which an optimizer meets its baseline."""

import argparse
import json
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from .reporting import Unavailable, shared

P = TypeVar("P")


def existing_file(name: str) -> Path:
    if not Path(name).is_file():
        raise argparse.ArgumentTypeError(f"there is no file {name}")
    return Path(name)


def add_case_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="*", type=existing_file, help="in place of the reference cases"
    )
    parser.add_argument("--drawn", action="store_true", help="random problems in their place")


def case_files(pattern: str) -> list[Path]:
    """Reference cases, smallest first."""
    if files := sorted(shared("cases").glob(pattern), key=lambda file: file.stat().st_size):
        return files
    raise Unavailable(f"needs {pattern} in {shared('cases')}")


def chosen_cases(
    options: argparse.Namespace,
    pattern: str,
    from_json: Callable[[object], P],
    draw: Callable[[], dict[str, P]],
) -> dict[str, P]:
    if options.drawn:
        return draw()
    try:
        files = options.files or case_files(pattern)
    except Unavailable as lack:
        raise Unavailable(f"{lack}. Give the script problem files, or --drawn.") from None
    return {file.stem: from_json(json.loads(file.read_bytes())) for file in files}
