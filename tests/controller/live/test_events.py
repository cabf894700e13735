"""Events from a gateway count once, and are acknowledged only when they are on disk."""

import sqlite3

import pytest
from sqlalchemy.exc import OperationalError

from baylight.live.keeper import NotSaved
from baylight.store import queries
from baylight_gateway.protocol import topics
from baylight_gateway.protocol.events import (
    Alarm,
    SessionEnded,
    SessionMetered,
    SessionStarted,
    SpaceChanged,
)
from baylight_gateway.protocol.status import OutletStatus, Status
from tests.support.controller import asking

ALARM = Alarm(at=1, code="test", subject="A01", text="Look")


def started(bench):
    return SessionStarted(at=bench.clock.now(), session="s1", space="A01", charger="c1")


def stored(bench, table):
    return queries.everything(bench.database, table)


async def test_a_repeated_batch_changes_nothing_even_after_a_restart(bench):
    batch = bench.batch(ALARM)
    for _ in range(2):
        bench.receive("events", batch)
        bench.receive("events", batch)
        await bench.controller.keeper.save()
        assert bench.last("ack") == {"epoch": "e", "sequence": 4}
        bench.start()
    assert len(stored(bench, "alarms")) == 1


async def test_a_batch_that_overtook_a_lost_one_is_not_acknowledged(bench):
    bench.batch(ALARM)
    await bench.tell(ALARM)
    assert (bench.last("ack")["sequence"], stored(bench, "alarms")) == (3, [])


async def test_a_gateway_that_was_away_unnoticed_gets_its_orders_at_once(bench):
    await bench.controller.keeper.save()
    for asking_again, answers in ((False, ["ack"]), (True, ["orders", "ack"])):
        bench.sent.clear()
        bench.receive("events", bench.batch().model_copy(update={"asking": asking_again}))
        await bench.controller.keeper.save()
        assert [channel for channel, _ in bench.sent] == answers


async def test_a_batch_lost_while_we_were_away_is_called_for_once(bench):
    bench.receive("status", Status(online=False))
    bench.batch(ALARM)
    bench.sent.clear()
    for _ in range(2):
        bench.report()
        await bench.controller.keeper.save()
    assert [each["sequence"] for channel, each in bench.sent if channel == "ack"] == [3]


async def test_nothing_is_acknowledged_or_promised_while_the_disk_is_full(bench, monkeypatch):
    def refuse(_changes):
        raise OperationalError("", (), sqlite3.OperationalError("database or disk is full"))

    bench.sent.clear()
    with monkeypatch.context() as patch:
        patch.setattr(bench.database, "commit", refuse)
        with pytest.raises(NotSaved):
            await bench.tell(ALARM)
        answer = await bench.client().post("/api/v1/requests", json=asking(x_m=0))
    assert (answer.status_code, bench.sent) == (503, [])
    await bench.tell(ALARM)
    assert (len(stored(bench, "alarms")), bench.last("ack")["sequence"]) == (2, 5)
    assert bench.last("orders")["spaces"] == {}, "the driver was never told of that request"


async def test_a_session_keeps_its_energy_across_a_restart(bench):
    await bench.tell(started(bench), SessionMetered(at=2, session="s1", energy_wh=1500))
    bench.start()
    await bench.tell(started(bench), SessionEnded(at=3, session="s1", energy_wh=2250))
    assert [(row["energy_wh"], row["ended_at"]) for row in stored(bench, "sessions")] == [(2250, 3)]


async def test_energy_of_a_session_that_we_never_heard_start_is_put_before_the_operator(bench):
    await bench.tell(SessionEnded(at=3, session="lost", energy_wh=2250))
    assert "2.250 kWh" in stored(bench, "alarms")[0]["text"]


async def test_a_lot_is_unknown_until_its_backlog_is_in_and_again_when_it_falls_silent(bench):
    bench.start()
    bench.receive("status", Status(epoch="e", sequence=4))
    assert bench.controller.book.state("A01") == "unknown"
    await bench.see("A02", "occupied")
    assert bench.controller.book.state("A01") == "free"
    bench.clock.advance(16)
    bench.controller.gateways.notice_silence()
    assert bench.controller.book.state("A01") == "unknown"


async def test_orders_after_a_restart_outrank_all_before_it(bench):
    before = bench.last("orders")
    bench.start()
    await bench.controller.keeper.save()
    assert bench.last("orders")["term"] > before["term"]


async def test_nonsense_and_strangers_spaces_are_dropped(bench):
    for payload in (b"", b"\xff", b"[" * 10_000, b'{"epoch": 1}'):
        bench.controller.gateways.receive(topics.up("north", "events"), payload)
    await bench.tell(SpaceChanged(at=1, space="Z99", presence="occupied"))
    assert bench.last("ack")["sequence"] == 4
    assert {row["id"] for row in stored(bench, "spaces")} == {"A01", "A02", "A03"}


async def test_a_parked_drivers_wishes_become_a_plan_and_a_stored_promise(bench):
    answer = await bench.client().post("/api/v1/requests", json=asking(0, need_kwh=9, stay_hours=4))
    await bench.see("A01", "occupied", entered_on="yellow_blink")
    await bench.tell(started(bench))
    await bench.controller.plans.keep_up(bench.site.lots[0])
    await bench.controller.keeper.save()
    plan = bench.last("plan")
    first_kw, *later_kw = plan["sessions"]["s1"]["power_kw"]
    planned_kwh = (first_kw * plan["first_slot_s"] + sum(later_kw) * plan["slot_s"]) / 3600
    assert planned_kwh >= 9 - 1e-3
    (session,) = stored(bench, "sessions")
    assert (session["request"], session["promised_kwh"]) == (answer.json()["id"], pytest.approx(9))


async def test_sessions_whose_events_are_gone_for_good_are_mended_from_the_status(bench):
    await bench.plug_in(session="old")
    for after_s, running in ((0, "old"), (29, "old"), (1, "new")):
        bench.clock.advance(after_s)
        bench.report(outlets={"A01": OutletStatus(state="charging", session="new")})
        assert list(bench.controller.sessions.open) == [running]
