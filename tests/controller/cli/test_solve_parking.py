"""`baylight solve parking` on a problem as users have it."""

import json
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from typer.testing import CliRunner

from baylight.cli import build_app
from baylight.inputs.reading import Unusable
from baylight.inputs.sheets.moments import Moments
from tests.support.lots import at

HOME, LOT = at(-5000), at(0)
VAN = {"id": "van", "lat": HOME.lat, "lon": HOME.lon, "free_from": "08:00", "back_by": "12:00"}
VAN |= {"battery_kwh": 50, "soc": 40, "target_soc": 80, "kwh_per_km": 0.2, "efficiency": 88}


def baylight(*words):
    return CliRunner().invoke(build_app(), list(map(str, words)))


@pytest.fixture
def solved(tmp_path):
    def run(vehicles, *flags, charger_kw=10, **more):
        facility = {"id": "lot", **LOT.model_dump(), "capacity": 1, "charger_kw": charger_kw}
        problem = {"timezone": "Europe/Oslo", "start": "2027-03-01 08:00", "speed_kmh": 25}
        path = tmp_path / "problem.json"
        path.write_text(
            json.dumps(problem | {"facilities": [facility], "vehicles": vehicles} | more)
        )
        result = baylight("solve", "parking", path, "--json", *flags)
        return json.loads(result.stdout) if result.exit_code == 0 else str(result.exception)

    return run


def test_drives_and_charging_are_worked_out(solved):
    plan = solved([VAN])
    assert plan["stays"] == {"van": {"facility": "lot", "slots": list(range(3, 45))}}
    visit = plan["visits"]["van"]
    assert visit["arrive_at"] == "2027-03-01T08:15:00+01:00"
    assert (visit["drive_km"], visit["charge_kwh"]) == pytest.approx((10, 25), abs=0.01)


@pytest.mark.parametrize(
    "table",
    [
        "Car;Latitude;Longitude;Free from;Back by;Battery (kWh);SoC;Target SoC;kWh/km;Efficiency"
        "\nvan;PLACE;01.03.2027 08:00;12:00;50;0,4;0,8;0,2;0,88",
        "id;lat;lng;from;until;battery_kwh;soc %;target;kwh_per_km;efficiency\n"
        "van;PLACE;8 AM;2027-03-01T11:00Z;50 kWh;40%;80;0.2;88",
    ],
)
def test_a_table_as_people_save_it_gives_the_same(solved, tmp_path, table):
    place = f"{HOME.lat};{HOME.lon}".replace(".", "," if "0,4" in table else ".")
    (tmp_path / "fleet.csv").write_text(table.replace("PLACE", place), encoding="utf-16")
    assert solved("fleet.csv")["visits"] == solved([VAN])["visits"]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"max_km": 9}, "beyond its max_km"),
        ({"back_by": "08:25"}, "long enough to reach"),
        ({"soc": 1}, "would run out"),
        ({"target_soc": 100}, "Even a full battery"),
        ({"back_by": "10:50"}, "long enough to charge"),
    ],
)
def test_why_a_vehicle_is_left_out(solved, change, reason):
    plan = solved([VAN | change, VAN | {"id": "other"}])
    assert reason in plan["unplaced"]["van"]
    assert list(plan["stays"]) == ["other"]


def test_a_map_gives_each_direction_its_own_drive(solved, tmp_path):
    ends = f"{HOME.lat},{HOME.lon}", f"{LOT.lat},{LOT.lon}"
    roads = f"{ends[0]},{ends[1]},6,72\n{ends[1]},{ends[0]},9,18"
    (tmp_path / "roads.csv").write_text("from_lat,from_lon,to_lat,to_lon,km,kmh\n" + roads)
    plan = solved([VAN, VAN | {"id": "lost", "lat": 10}], map="roads.csv")
    assert plan["stays"]["van"]["slots"] == list(range(1, 42))
    assert "from any road" in plan["unplaced"]["lost"]


def test_too_many_for_the_room_and_a_plan_carried_on(solved, tmp_path):
    twins = [VAN, VAN | {"id": "twin"}]
    assert "'lot' is 1 over its capacity" in solved(twins)
    assert len(solved(twins, "--best-effort")["unplaced"]) == 1
    (tmp_path / "plan.json").write_text(json.dumps(solved([VAN], charger_kw=50)))
    flags = "--previous", tmp_path / "plan.json", "--now"
    quick = [van | {"charge_kw": 50} for van in twins]
    visits = solved(quick, *flags, "10:00", charger_kw=50)["visits"]
    assert visits["van"]["arrive_at"].endswith("08:15:00+01:00")
    assert visits["van"]["leave_at"] == visits["twin"]["arrive_at"] >= "2027-03-01T10:15"
    assert "--now must be between" in solved(quick, *flags, "13:00")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"lat": 91}, "record 1: lat should be less than or equal to 90"),
        ({"battery_kwh": None}, "battery_kwh is missing"),
        ({"back_by": "noon"}, "'noon' is not a time"),
        ({"back_by": "2190-01-01 00:00"}, "past the limit"),
        ({"parked_at": "elsewhere"}, "not among the facilities"),
    ],
)
def test_a_bad_vehicle_is_named(solved, change, cause):
    assert cause in solved([VAN | change])


def test_times_of_day_run_overnight_and_across_a_change_of_clocks():
    zone = ZoneInfo("Europe/Oslo")
    moments = Moments(zone, datetime(2027, 3, 27, 12, tzinfo=zone).timestamp())
    spans = [
        moments.span(*span) for span in (("22:00", "06:00"), ("8:00", "13:00"), ("8:00", "9:00"))
    ]
    hours = [[(moment - moments.now) / 3600 for moment in span] for span in spans]
    assert hours == [[10, 17], [-4, 1], [19, 20]]
    with pytest.raises(Unusable, match="day or the month first"):
        moments.instant("05/06/2027 10:00")
