"""The synthetic fleet fits the paper's description, and the experiment its findings."""

import json
from collections import Counter

import pytest
from typer.testing import CliRunner

from baylight.cli import build_app
from baylight.simulation.experiments.charging.experiment import Setup, run_experiment
from baylight.simulation.experiments.charging.fleet import draw_trips
from baylight.simulation.experiments.charging.page import write_report
from baylight.simulation.experiments.charging.sites import SITES, day_problem
from baylight_gateway.errors import InputError

pytestmark = pytest.mark.slow

TRIPS = draw_trips(SITES[0].counts, seed=0)


@pytest.fixture(scope="module")
def small():
    return run_experiment(Setup(scale=0.1), print)


def test_a_seed_gives_one_fleet_of_the_papers_size():
    assert Counter(trip.kind for trip in TRIPS) == {"R": 3037, "A": 163, "B": 300}
    assert draw_trips(SITES[0].counts, 0) == TRIPS != draw_trips(SITES[0].counts, 1)


def test_commuters_keep_the_papers_hours_and_distances():
    commuters = [trip for trip in TRIPS if trip.kind != "B"]
    by_day = [trip for trip in commuters if 12 <= trip.stay_slots <= 18]
    by_night = [trip for trip in commuters if 24 <= trip.stay_slots <= 32]
    assert len(by_day) + len(by_night) == len(commuters)
    assert len(by_day) / len(commuters) == pytest.approx(0.7, abs=0.03)
    for trip in commuters:
        for slot in (trip.arrive_slot, (trip.arrive_slot + trip.stay_slots) % 48):
            assert 10 <= slot < 22 or 26 <= slot < 38
        assert trip.drive_kwh <= 22.5 if trip.kind == "R" else trip.drive_kwh >= 18


def test_type_b_stays_briefly_and_can_be_charged_in_its_stay():
    visitors = [trip for trip in TRIPS if trip.kind == "B"]
    assert {trip.stay_slots for trip in visitors} == {1, 2, 3, 4, 5, 6}
    assert all(trip.drive_kwh <= 1.8 * trip.stay_slots + 1e-9 for trip in visitors)


def test_a_day_has_the_papers_prices_capacities_and_batteries():
    full = day_problem("revenue", TRIPS, "FB", (450, 210, 90))
    assert full.buy_per_kwh[13:15] == (0.067, 0.124)
    assert Counter(full.limit_kw) == {900: 24, 420: 12, 180: 12}
    assert all(v.stored_kwh == v.battery_kwh - v.required_kwh for v in full.vehicles)
    assert not any(v.stored_kwh for v in day_problem("revenue", TRIPS, "JEB", (1, 1, 1)).vehicles)


def assert_the_papers_findings(results):
    assert (len(results.revenue), len(results.missed)) == (32, 8)
    for rule in ("fcfs", "edf"):
        for point in results.revenue:
            assert point.revenue[f"plrs-{rule}"].mean > point.revenue[rule].mean
        for row in results.missed:
            assert row.missed[f"plrs-{rule}"]["R"] <= row.missed[rule]["R"]
    short_stays = {p: sum(row.missed[p]["B"] for row in results.missed) for p in ("edf", "fcfs")}
    assert short_stays["edf"] < short_stays["fcfs"]


def test_plrs_earns_more_and_fails_fewer_regulars(small):
    assert_the_papers_findings(small)


@pytest.mark.soak
def test_plrs_earns_more_and_fails_fewer_regulars_at_full_size():
    assert_the_papers_findings(run_experiment(Setup(), print))


def test_the_page_draws_both_figures_and_table_vi(small, browser, tmp_path):
    write_report(tmp_path / "page.html", small)
    page = browser.new_page()
    page.goto((tmp_path / "page.html").as_uri())
    page.wait_for_function("document.querySelectorAll('.scatterlayer .trace').length == 16")
    assert page.locator("table").first.locator("tr").count() == 9


def test_the_command_prints_json_and_writes_the_page(tmp_path):
    flags = ["--runs", "2", "--scale", "0.01", "--json", "--out", str(tmp_path / "page.html")]
    result = CliRunner().invoke(build_app(), ["experiment", "charging", *flags])
    assert json.loads(result.stdout)["vehicles"]["PoI 2"] == {"R": 44, "A": 2, "B": 4}
    assert "means of 2 fleets" in (tmp_path / "page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("flags", [("--scale", "nan"), ("--out", "no/such/folder/page.html")])
def test_a_bad_flag_is_refused_before_the_work(flags):
    with pytest.raises(InputError, match=flags[0]):
        CliRunner().invoke(build_app(), ["experiment", "charging", *flags], catch_exceptions=False)
