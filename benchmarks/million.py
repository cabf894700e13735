"""One region of ten lots, each of 1,000 spaces and 200 chargers, is measured, and a million spaces
are a hundred regions. Each lot has 9,000 changes, 1,000 requests and 300 sessions a day, and the
figures are for a busy hour that holds 15 % of them.

- *Lights* is the city of real processes at that hour's rate, with heartbeats and 20 consoles. Its
  nodes share one connection to the broker, with no TLS.
- *Allocation* is the controller's decision point with 60 % of spaces taken, and each driver ten
  minutes away. Those who have come since the last decision are waiting, and the rest hold a space.
- *Drivers' calls* are a reading a second and a position every ten. They are made in memory, and
  the client's time stands in for that of HTTP.
- *Charging plans* are for 120 cars a lot, made every 30 s and at each arrival and departure.
- *Chargers' news* is each cycle's status, and each meter reading in a commit of its own.
- The database is SQLite, as full as the default `[history]` lets it get. Only sessions add to it.

No more than one region was run, so what regions share, PostgreSQL and the network, is not timed.
"""

import asyncio
import random
import sys
import tempfile
import time
from collections.abc import Awaitable, Callable
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from baylight.live.controller import SOLVE_LIMIT_S
from baylight.live.plans import REPEAT_S
from baylight.live.reports import SETTLED_DAYS
from baylight.live.reservations import Decision, Wishes
from baylight.optimizers.allocation import solve
from baylight.store.database import Database
from baylight_gateway.chargers.ledger import RECORD_EVERY_LOT_S
from baylight_gateway.protocol import topics
from baylight_gateway.protocol.events import SessionMetered, SessionStarted
from baylight_gateway.protocol.link import Link
from baylight_gateway.protocol.status import OutletStatus, Status
from harness import Figure, Table, report
from harness.figures import number
from tests.support import history
from tests.support.city import running_city
from tests.support.controller import Bench, asking
from tests.support.lots import at, site

LOTS, REGIONS, CONSOLES = 10, 100, 20
BUSY_SHARE_A_SECOND = 0.15 / 3600
TAKEN, DRIVE_S, CARS = 0.6, 600, 120
CITY_S = 20
REQUESTS_A_SECOND = LOTS * history.REQUESTS_A_DAY * BUSY_SHARE_A_SECOND
DRIVERS = round(REQUESTS_A_SECOND * DRIVE_S)

Costs = dict[str, float]


async def cpu_s(work: Callable[[], Awaitable[object]]) -> float:
    began = time.process_time()
    await work()
    return time.process_time() - began


async def lights() -> Costs:
    sizes: list[int] = []
    async with running_city(LOTS, history.SPACES, CONSOLES) as city:
        link = Link(
            city.site.controller.broker,
            client_id="meter",
            username="meter",
            password=None,
            subscriptions=[topics.up("+", "+"), topics.down("+", "+")],
            on_message=lambda topic, payload: sizes.append(len(topic) + len(payload)),
        )
        link.start()
        (controller,) = city.parts()["controller"]
        before, written = city.cpu_s(), controller.io_counters().write_bytes
        city.rate = LOTS * history.CHANGES_A_DAY * BUSY_SHARE_A_SECOND
        await asyncio.sleep(CITY_S)
        cores = {name: (now - before[name]) / CITY_S for name, now in city.cpu_s().items()}
        written, memory = controller.io_counters().write_bytes - written, city.resident_mb()
        await link.stop()
    return {
        "controllers' cores: lights": cores["controller"],
        "controllers' memory with no requests or plans, GB": memory["controller"] / 1000,
        "gateways": LOTS,
        "gateways' cores for lights": cores["gateways"],
        "brokers' cores for lights": cores["broker"],
        "uplinks' Mbit/s for lights": 8e-6 * sum(sizes) / CITY_S,
        "changes stored a second": city.rate,
        "written to the database's disk for them, MB/s": written / 1e6 / CITY_S,
    }


async def drivers(folder: Path) -> Costs:
    lots = [history.busy_lot(f"lot{n}", 400 * n, f"R{n}-") for n in range(LOTS)]
    bench, chance = Bench(folder, site(*lots)), random.Random(0)
    book, now = bench.controller.book, bench.clock.now()
    for lot in bench.site.lots:
        book.set_online(lot.id, True, now)
    for space in book.spaces:
        book.see(space, "occupied" if chance.random() < TAKEN else "vacant", now)

    def ask(count: int) -> None:
        for _ in range(count):
            x_m = chance.uniform(0, 400 * LOTS)
            wishes = Wishes(auto_accept=True, destination=at(x_m, chance.uniform(-500, 500)))
            book.ask(chance.randbytes(8).hex(), at(x_m, 8 * DRIVE_S), wishes, now)

    async def decide() -> None:
        """As the controller does, but in this process, whose time can be read."""
        book.expire(now)
        decision = Decision(book, now)
        decision.apply(solve(decision.problem, time_limit_s=SOLVE_LIMIT_S).assignments, now)
        await bench.controller.keeper.save()

    interval_s = bench.site.reservations.decision_interval_s
    newcomers = round(REQUESTS_A_SECOND * interval_s)
    ask(DRIVERS - newcomers - 1)
    await decide()
    ask(newcomers)
    deciding_s = await cpu_s(decide)
    assert all(each.status == "reserved" for each in book.requests.values())
    ticket = await bench.client(None).post("/api/v1/driver/requests", json=asking())
    phone = bench.client(ticket.json()["token"])

    async def ten_seconds() -> None:
        for _ in range(10):
            (await phone.get("/api/v1/driver/request")).raise_for_status()
        moved = await phone.post("/api/v1/driver/request/position", json=at(-400).model_dump())
        moved.raise_for_status()

    waiting_s = min([await cpu_s(ten_seconds) for _ in range(5)])
    await decide()
    holding_s = min([await cpu_s(ten_seconds) for _ in range(5)])
    bench.database.close()
    return {
        "drivers on their way": DRIVERS,
        "controllers' cores: allocation": deciding_s / interval_s,
        "controllers' cores: drivers' calls": (newcomers * waiting_s + DRIVERS * holding_s) / 10,
    }


async def charging(folder: Path) -> Costs:
    bench, chance = Bench(folder, history.SITE), random.Random(0)
    controller, now, (lot,) = bench.controller, bench.clock.now(), history.SITE.lots
    outlets = dict.fromkeys(lot.charger_at, OutletStatus(state="available"))
    for space in [*lot.charger_at][:CARS]:
        await bench.tell(SessionStarted(at=now, session=space, space=space, charger="c"))
        leave_at, need_kwh = now + chance.uniform(1, 8) * 3600, chance.uniform(5, 30)
        controller.plans.restate(controller.sessions.open[space], space, leave_at, need_kwh)
        outlets[space] = OutletStatus(state="charging", session=space, power_kw=6, limit_kw=6)
    bench.report(outlets=outlets)

    async def plan() -> None:
        controller.plans.stir(lot.id)
        await controller.plans.keep_up(lot)

    await plan()  # The first makes every car's promise, which later ones only keep.
    planning_s = min([await cpu_s(plan) for _ in range(2)])
    assert len(bench.last("plan")["sessions"]) == CARS
    status = Status(epoch="e", sequence=bench.sequence, outlets=outlets).encode()
    reading = SessionMetered(at=now, session=next(iter(outlets)), energy_wh=100)

    async def take_status() -> None:
        controller.gateways.receive(topics.up(lot.id, "status"), status)

    status_s = min([await cpu_s(take_status) for _ in range(5)])
    reading_s = min([await cpu_s(lambda: bench.tell(reading)) for _ in range(5)])
    statuses, readings = LOTS / lot.gateway.cycle_s, LOTS * CARS / RECORD_EVERY_LOT_S
    bench.database.close()
    plans_a_second = 1 / REPEAT_S + 2 * history.SESSIONS_A_DAY * BUSY_SHARE_A_SECOND
    return {
        "controllers' cores: charging plans": LOTS * plans_a_second * planning_s,
        "controllers' cores: chargers' news": statuses * status_s + readings * reading_s,
        "uplinks' Mbit/s for chargers' status": 8e-6 * statuses * len(status),
        "meter readings stored a second": readings,
    }


def stored(folder: Path) -> Costs:
    kept, path = history.SITE.history, folder / "baylight.db"
    days = kept.minutes_days + SETTLED_DAYS, kept.changes_days + SETTLED_DAYS
    history.write_past(Database(path), 2e9, *days)
    return {"database, GB": LOTS * path.stat().st_size / 1e9}


async def measure() -> list[Figure]:
    costs = await lights()
    with (
        tempfile.TemporaryDirectory() as first,
        tempfile.TemporaryDirectory() as second,
        tempfile.TemporaryDirectory() as third,
    ):
        costs |= stored(Path(first)) | await drivers(Path(second)) | await charging(Path(third))
    cores = {name: costs.pop(name) for name in [*costs] if name.startswith("controllers' cores")}
    costs = cores | {"controllers' cores in all": sum(cores.values())} | costs
    rows = [(name, number(cost, 2), number(REGIONS * cost, 2)) for name, cost in costs.items()]
    return [Table("In the busy hour", ("", "one region", "a million spaces"), rows)]


if __name__ == "__main__":
    report(__doc__, lambda: asyncio.run(measure()))
