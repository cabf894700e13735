import asyncio
import contextlib
import random
import sqlite3

import pytest

from baylight_gateway.clock import ManualClock
from baylight_gateway.errors import InputError
from baylight_gateway.protocol.events import (
    Ack,
    Alarm,
    SessionEnded,
    SessionMetered,
    SessionStarted,
    SpaceChanged,
)
from baylight_gateway.uplink import sender
from baylight_gateway.uplink.outbox import BATCH_EVENTS, Outbox
from baylight_gateway.uplink.recorder import MAX_WAITING_EVENTS, Recorder
from baylight_gateway.uplink.sender import Sender
from tests.support.lone_gateway import FarEnd
from tests.support.lots import site
from tests.support.waiting import until


def space(at, name="A01"):
    return SpaceChanged(at=at, space=name, presence="vacant")


def session(at, readings=0):
    name = f"session-{at}"
    return [
        SessionStarted(at=at, session=name, space="A01", charger="CP1"),
        *(SessionMetered(at=at, session=name, energy_wh=wh) for wh in range(readings)),
        SessionEnded(at=at, session=name, energy_wh=readings),
    ]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "outbox.db"


def opened(path, *options):
    outbox = Outbox(path, *options)
    outbox.aclose = outbox.close
    return contextlib.aclosing(outbox)


async def drain(outbox):
    events = []
    while batch := (await outbox.oldest()).events:
        events += [each.event for each in batch]
        outbox.acknowledge(batch[-1].sequence)
    return events


def fill_disk(outbox, full=True):
    """SQLite then fails just as it does on a disk with no room."""
    outbox._file._db.execute(f"PRAGMA max_page_count = {1 if full else 10**9}")


async def test_events_and_notes_outlast_a_restart_until_acknowledged(path):
    async with opened(path) as first:
        await first.record([space(1), space(2)], {"a/1": "one", "a/2": "two", "b": "three"})
        await first.record([space(3)], {"a/2": None})
        first.acknowledge(1)
    async with opened(path) as second:
        assert (second.epoch, second.notes("a/")) == (first.epoch, {"a/1": "one"})
        assert await drain(second) == [space(2), space(3)]
    async with opened(path) as third:
        await third.record([space(4)])
        assert [each.sequence for each in (await third.oldest()).events] == [4]


async def test_calls_made_together_are_stored_in_their_order(path):
    async with opened(path) as outbox:
        await asyncio.gather(*(outbox.record([space(at)]) for at in range(50)))
        assert await drain(outbox) == [space(at) for at in range(50)]


async def test_what_is_sent_from_memory_is_what_the_disk_holds(path):
    chance = random.Random(0)
    async with opened(path, 1500) as outbox:
        for at in range(60):
            await outbox.record([space(at)] * chance.choice([0, 1, 5, 5, 900]))
            sent = [(each.sequence, each.event.encode()) for each in (await outbox.oldest()).events]
            assert sent == outbox._file.read(outbox.acked, BATCH_EVENTS)
            outbox.acknowledge(outbox.sequence - chance.choice([0, 0, 3, 5000, 5000]))


async def test_a_full_outbox_drops_superseded_events_before_any_kwh(path):
    async with opened(path, 1000) as outbox:
        dropped, sizes = [], []
        outbox.on_dropped = dropped.append
        await outbox.record([space(0, "B01"), Alarm(at=0, code="x", subject="x", text="x")])
        for at in range(200):
            await outbox.record([*session(at, 20), *[space(at)] * 20])
            sizes.append(outbox._file.count)
        kept = await drain(outbox)
    assert max(sizes) <= 1000
    assert len(kept) + sum(dropped) == 2 + 200 * 42
    assert [e for e in kept if e.kind in ("session_started", "session_ended")] == [
        event for at in range(200) for event in session(at, 20)[::21]
    ]
    assert (kept[0], kept[1].kind, kept[-1]) == (space(0, "B01"), "alarm", space(199))


async def test_the_file_stops_growing_even_when_only_sessions_are_left_to_drop(path):
    sizes = []
    for start in (0, 2000, 4000):
        async with opened(path, 1000) as outbox:
            for at in range(start, start + 2000, 50):
                await outbox.record([e for n in range(at, at + 50) for e in session(n)])
        sizes.append(path.stat().st_size)
    assert sizes[-1] <= sizes[0] * 1.1 <= 250 * 1000
    async with opened(path, 1000) as outbox:
        assert (await drain(outbox))[-1] == session(5999)[-1]


async def test_a_full_disk_stores_nothing_and_loses_nothing(path):
    events = [event for at in range(200) for event in session(at)]
    async with opened(path) as outbox:
        recorder = Recorder(outbox, ManualClock())
        fill_disk(outbox)
        for event in events:
            recorder.add(event)
        recorder.note("key", lambda: "value")
        with pytest.raises(sqlite3.OperationalError, match="disk is full"):
            await recorder.save()
        assert (outbox.sequence, outbox.notes(""), await drain(outbox)) == (0, {}, [])
        fill_disk(outbox, False)
        await recorder.save()
        assert (await drain(outbox), outbox.notes("")) == (events, {"key": "value"})


async def test_acknowledged_events_make_room_on_a_full_disk(path):
    async with opened(path) as outbox:
        await outbox.record([space(at) for at in range(500)])
        fill_disk(outbox)
        await drain(outbox)
        await outbox.record([space(at) for at in range(400)])
        assert len(await drain(outbox)) == 400


async def test_what_waits_for_the_disk_is_bounded_and_keeps_every_session(path):
    async with opened(path) as outbox:
        recorder = Recorder(outbox, ManualClock())
        for at in range(10):
            for event in (*session(at, 1000), *[space(at)] * 1000):
                recorder.add(event)
        await recorder.save()
        kept = await drain(outbox)
    assert len(kept) < MAX_WAITING_EVENTS + 40
    assert [event.energy_wh for event in kept if event.kind == "session_ended"] == [1000] * 10
    assert kept[-1] == space(9)


@pytest.mark.parametrize(
    ("statement", "complaint"),
    [("PRAGMA user_version = 2", "newer Baylight"), ("PRAGMA application_id = 7", "not a gateway")],
)
async def test_a_file_of_another_format_is_refused_and_left_alone(path, statement, complaint):
    await Outbox(path).close()
    with contextlib.closing(sqlite3.connect(path)) as other:
        assert other.execute("PRAGMA user_version").fetchone() == (1,)
        other.execute(statement)
    before = path.read_bytes()
    with pytest.raises(InputError, match=complaint):
        Outbox(path)
    assert path.read_bytes() == before


@pytest.mark.parametrize("first_bad_byte", [0, 4096, 40_960])
async def test_a_damaged_file_says_what_to_do(path, first_bad_byte):
    async with opened(path) as outbox:
        await outbox.record([space(at) for at in range(1000)], {"key": "value"})
    content = bytearray(path.read_bytes())
    content[first_bad_byte : first_bad_byte + 4096] = b"\xff" * 4096
    path.write_bytes(content)
    with pytest.raises(InputError, match="move it away"):
        Outbox(path)


async def test_a_spoilt_event_becomes_an_alarm_and_holds_up_no_other(path):
    async with opened(path) as outbox:
        await outbox.record([space(1), space(2, "B07"), space(3)])
    path.write_bytes(path.read_bytes().replace(b'"B07"', b'"B\xff7\0'))
    async with opened(path) as outbox:
        first, spoilt, last = await drain(outbox)
    assert (first, spoilt.code, last) == (space(1), "outbox_damaged", space(3))


class LossyLink:
    """Between the real sender and the controller's real end. It loses, repeats and reorders."""

    def __init__(self, loss):
        self.rng, self.loss, self.far = random.Random(4), loss, FarEnd(site())
        self.far.gateways.link.publish = lambda _, payload: self._carry(self._take, payload)
        self.forgotten = 0

    @contextlib.asynccontextmanager
    async def gateway(self, path):
        async with opened(path) as outbox:
            self.sender = Sender(outbox, self._send, self._forget)
            task = asyncio.create_task(self.sender.run())
            yield outbox
            task.cancel()

    def _send(self, batch):
        receive = self.far.gateways.receive
        self._carry(lambda body: receive("baylight/v1/north/up/events", body), batch.encode())

    def _take(self, payload):
        self.sender.take(Ack.model_validate_json(payload))

    def _forget(self):
        self.forgotten += 1

    def _carry(self, deliver, payload):
        for _ in range(self.rng.choice([0, 2]) if self.rng.random() < self.loss else 1):
            asyncio.get_running_loop().call_later(self.rng.random() / 200, deliver, payload)


async def test_every_event_arrives_once_and_in_order(path, monkeypatch):
    monkeypatch.setattr(sender, "RESEND_S", 0.005)
    link, sent = LossyLink(0.5), []
    for life in range(6):
        async with link.gateway(path) as outbox:
            for _ in range(10):
                events = [space(len(sent) + n) for n in range(link.rng.choice([1, 1, 5, 300]))]
                sent += events
                await outbox.record(events)
            if life == 5:
                await until(lambda: len(link.far.events) == outbox.sequence)
    assert link.far.events == sent


async def test_an_outbox_restored_from_a_backup_loses_no_new_event(path):
    link = LossyLink(0)
    await Outbox(path).close()
    backup = path.read_bytes()
    async with link.gateway(path) as outbox:
        await outbox.record([space(1), space(2), space(3)])
        await until(lambda: outbox.acked == 3)
    path.write_bytes(backup)
    async with link.gateway(path) as outbox:
        await outbox.record([space(4)])
        await until(lambda: len(link.far.events) == 4)
    assert link.far.events[-1] == space(4)


async def test_a_controller_that_has_lost_its_database_is_noticed(path):
    link = LossyLink(0)
    async with link.gateway(path) as outbox:
        await outbox.record([space(1)])
        await until(lambda: outbox.acked == 1)
        link.far.contact.cursors.clear()
        link.sender.ask()
        await until(lambda: link.forgotten)


async def test_it_is_noticed_once_even_if_new_events_reach_it_first(path):
    link = LossyLink(0)
    async with link.gateway(path) as outbox:
        for at in (1, 2, 3):
            await outbox.record([space(at)])
            await until(lambda: outbox.acked == outbox.sequence)
            if at == 1:
                link.far.contact.cursors.clear()
    assert link.forgotten == 1
