"""Groups of commands, and the form of their help."""

import importlib
import inspect
import pkgutil
from collections.abc import Callable
from types import ModuleType

import typer


def group_of(description: str, *commands: Callable[..., None]) -> typer.Typer:
    group = _empty(description)
    for command in commands:
        group.command()(command)
    return _with_help(group)


def group_in(description: str, package: ModuleType) -> typer.Typer:
    """Each module of the package has `register(app)`."""
    group = _empty(description)
    for module in pkgutil.iter_modules(package.__path__):
        importlib.import_module(f"{package.__name__}.{module.name}").register(group)
    return _with_help(group)


def _empty(description: str) -> typer.Typer:
    # Plain help, because importing rich would double the time that it takes.
    return typer.Typer(
        help=_help(description),
        short_help=_summary(description),
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
    )


def _with_help(group: typer.Typer) -> typer.Typer:
    for command in group.registered_commands:
        description = inspect.getdoc(command.callback) or ""
        command.help, command.short_help = _help(description), _summary(description)
    return group


def _summary(description: str) -> str:
    return description.partition("\n\n")[0]


def _help(description: str) -> str:
    r"""`\b` keeps the example on one line, so that it can be pasted."""
    text, found, example = description.partition("Example:")
    return f"{text}\b\nExample: {' '.join(example.split())}" if found else text
