import asyncio
import sqlite3

import pytest
from sqlalchemy.exc import OperationalError

from tests.support.controller import TOKEN, asking

KEY = "8e03978e-40d5-43e8-bc93-6894a57f9324"
OPERATOR, DRIVER = (TOKEN, "/api/v1/requests"), (None, "/api/v1/driver/requests")


async def ask(bench, who, key=KEY, address="192.0.2.1"):
    client = bench.client(who[0], address)
    return await client.post(who[1], json=asking(x_m=0), headers={"Idempotency-Key": key})


@pytest.mark.parametrize("who", [OPERATOR, DRIVER], ids=["operator", "driver"])
async def test_repeats_make_one_request_at_once_after_a_restart_and_after_its_end(bench, who):
    first, *repeats = await asyncio.gather(*(ask(bench, who) for _ in range(3)))
    bench.start()
    repeats.append(await ask(bench, who, address="192.0.2.9"))
    assert [each.json() for each in repeats] == [first.json()] * 3
    assert [*bench.controller.book.requests] == [first.json()["id"]]
    await bench.client().delete(f"/api/v1/requests/{first.json()['id']}")
    assert (await ask(bench, who)).json()["status"] == "cancelled"
    assert (await ask(bench, who, KEY[::-1])).json()["id"] != first.json()["id"]


async def test_a_key_opens_only_what_the_same_caller_made(bench):
    named = {"name": "kiosk", "role": "operator"}
    kiosk = (await bench.client().post("/api/v1/tokens", json=named)).json()["token"]
    made = [(await ask(bench, who)).json() for who in (OPERATOR, (kiosk, OPERATOR[1]), DRIVER)]
    assert len({each["id"] for each in made}) == 3
    mine = await bench.client(made[2]["token"]).get("/api/v1/driver/request")
    assert mine.json()["id"] == made[2]["id"]


async def test_a_driver_at_the_limit_may_repeat_but_a_short_key_is_refused(bench):
    answers = [await ask(bench, DRIVER, key) for key in (KEY, f"{KEY}2", f"{KEY}3", KEY, "1")]
    assert [each.status_code for each in answers] == [200, 200, 429, 200, 422]
    assert "at least 22 characters" in answers[-1].json()["detail"]


async def test_a_repeat_after_a_failed_commit_gets_the_space(bench, monkeypatch):
    def refuse(_changes):
        raise OperationalError("", (), sqlite3.OperationalError("database or disk is full"))

    await bench.controller.keeper.save()
    with monkeypatch.context() as patch:
        patch.setattr(bench.database, "commit", refuse)
        assert (await ask(bench, DRIVER)).status_code == 503
    assert len(bench.controller.book.requests) == 1
    assert (await ask(bench, DRIVER)).json()["status"] == "reserved"
    assert len(bench.controller.book.requests) == 1
