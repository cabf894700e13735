import json
import shlex
from pathlib import Path

import pytest

from baylight.cli import examples
from baylight.cli.examples import EXAMPLES, FILES
from tests.support.command import baylight
from tests.support.command_tree import commands


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def next_command(said):
    return shlex.split(said.partition("Next:\n  baylight ")[2].splitlines()[0])


@pytest.mark.slow
@pytest.mark.parametrize("kind", EXAMPLES)
def test_the_command_that_an_example_suggests_runs_with_no_warning(kind):
    status, said, _ = baylight("example", kind)
    assert status == 0 and Path(EXAMPLES[kind].file).stat().st_size < 2000
    status, answer, err = baylight(*next_command(said), "--json")
    assert status == 0 and "Warning" not in err
    answer = json.loads(answer)
    assert not any(answer.get(key) for key in ("warnings", "skipped", "left_out", "unplaced"))
    assert answer.get("objective") or answer["rows"]


@pytest.mark.parametrize(
    "kind", ["sessions", "prices", "tariff", "signal", "generation", "roads", "site"]
)
def test_inspect_reads_an_example_as_its_kind(kind):
    baylight("example", kind)
    assert json.loads(baylight("inspect", EXAMPLES[kind].file, "--json")[1])["kind"] == kind


def test_every_problem_has_an_example_and_every_file_is_listed():
    assert set(commands()["solve",].commands) < set(EXAMPLES)
    shipped = {path.name for path in Path(examples.__file__).parent.glob("[!_]*")}
    assert shipped == set(FILES)
    assert all(file in baylight("example")[1] for file in FILES)


def test_a_file_is_never_replaced(folder):
    (folder / "vans.csv").write_text("mine")
    status, _, err = baylight("example", "vans")
    assert status == 2 and "vans.csv exists" in err
    assert [path.name for path in folder.iterdir()] == ["vans.csv"]
    status, said, _ = baylight("example", "deliveries")
    assert status == 0 and "Kept your vans.csv" in said
    assert (folder / "vans.csv").read_text() == "mine"


@pytest.mark.parametrize("out", ["my files", "my files/rates.csv"])
def test_the_command_names_the_files_where_they_were_put(folder, out):
    (folder / "my files").mkdir()
    words = next_command(baylight("example", "tariff", "--out", out)[1])
    written = {str(path.relative_to(folder)) for path in folder.rglob("*.csv")}
    assert len(written) == 2 and written == {word for word in words if word.endswith(".csv")}


def test_a_file_that_another_refers_to_may_be_renamed():
    said = baylight("example", "fleet", "--out", "cars.csv")[1]
    assert "put cars.csv in place of fleet.csv in facilities.json" in said


def test_it_can_be_printed(folder):
    assert json.loads(baylight("example", "v2g", "--out", "-")[1])["garages"]
    assert not any(folder.iterdir())


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("session", "no example 'session'. Choose from: allocation"),
        ("site --out absent/site.toml", "absent is not a folder"),
        ("tariff --out sessions.csv", "needs the name sessions.csv"),
    ],
)
def test_a_mistake_is_explained_and_writes_nothing(folder, words, cause):
    status, _, err = baylight("example", *words.split())
    assert status == 2 and cause in err and not any(folder.iterdir())
