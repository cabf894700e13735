"""`baylight route` and `baylight solve routing`, on a street of four junctions 1 km apart."""

import csv
import json

import pytest

from tests.support.command import baylight
from tests.support.input_files import workbook

HOSTILE = "=<img src=x onerror=alert(1)>"
MAP = "from,to,km,kmh,oneway,from_lat,from_lon,to_lat,to_lon\n" + "".join(
    f"{a},{b},1,60,no,60.{n}0,25,60.{n + 1}0,25\n" for n, (a, b) in enumerate(["ab", "bc", "cd"])
)
VANS = f"""vehicle,start,end,free_from,back_by,battery_kwh,soc,kwh_per_km,charge_kw,efficiency
{HOSTILE},a,d,08:00,10:00,10,15,1,12,100
"""
DROPS = """order,lat,lon,window,service
first,60.1,25,08:00-08:05,10 min
second,60.2,25,09:00-09:30,5 min
third,60.2,25,09:00-09:30,5 min
"""
SITES = "name,node,kind,peak_kw\nmill,b,wind,6\n"
WIND = "time,power kW\n" + "".join(f"2027-03-01 {h:02}:00,{100 * h}\n" for h in range(17))


@pytest.fixture
def route(tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    if "report" not in request.node.name:  # Plots take most of a run's time.
        monkeypatch.setattr("baylight.cli.route_files.write_report", lambda *_: None)

    def run(*flags, **files):
        usual = {"map": MAP, "vans": VANS, "drops": DROPS, "sites": SITES, "wind": WIND}
        for name, content in (usual | files).items():
            (tmp_path / name).write_bytes(content.encode() if type(content) is str else content)
        places = "--map", "map", "--sites", "sites", "--day", "2027-03-01"
        return baylight("route", "vans", "drops", *places, "--timezone", "Europe/Oslo", *flags)

    return run


def stops(folder):
    with (folder / "rounds/itineraries.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_itineraries_geojson_and_report(route, tmp_path):
    status, out, _ = route("--json", "--generation", "wind")
    assert (status, json.loads(out)["objective"]) == (0, 3)
    start, first, second, third, end = stops(tmp_path)
    assert start["vehicle"] == f"'{HOSTILE}"
    # The series peaks at 1,600 and has 800 then, so the mill gives 3 kW and 1.5 kWh take 30 min.
    assert (first["purpose"], first["charge_kwh"]) == ("deliver first, charge at mill", "1.5")
    assert first["leave_at"] == "2027-03-01 08:35:00+01:00"
    assert [stop["arrive_at"][11:16] for stop in (second, third, end)] == [
        "09:00",
        "09:05",
        "09:11",
    ]
    line = json.loads((tmp_path / "rounds/routes.geojson").read_text())["features"][0]["geometry"]
    assert (line["coordinates"][0], line["coordinates"][-1]) == ([25, 60], [25, 60.3])
    page = (tmp_path / "rounds/report.html").read_text()
    assert "<img src=x" not in page
    assert all(title in page for title in ("Routes", "Battery", "Surplus used"))


def test_what_cannot_be_delivered_is_named_and_the_rest_is_written(route, tmp_path):
    status, _, err = route(drops=DROPS + "far,61,25,,\nlate,60.3,25,07:00-08:01,\n")
    assert status == 1
    assert "Delivery far: Its place (61.00000, 25.00000) is 77.8 km from" in err
    assert "Delivery late: No vehicle can make it" in err
    assert len(stops(tmp_path)) == 5


def test_planning_again_starts_from_where_the_van_is(route, tmp_path):
    route()
    again = "--resume", "rounds/plan.json", "--traffic", "jam", "--at"
    for at in ("08:15", "08:16"):
        assert route(*again, at, jam="from,to,kmh\nc,d,6\n")[0] == 0
    start, *_, end = stops(tmp_path)
    assert (start["node"], start["arrive_at"][11:16], start["arrive_percent"]) == (
        "b",
        "08:16",
        "15.0",
    )
    assert end["arrive_at"][11:16] == "09:20"
    assert "first" not in str(stops(tmp_path))


def test_a_workbook_with_other_headers_gives_the_same_plan(route, tmp_path):
    route()
    before = stops(tmp_path)
    rows = [["Delivery ID", "Latitude", "Longitude", "Earliest", "Latest", "Service time (s)"]]
    rows += [["first", 60.1, 25, "08:00", "08:05", 600]]
    rows += [[name, 60.2, 25, "9:00 AM", "2027-03-01 09:30", 300] for name in ("second", "third")]
    book = workbook(
        Vans=[line.split(",") for line in VANS.replace("=", "").split("\n")], Orders=rows
    )
    route(drops=book)
    assert stops(tmp_path) == before


@pytest.mark.parametrize(
    ("files", "flags", "message"),
    [
        ({"vans": VANS.replace(",15,", ",115,")}, (), "vans, row 2: soc should be less"),
        ({"vans": VANS.replace(",a,", ",z,")}, (), "'z', is no site, and no node of map"),
        ({"vans": "vehicle,start\nv,a\n"}, (), "lacks the column battery_kwh"),
        (
            {"drops": DROPS.replace("third", "second")},
            (),
            "row 4: 'second' is also the id of row 3",
        ),
        ({"drops": DROPS.replace("09:30", "08:30")}, (), "row 3: it closes"),
        ({"sites": "name,node,kind\nmill,b,wind\n"}, (), "needs a generation series"),
        ({}, ("--generation", "roof=wind"), "no generator roof"),
        ({"jam": "from,to,kmh\na,d,5\n"}, ("--traffic", "jam"), "road from 'a' to 'd'"),
        ({"old": "{}"}, ("--resume", "old", "--at", "09:00"), "not a plan.json"),
    ],
)
def test_bad_input_names_the_place(route, files, flags, message):
    status, _, err = route(*flags, **files)
    assert status == 2
    assert message in err


def test_solve_routing_prints_every_node_passed(tmp_path):
    vehicle = {"id": "v", "start": "a", "end": "b", "deadline_min": 9, "battery_kwh": 9, "soc": 0}
    problem = {
        "objective": "distance",
        "slot_minutes": 1,
        "roads": [{"from": "a", "to": "b", "km": 1, "kmh": 30}],
        "depots": ["a"],
        "vehicles": [vehicle | {"kwh_per_km": 1, "charge_kw": 60}],
    }
    (tmp_path / "p.json").write_text(json.dumps(problem))
    status, out, _ = baylight("solve", "routing", tmp_path / "p.json", "--json")
    answer, keys = json.loads(out), ("node", "arrive_min", "leave_min", "charge_kw")
    assert (status, answer["objective"], answer["bound"]) == (0, 1, 1)
    visits = [[visit[key] for key in keys] for visit in answer["routes"]["v"]]
    assert visits == [["a", 0, 1, {"0": 60}], ["b", 3, 3, {}]]

    (tmp_path / "p.json").write_text(json.dumps(problem | {"depots": []}))
    status, _, err = baylight("solve", "routing", tmp_path / "p.json")
    assert status == 1
    assert "Vehicle v: It cannot be done: the battery is too low" in err
