"""An install outside the checkout holds all that runs: pages, migrations, examples and firmware."""

import json
import os
import shlex
import subprocess
from pathlib import Path

import httpx
import pytest

from tests.support.demo import Demo
from tests.support.environments import ROOT, build_wheel, git_url, install, install_offline
from tests.support.usb_board import UsbBoard
from tests.support.waiting import wait_for

WAYS = {
    "wheel": lambda at: install_offline(build_wheel(ROOT, at), at / "venv"),
    "git": lambda at: install_offline(build_wheel(git_url(), at), at / "venv"),
    "wheel and index": lambda at: install(build_wheel(ROOT, at), at / "venv"),
    "git and index": lambda at: install(git_url(), at / "venv"),
}
WITH_THE_INDEX = [pytest.param(way, marks=pytest.mark.soak) for way in WAYS if "index" in way]
FROM_GIT = [pytest.param("git", marks=pytest.mark.slow), *WITH_THE_INDEX]


@pytest.fixture(scope="module")
def command(request, tmp_path_factory):
    return WAYS[request.param](tmp_path_factory.mktemp("installed"))


@pytest.fixture
def run(command, tmp_path):
    """Runs a line as a new user: the command's own folder is not on the PATH."""

    def run(line, **options):
        bare = {"PATH": os.defpath, "HOME": str(tmp_path)}
        words = [command, *shlex.split(line)]
        result = subprocess.run(
            words, cwd=tmp_path, env=bare, capture_output=True, text=True, **options
        )
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    return run


@pytest.mark.parametrize("command", ["wheel", *WITH_THE_INDEX], indirect=True)
def test_the_demo_runs(command, tmp_path):
    probe = (
        "import json, baylight, importlib.util; from baylight_gateway.nodes import bundle;"
        "assert not importlib.util.find_spec('pytest');"
        "print(json.dumps([baylight.__file__, *bundle.root_files(), *bundle.build_bundle().files]))"
    )
    said = subprocess.check_output([command.with_name("python"), "-c", probe], cwd=os.sep)
    home, *firmware = json.loads(said)
    assert Path(home).is_relative_to(command.parents[1])
    assert {"boot.py", "main.py", "baylight_node/node.mpy"} <= set(firmware)

    with Demo(tmp_path / "lot", "--spaces", 12, "--speed", 300, command=[command]) as demo:
        assert "cannot be reached" not in demo.output
        assert len(demo.get("/spaces")) == 12
        wait_for(lambda: demo.get("/sessions"), "a car to charge")
        wait_for(lambda: "parked" in [each["status"] for each in demo.get("/requests")], "a driver")
        with httpx.Client(base_url=demo.url, follow_redirects=True, trust_env=False) as browser:
            assert "Demo lot" in browser.get(demo.link).text
            assert browser.get("/static/base.css").is_success
            assert browser.get("/static/plotly.min.js").is_success


@pytest.mark.parametrize("command", FROM_GIT, indirect=True)
def test_a_site_is_made_and_a_board_is_flashed(run, micropython, tmp_path):
    run("init site --spaces 1 --host 127.0.0.1 --wifi-ssid car-park")
    with UsbBoard(micropython, tmp_path / "board") as board:
        run(f"flash site A01 --port {board.port}", input="open sesame\n")
        wait_for(lambda: board.lamps[3:] == ["green"], "the green light")


@pytest.mark.parametrize("command", FROM_GIT, indirect=True)
def test_each_problem_is_solved(run):
    for kind in ("allocation", "charging", "parking", "v2g", "routing"):
        run(f"example {kind}")
        answer = json.loads(run(f"solve {kind} {kind}.json --method exact --json"))
        assert answer["objective"] == pytest.approx(answer["bound"], rel=1e-4), kind


@pytest.mark.parametrize("command", FROM_GIT, indirect=True)
def test_a_study_and_a_round_are_written(run, tmp_path):
    study = run("example tariff").rpartition("baylight ")[2]
    answer = json.loads(run(f"{study} --report study.html --no-sweep --json"))
    assert answer["delivered_kwh"] > 0.9 * answer["wanted_kwh"]
    run(run("example deliveries").rpartition("baylight ")[2])
    for page in ("study.html", "rounds/report.html"):
        assert "Plotly" in (tmp_path / page).read_text()
