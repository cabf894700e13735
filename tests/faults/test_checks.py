"""Every check can fail: each is shown real damage, done behind the product's back."""

import asyncio
import time

import psycopg
import pytest

from baylight.simulation.chargers import Quirk
from tests.faults import checks
from tests.faults.rig import Rig
from tests.faults.traffic import Truth
from tests.faults.trial import LIGHTS_S, Outcome, Trial

SESSION = "id = (SELECT id FROM sessions WHERE ended_at IS NOT NULL ORDER BY id OFFSET {} LIMIT 1)"
DAMAGE = {
    "reservation lost": "DELETE FROM requests WHERE id = '{booked}'",
    "cancellation lost": "UPDATE requests SET status = 'waiting', space = NULL, ended_at = NULL"
    " WHERE id = '{cancelled}'",
    "kWh wrong": f"UPDATE sessions SET energy_wh = energy_wh + 3 WHERE {SESSION.format(0)}",
    "session lost": f"UPDATE sessions SET id_tag = 'OTHER' WHERE {SESSION.format(1)}",
    "session doubled": "CREATE TEMP TABLE twin AS SELECT * FROM sessions"
    f" WHERE {SESSION.format(2)};"
    " UPDATE twin SET id = 'twin'; INSERT INTO sessions SELECT * FROM twin",
    "history doubled": "INSERT INTO space_changes (at, space, presence, light)"
    " SELECT at, space, presence, light FROM space_changes LIMIT 1",
}


@pytest.mark.soak
@pytest.mark.timeout(1200)
async def test_damage_to_the_database_the_wiring_and_the_lights_is_seen(
    tmp_path, mosquitto, postgres
):
    async with Rig(tmp_path, mosquitto, postgres, seed=0) as rig:
        trial = Trial(rig, seed=0)
        truth, controller = trial.traffic.truth, rig.processes["controller"]
        await trial.begin()
        while not (victims := _victims(truth)):
            assert not (await trial.suffer([], 3)).complaints

        await controller.kill()
        with psycopg.connect(rig.database_url) as database:
            for statement in DAMAGE.values():
                database.execute(statement.format(**victims))
        for charger in rig.chargers.values():
            charger.model.quirks.add(Quirk.IGNORES_LIMITS)
        await controller.start()
        await controller.serving()
        trial.patience_s = 15
        found = (await trial.examine()).complaints
        assert {each.partition(":")[0] for each in found} >= DAMAGE.keys()

        async with trial.traffic.flowing():
            while not rig.breakers.trips:
                await asyncio.sleep(0.5)
                rig.breakers.judge(time.time())
        async with trial.faults["nodes' link", "cut"]():
            async with trial.traffic.flowing():
                await asyncio.sleep(3)
            found = (await trial.examine()).complaints
        assert {each.partition(":")[0] for each in found} >= {"circuit exceeded", "light unknown"}


def _victims(truth):
    bookings = [each for each in truth.bookings.values() if each.id]
    by_fate = {"cancelled" if each.cancelled else "booked": each.id for each in bookings}
    ended = [each for each in truth.charges.values() if each.began and each.given_wh is not None]
    return by_fate if len(by_fate) == 2 and len(ended) >= 3 else None


def test_a_space_with_two_holders_and_a_holder_with_a_green_light_are_seen():
    holder = {"status": "reserved", "space": "A01", "near": False, "wishes": {"plate": "P1"}}
    assert [*checks.promises([holder, holder])] == [
        "space promised twice: A01",
        "reservation doubled: P1",
    ]
    spaces = [{"id": "A01", "state": "reserved", "light": "green"}]
    assert [*checks.lights(Truth(), {"A01": "green"}, [holder], spaces)] == [
        "light wrong: A01 is reserved, and shows green"
    ]


def test_late_lights_are_not_excused_by_a_wait_for_the_processor():
    assert Outcome([], 0, LIGHTS_S + 1, 9, 2, []).is_late
    assert not Outcome([], 0, LIGHTS_S - 1, 9, 2, []).is_late
