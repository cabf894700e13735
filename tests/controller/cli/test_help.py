import re
import shlex
import subprocess
import sys

import pytest

from tests.support.command import baylight
from tests.support.command_tree import commands, parse

# Ours, and what typer itself loads. Any other package costs more than all the rest of `--help`.
LIGHT = {"baylight", "baylight_gateway", "typer", "annotated_doc", "shellingham"}

PROBE = """
import contextlib, sys
before = set(sys.modules)
from baylight.cli import main
with contextlib.suppress(SystemExit), contextlib.redirect_stdout(sys.stderr):
    main()
print(*{name.partition(".")[0] for name in set(sys.modules) - before})
"""


def test_help_loads_no_heavy_module():
    result = subprocess.run([sys.executable, "-c", PROBE, "--help"], capture_output=True, text=True)
    assert "simulate" in result.stderr
    loaded = set(result.stdout.split()) - sys.stdlib_module_names
    assert {"typer"} <= {name for name in loaded if not name.startswith("_")} <= LIGHT


@pytest.mark.parametrize("path", commands(), ids=" ".join)
def test_each_help_has_an_example_on_one_line_that_the_command_accepts(path):
    command = commands()[path]
    text = command.get_help(command.context_class(command, info_name="baylight"))
    (example,) = re.findall(r"^ +Example: baylight (.+)\n(?:\n|$)", text, re.MULTILINE)
    assert parse(shlex.split(example))[: len(path)] == path
    assert not re.search(r"\w\.\.\.$", text, re.MULTILINE), "a summary is cut short"


@pytest.mark.parametrize(
    "line", ["solve", "solve allocation", "solv v2g a.json", "demo --fast", "demo --port x"]
)
def test_a_wrong_example_would_not_parse(line):
    with pytest.raises(Exception, match=r"(?i)no such|missing|valid"):
        parse(line.split())


def test_the_version_is_given():
    status, out, _ = baylight("--version")
    assert status == 0 and re.fullmatch(r"baylight \d+\.\d+\.\d+\n", out)
