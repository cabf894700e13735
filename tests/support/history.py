"""The past of a busy 1,000-space lot, for benchmarks. One day is made, and the others copy it."""

import random
from dataclasses import asdict

from sqlalchemy import column, delete, func, insert, null, select

from baylight.live import request_rows
from baylight.live.reservations import Request, Wishes
from baylight.live.sessions import Session
from baylight.store import tables
from baylight.store.database import Changes
from tests.support.lots import at, lot, site

DAY_S = 86400
SPACES, CHARGERS = 1000, 200
CHANGES_A_DAY, REQUESTS_A_DAY, SESSIONS_A_DAY = 9000, 1000, 300


def busy_lot(name="north", x_m=0, row="A"):
    chargers = [{"id": f"c{row}{n}", "spaces": [f"{row}{n:02}"]} for n in range(1, CHARGERS + 1)]
    rows = [{"id": row, "count": SPACES}]
    return lot(name, x_m, rows, chargers=chargers, supply={"limit_kw": 800})


SITE = site(busy_lot())


def write_past(database, now, days, days_of_changes):
    """Into an empty SQLite database."""
    start = now - days * DAY_S
    database.commit(_one_day(start, random.Random(0)))
    copied = tables.minutes, tables.requests, tables.sessions, tables.space_changes
    with database.engine.begin() as connection:
        connection.exec_driver_sql("PRAGMA cache_size = -500000")
        for table in copied:
            first = days - min(days, days_of_changes) if table is tables.space_changes else 0
            rowid = column("rowid")
            count = connection.scalar(select(func.count()).select_from(table))
            for day in range(max(first, 1), days):
                later = select(*(_later(each, day) for each in table.c)).select_from(table)
                connection.execute(insert(table).from_select(table.c, later.where(rowid <= count)))
            if first:
                connection.execute(delete(table).where(rowid <= count))
    database.close()  # Which empties the write-ahead log, and forgets that cache.


def _later(field, days):
    if field.name == "id":
        return null() if field.table is tables.space_changes else func.hex(func.randomblob(8))
    if field.name == "minute":
        return field + days * 1440
    is_time = field.name == "at" or field.name.endswith(("_at", "_since"))
    return field + days * DAY_S if is_time else field


def _one_day(start, chance):
    changes, spaces = Changes(), list(SITE.spaces)
    prices = {"buy_per_kwh": 0.15, "export_per_kwh": 0, "limit_kw": 800, "solar_kw": 0}
    for minute in range(int(start // 60), int(start // 60) + 1440):
        use = {"power_kw": 800 * chance.random(), "occupied_share": 0.6, "reserved_share": 0.1}
        changes.put(tables.minutes, {"lot": "north", "minute": minute} | prices | use)
    for number in range(CHANGES_A_DAY):
        seen = {"space": chance.choice(spaces), "presence": "occupied", "light": "off"}
        changes.put(tables.space_changes, seen | {"at": start + number * DAY_S / CHANGES_A_DAY})
    for number in range(REQUESTS_A_DAY):
        asked = start + (number + chance.random()) * (DAY_S - 7200) / REQUESTS_A_DAY
        request = Request(chance.randbytes(8).hex(), Wishes(), at(0), asked, asked, "left")
        request.space, request.parked_at = spaces[number], asked + 300
        request.ended_at = asked + 7200
        changes.put(tables.requests, request_rows.to_row(request) | {"personal": None})
    for number in range(SESSIONS_A_DAY):
        began = start + (number + chance.random()) * (DAY_S - 8 * 3600) / SESSIONS_A_DAY
        space, card = spaces[number % CHARGERS], f"CARD{number}"
        session = Session(chance.randbytes(8).hex(), "north", space, "c", began, card)
        session.ended_at, session.energy_wh = began + chance.uniform(1, 8) * 3600, 12_000
        changes.put(tables.sessions, asdict(session))
    return changes
