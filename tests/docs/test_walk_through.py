"""docs/contributing.md, followed on a copy of the source, and the map in docs/architecture.md."""

import csv
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.programs import baylight

ROOT = Path(__file__).parents[2]


@pytest.mark.slow
def test_a_policy_is_added_as_the_page_says(tmp_path):
    page = (
        (ROOT / "docs/contributing.md")
        .read_text(encoding="utf-8")
        .partition("## A walk-through")[2]
    )
    file = re.search(r"`controller/(\S+\.py)`", page)[1]
    change, commands, tests = re.findall(r"```\w+\n(.*?)```", page, re.DOTALL)
    source = tmp_path / "source"
    shutil.copytree(ROOT / "controller", source)
    with (source / file).open("a", encoding="utf-8") as policies:
        policies.write(change)

    on_the_copy = os.environ | {"PYTHONPATH": str(source)}
    for line in commands.replace("\\\n", "").splitlines():
        _, *words = shlex.split(line)
        result = baylight(*words, cwd=tmp_path, env=on_the_copy)
        assert result.returncode == 0, result.stderr

    with (tmp_path / "study.csv").open() as sheet:
        filled = {row["policy"]: int(row["fulfilled"]) for row in csv.DictReader(sheet)}
    assert filled["smallest"] > filled["llf"]
    assert "smallest serves the smallest need first" in (tmp_path / "study.html").read_text("utf-8")

    # pytest also fails if it finds no test for the new name.
    command = [sys.executable, "-m", "pytest", *shlex.split(tests)[1:]]
    result = subprocess.run(command, cwd=ROOT, env=on_the_copy, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout


@pytest.mark.parametrize(
    "package", ["firmware/baylight_node", "gateway/baylight_gateway", "controller/baylight"]
)
def test_the_architecture_lists_exactly_the_folders_that_there_are(package):
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    table = page.partition(f"| `{package}/` |")[2].partition("\n\n")[0]
    first_cells = " ".join(row.split("|")[1] for row in table.splitlines()[2:])
    folders = {path.parent.name for path in (ROOT / package).glob("*/__init__.py")}
    assert set(re.findall(r"`(\w+)/`", first_cells)) == folders
