import csv
from datetime import date
from unittest.mock import Mock

import pytest

from baylight.live import reports
from baylight.store import queries
from baylight_gateway.protocol.events import SessionEnded
from tests.support.controller import SITE, Bench, asking
from tests.support.lots import at, site

REPORTS = "/api/v1/lots/north/reports"


async def one_hour_of_one_car(bench, card="CARD"):
    """It asks, parks two minutes later, and draws 12 kW while the lot is seen for an hour."""
    api = bench.client()
    made = (await api.post("/api/v1/requests", json=asking(x_m=0, need_kwh=12))).json()
    await api.post(f"/api/v1/requests/{made['id']}/position", json=at(0).model_dump())
    bench.clock.advance(120)
    await bench.plug_in(card=card)
    for _ in range(61):
        bench.report(power_kw=12)
        bench.clock.advance(60)
    await bench.tell(SessionEnded(at=bench.clock.now(), session="s1", energy_wh=12_000))
    await bench.see("A01", "vacant")
    return made["price"]


async def test_a_days_figures_are_those_of_what_happened(bench, database_url):
    price = await one_hour_of_one_car(bench)
    (day,) = (await bench.client().get(f"{REPORTS}/days")).json()
    expected = {
        "occupied_share": 1 / 3,
        "served": 1,
        "time_to_space_s": 120,
        "wandering_ratio": 0,
        "fulfilled_share": 1,
        "charged_kwh": 12,
        "imported_kwh": 12,
        "peak_kw": 12,
        "energy_cost": 1.8,
        "charging_revenue": 3.6,
        "parking_revenue": price,
    }
    assert {name: day[name] for name in expected} == pytest.approx(expected, abs=0.01)
    assert (await bench.client().get("/api/v1/lots/north/peak")).json()["power_kw"] == 12


async def test_empty_days_are_skipped_but_not_one_with_only_a_session_or_a_request(
    bench, database_url, monkeypatch
):
    await bench.plug_in()
    await bench.tell(SessionEnded(at=bench.clock.now(), session="s1", energy_wh=500))
    bench.clock.advance(3 * 86400)
    made = (await bench.client().post("/api/v1/requests", json=asking())).json()
    await bench.client().delete(f"/api/v1/requests/{made['id']}")
    bench.clock.advance(2 * 86400)
    monkeypatch.setattr(reports, "_work_out", work_out := Mock(wraps=reports._work_out))
    days = (await bench.client().get(f"{REPORTS}/days")).json()
    found = [(each["day"], each["sessions"], each["requests"]) for each in days]
    assert found == [("2025-06-15", 1, 0), ("2025-06-18", 0, 1)]
    assert work_out.call_count == 2


async def test_old_detail_is_dropped_but_its_days_figures_and_sessions_stay(tmp_path, database_url):
    bench = Bench(
        tmp_path, site(*SITE.lots, history={"changes_days": 3, "minutes_days": 40}), database_url
    )
    await bench.connect()
    await one_hour_of_one_car(bench)
    query = f"{REPORTS}/days?from=2025-06-15&to=2025-06-15"
    bench.clock.advance(86400)
    bench.report()  # This closes the day's last minute.
    await bench.controller.keeper.save()
    before = (await bench.client().get(query)).json()

    async def kept(days_run, days_skipped=0):
        bench.clock.advance(days_skipped * 86400)
        for _ in range(days_run):
            bench.clock.advance(86400)
            bench.report()
        await bench.controller.keeper.save()
        await bench.controller.tidy()
        names = ("space_changes", "requests", "sessions")
        return [name for name in names if queries.everything(bench.database, name)]

    assert await kept(1, days_skipped=3650) == ["space_changes", "requests", "sessions"]
    assert await kept(12) == ["requests", "sessions"]
    assert await kept(40) == ["sessions"]
    assert len(queries.everything(bench.database, "minutes")) <= 48
    assert (await bench.client().get(query)).json() == before != []


@pytest.mark.parametrize("card", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1"])
async def test_a_card_is_no_formula_in_the_export(bench, card):
    await bench.plug_in(card=card)
    await bench.tell(SessionEnded(at=bench.clock.now(), session="s1", energy_wh=500))
    answer = await bench.client().get(f"{REPORTS}/sessions.csv")
    (row,) = csv.DictReader(answer.content.decode("utf-8-sig").splitlines())
    assert (row["card"], row["energy_kwh"]) == (f"'{card}", "0.5")


@pytest.mark.parametrize(
    "span", ["from=2025-02-02&to=2025-02-01", "from=2020-01-01", "to=0001-01-01"]
)
async def test_a_span_that_is_backwards_or_too_long_is_refused(bench, span):
    assert (await bench.client().get(f"{REPORTS}/days?{span}")).status_code == 422


@pytest.mark.parametrize(("day", "hours"), [(date(2025, 3, 30), 23), (date(2025, 10, 26), 25)])
def test_a_day_is_the_lots_own(day, hours):
    start, end = reports.day_span(SITE, day, day)
    assert end - start == hours * 3600
