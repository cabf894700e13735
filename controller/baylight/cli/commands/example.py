"""`baylight example`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from baylight.cli import examples
from baylight.cli.examples import EXAMPLES, Example
from baylight.cli.flags import flag
from baylight.cli.tables import print_table
from baylight_gateway.errors import InputError


def register(app: typer.Typer) -> None:
    app.command()(example)


def example(
    kind: Annotated[
        str | None, typer.Argument(metavar="[KIND]", help=f"One of: {', '.join(EXAMPLES)}.")
    ] = None,
    out: Annotated[
        Path, flag("PATH", "The file to write, or a folder for it. With -, print it.")
    ] = Path(),
) -> None:
    """Write a small input to start from, and say what to run on it.

    With no KIND, it lists them. It never replaces a file. Other inputs that the command needs
    are written beside it, unless they are there.

    Example: baylight example sessions
    """
    if kind is None:
        rows = [(name, each.file, each.holds) for name, each in EXAMPLES.items()]
        print_table(("kind", "file", "holds"), rows)
        print("\nWrite one with `baylight example KIND`.")
    elif kind not in EXAMPLES:
        raise InputError(f"There is no example {kind!r}. Choose from: {', '.join(EXAMPLES)}.")
    elif out == Path("-"):
        print(_text(EXAMPLES[kind].file), end="")
    else:
        _start(EXAMPLES[kind], out / EXAMPLES[kind].file if out.is_dir() else out)


def _start(chosen: Example, path: Path) -> None:
    if not path.parent.is_dir():
        raise InputError(f"{path.parent} is not a folder. Make it first, or change --out.")
    if path.name in chosen.companions:
        raise InputError(f"--out: this example needs the name {path.name} for another file.")
    if not _write(chosen.file, path):
        raise InputError(f"{path} exists, and is left as it is. Choose another name with --out.")
    print(f"Wrote {path}: {chosen.holds}.")
    paths = {file: path.with_name(file) for file in chosen.companions}
    for file, beside in paths.items():
        verb = "Wrote" if _write(file, beside) else "Kept your"
        print(f"{verb} {beside}, which the command also reads.")
    paths[chosen.file] = path
    words = [str(paths.get(word, word)) for word in shlex.split(chosen.command)]
    print(f"\nNext:\n  baylight {shlex.join(words)}")
    if path.name != chosen.file and str(path) not in words:
        print(f"First put {path.name} in place of {chosen.file} in {words[-1]}.")


def _write(file: str, path: Path) -> bool:
    """False if something is there."""
    try:
        with path.open("x", encoding="utf-8") as opened:
            opened.write(_text(file))
    except FileExistsError:
        return False
    return True


def _text(file: str) -> str:
    return Path(examples.__file__).with_name(file).read_text("utf-8")
