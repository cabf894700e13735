"""The commands of `baylight`, and reading a command line without running it."""

import functools

import typer

from baylight.cli import build_app


@functools.cache
def commands():
    """Every command and group, by the words after `baylight`."""

    def walk(path, command):
        yield path, command
        for name, child in getattr(command, "commands", {}).items():
            yield from walk((*path, name), child)

    return dict(walk((), typer.main.get_command(build_app())))


def named_by(words):
    """The longest start of these words that is a command or a group."""
    return max((path for path in commands() if path == tuple(words[: len(path)])), key=len)


def flags_of(path):
    parameters = commands()[path].params
    return {"--help"} | {name for each in parameters for name in (*each.opts, *each.secondary_opts)}


def parse(words):
    """Raises if the command would refuse these words. Gives the command that they name."""
    path = named_by(words)
    command, rest = commands()[path], list(words[len(path) :])
    if rest not in (["--help"], ["--version"]):
        assert not hasattr(command, "commands"), f"no such command: {' '.join(words)}"
        command.make_context(" ".join(("baylight", *path)), rest)
    return path
