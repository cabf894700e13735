"""Baylight installed outside the checkout, with none of what only its developers have."""

import subprocess
import sys
import sysconfig
import tomllib
import venv
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from tests.support.programs import program

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def pip(*arguments, python=sys.executable):
    command = [sys.executable, "-m", "pip", "--python", python, "--disable-pip-version-check"]
    result = subprocess.run([*command, *arguments, "--quiet"], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr[-3000:]


def git_url():
    """It gives the last commit, and not the files as they are now."""
    program("git")
    if not (ROOT / ".git").exists():
        pytest.skip("needs a git checkout")
    return f"git+{ROOT.as_uri()}"


def build_wheel(source, folder):
    pip("wheel", "--no-deps", "--no-build-isolation", "--no-index", "--wheel-dir", folder, source)
    (wheel,) = folder.glob("*.whl")
    return wheel


def install(source, folder):
    """As a user would, with its dependencies from the package index. Gives the command."""
    venv.create(folder, symlinks=True)
    pip("install", source, python=folder / "bin/python")
    return folder / "bin/baylight"


def install_offline(wheel, folder):
    """Its declared dependencies, and nothing else, are linked from the running environment."""
    venv.create(folder, symlinks=True)
    pip("install", "--no-deps", "--no-index", "--no-compile", wheel, python=folder / "bin/python")
    (packages,) = folder.glob("lib/*/site-packages")
    for name in {file.parts[0] for each in _dependencies() for file in each.files}:
        if name not in ("..", "__pycache__"):
            (packages / name).symlink_to(Path(sysconfig.get_path("purelib"), name))
    return folder / "bin/baylight"


def applying(requirements, extras=(), **machine):
    """Those that hold for these extras, on this machine or the one described."""
    return [
        each
        for each in map(Requirement, requirements or ())
        if not each.marker
        or any(each.marker.evaluate(machine | {"extra": extra}) for extra in ("", *extras))
    ]


def _dependencies():
    waiting, seen = applying(PROJECT["dependencies"]), set()
    while waiting:
        wanted = waiting.pop()
        if (key := (wanted.name, *wanted.extras)) not in seen:
            seen.add(key)
            yield (found := metadata.distribution(wanted.name))
            waiting += applying(found.requires, wanted.extras)
