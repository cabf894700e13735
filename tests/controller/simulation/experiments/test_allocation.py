"""The allocation paper's experiment: its drivers, its three policies and its page."""

import json
import math
from statistics import fmean

import pytest
from typer.testing import CliRunner

from baylight.cli import build_app
from baylight.simulation.experiments.allocation.experiment import POLICIES, Setup, run_experiment
from baylight.simulation.experiments.allocation.page import write_report
from baylight.simulation.experiments.allocation.town import Driver, Town, draw_town
from baylight.simulation.experiments.allocation.traffic import run_traffic

pytestmark = pytest.mark.slow


def driver(name, x_m, asks_at_s=0, stay_s=900, stations=(0, 1)):
    """Bound for station 0, and minding only distance."""
    return Driver(name, asks_at_s, (x_m, 0), (0, 0), stay_s, 100, 60 * len(stations), 0, stations)


def run(policy, *drivers):
    town = Town(((0, 0), (96, 0)), drivers, 1200)
    return run_traffic(town, POLICIES[policy](town))


@pytest.fixture(scope="module")
def short():
    return run_experiment(Setup(runs=2, duration_s=900, interarrivals_s=(18, 10)), print)


def test_a_town_has_the_papers_parameters():
    town = draw_town(0, 10)
    assert len(town.stations) == 30
    assert len({each.destination for each in town.drivers}) == 5
    assert len(town.drivers) == pytest.approx(2000, rel=0.07)
    assert fmean(each.stay_s for each in town.drivers) == pytest.approx(220, rel=0.07)
    for each in town.drivers:
        assert 0 < each.max_cost <= 100
        assert math.dist(each.destination, town.stations[each.stations[-1]]) <= each.max_distance_m
        assert each.max_distance_m <= 200


@pytest.mark.parametrize("policy", POLICIES)
def test_a_lone_driver_drives_straight_to_the_best_station(policy):
    found = run(policy, driver("a", -240, stay_s=600))
    assert found.time_to_space_s == pytest.approx(60, abs=3)
    assert found.occupied == pytest.approx(600 / 1200 / 2, abs=0.002)
    assert found.cost == found.wandering == found.gave_up == 0
    assert found.reserved == pytest.approx(0.025 * (policy == "reservation"), abs=0.002)


def test_only_guidance_and_reservation_avoid_a_station_that_is_taken():
    drivers = driver("first", 0), driver("second", 240, asks_at_s=15)
    found = {policy: run(policy, *drivers) for policy in POLICIES}
    assert [each.wandering for each in found.values()] == [0.5, 0, 0]
    assert found["no_guidance"].time_to_space_s - found["guidance"].time_to_space_s == 24


def test_only_a_reservation_keeps_a_later_driver_from_getting_there_first():
    early, late = driver("early", -240, stations=(0,)), driver("late", 0, 30, stations=(0,))
    assert run("guidance", early, late).time_to_space_s == 0
    assert run("reservation", early, late).time_to_space_s == 57


@pytest.mark.parametrize("policy", POLICIES)
def test_a_driver_who_finds_nothing_wanders_and_gives_up(policy):
    found = run(policy, driver("first", 0), driver("second", 0, 30, stations=(0,)))
    assert found.wandering == found.gave_up == 0.5


def test_reserving_is_quicker_and_wanders_less(short):
    for level in short.levels:
        for metric in ("time_to_space_s", "wandering"):
            ours, theirs = (level.metrics[p][metric].mean for p in ("reservation", "guidance"))
            assert level.change[metric].mean == pytest.approx(ours / theirs - 1)
            assert ours < theirs


def test_the_page_draws_four_metrics_beside_the_papers_figures(short, browser, tmp_path):
    write_report(tmp_path / "page.html", short)
    page = browser.new_page()
    page.goto((tmp_path / "page.html").as_uri())
    page.wait_for_function("document.querySelectorAll('.scatterlayer .trace').length == 13")
    assert page.locator(".errorbar").count() == 26
    assert "+14\t-9.5\t-30" in page.locator("table").first.inner_text()


def test_the_command_prints_json_and_writes_the_page(tmp_path):
    flags = ["--runs", "1", "--duration", "500", "--json", "--out", str(tmp_path / "page.html")]
    result = CliRunner().invoke(build_app(), ["experiment", "allocation", *flags])
    heaviest = json.loads(result.stdout)["levels"][-1]
    assert heaviest["metrics"]["reservation"]["reserved"]["mean"] > 0
    assert "for one map" in (tmp_path / "page.html").read_text(encoding="utf-8")
