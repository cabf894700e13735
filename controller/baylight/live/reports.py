"""A lot's figures for each local day. A request or a session counts on the day that it ends."""

import math
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from statistics import fmean

from pydantic import BaseModel
from sqlalchemy import case, func, select

from baylight.live.forecast import SHORT_KWH
from baylight.live.regulation import history
from baylight.live.sessions import Session
from baylight.store import queries, tables
from baylight.store.database import Database, Row
from baylight_gateway.site import Lot, Site

SETTLED_DAYS = 7
"""A gateway that was away may still bring news of a day, until it is this old."""


class Day(BaseModel):
    lot: str
    day: date
    observed_hours: float
    """With the gateway in touch. Use, import, peak and cost cover only these."""
    occupied_share: float | None
    reserved_share: float | None
    requests: int
    served: int
    time_to_space_s: float | None
    mean_cost: float | None
    """The paper's J, from 0 to 1."""
    wandering_ratio: float | None
    sessions: int
    fulfilled_share: float | None
    """Of the sessions with a stated need."""
    charged_kwh: float
    discharged_kwh: float
    imported_kwh: float
    peak_kw: float
    energy_cost: float
    """Of the whole import, less what export earned. Demand charges are not in it."""
    charging_revenue: float
    parking_revenue: float
    regulation_kw_hours: float = 0
    """What was on offer, over time."""
    regulation_score: float | None = None
    regulation_earned: float = 0
    drivers_earned: float = 0
    """Their part of that."""


def day_span(site: Site, first: date, last: date) -> tuple[float, float]:
    start, end = (datetime.combine(day, time(), site.zone) for day in (first, last + timedelta(1)))
    return start.timestamp(), end.timestamp()


def days(
    database: Database, site: Site, lot: Lot, first: date, last: date, now: float
) -> list[Day]:
    """Those that housekeeping has rolled up are read as they are. Empty days are left out."""
    table, today = tables.days, datetime.fromtimestamp(now, site.zone).date()
    span = table.c.day.between(first.isoformat(), last.isoformat())
    # One made in the future was made by a clock that had jumped, of a day that had not ended.
    rows = database.read(select(table).where(table.c.lot == lot.id, span, table.c.made_at <= now))
    kept = {row["day"]: Day.model_validate(row["figures"]) for row in rows}
    every, news_at, until = [], -math.inf, day_span(site, first, min(last, today))[1]
    for day in _each_day(first, min(last, today)):
        if rolled_up := kept.get(day.isoformat()):
            every.append(rolled_up)
            continue
        start, end = day_span(site, day, day)
        if news_at < start:
            news_at = _first_news(database, lot, start, until)
        if news_at < end:
            every.append(_work_out(database, site, lot, day))
    return [day for day in every if day.observed_hours or day.requests or day.sessions]


def sessions_between(
    database: Database,
    lot: Lot,
    start: float,
    end: float,
    limit: int | None = None,
    offset: int = 0,
) -> list[Session]:
    """Newest first."""
    table = tables.sessions
    ended = table.c.ended_at >= start, table.c.ended_at < end
    query = select(table).where(table.c.lot == lot.id, *ended).order_by(table.c.ended_at.desc())
    return [Session(**row) for row in database.read(query.limit(limit).offset(offset))]


def _each_day(first: date, last: date) -> Iterator[date]:
    return (first + timedelta(count) for count in range((last - first).days + 1))


def _first_news(database: Database, lot: Lot, start: float, end: float) -> float:
    """When the first minute, session or request is, so that empty days cost nothing."""
    minute, session, request = tables.minutes.c, tables.sessions.c, tables.requests.c
    found = [math.inf]
    for time_of, unit_s, ours in (
        (minute.minute, 60, [minute.lot == lot.id]),
        (session.ended_at, 1, [session.lot == lot.id]),
        (request.ended_at, 1, []),
    ):
        span = time_of >= int(start // unit_s), time_of < int(end // unit_s)
        query = select(time_of.label("at")).where(*ours, *span).order_by(time_of).limit(1)
        found += [row["at"] * unit_s for row in database.read(query)]
    return min(found)


def _work_out(database: Database, site: Site, lot: Lot, day: date) -> Day:
    start, end = day_span(site, day, day)
    sessions = sessions_between(database, lot, start, end)
    lacked_kwh = [each.stated_kwh - each.gained_kwh for each in sessions if each.stated_kwh]
    requests = _requests(database, site, lot, start, end)
    served = [each for each in requests if each["parked_at"] is not None]
    quarters = queries.quarter_hour_power(database, lot.id, start, end)
    return Day(
        lot=lot.id,
        day=day,
        **_minutes(database, lot, start, end),
        **history.totals(database, lot, start, end),
        peak_kw=max((quarter["power_kw"] for quarter in quarters), default=0),
        requests=len(requests),
        served=len(served),
        time_to_space_s=_mean([each["parked_at"] - each["created_at"] for each in served]),
        mean_cost=_mean([each["cost"] for each in served if each["cost"] is not None]),
        wandering_ratio=_mean([each["wandered"] for each in requests]),
        parking_revenue=sum(each["price"] or 0 for each in served),
        sessions=len(sessions),
        fulfilled_share=_mean([kwh < SHORT_KWH for kwh in lacked_kwh]),
        charged_kwh=sum(each.energy_wh for each in sessions) / 1000,
        discharged_kwh=sum(each.exported_wh for each in sessions) / 1000,
        charging_revenue=sum(each.revenue for each in sessions),
    )


def _minutes(database: Database, lot: Lot, start: float, end: float) -> Row:
    minute = tables.minutes.c
    imports = minute.power_kw > 0
    price = case((imports, minute.buy_per_kwh), else_=minute.export_per_kwh)
    hourly = {
        "observed_hours": func.count(),
        "imported_kwh": func.sum(case((imports, minute.power_kw), else_=0.0)),
        "energy_cost": func.sum(minute.power_kw * price),
    }
    (row,) = database.read(
        select(
            *(total.label(name) for name, total in hourly.items()),
            func.avg(minute.occupied_share).label("occupied_share"),
            func.avg(minute.reserved_share).label("reserved_share"),
        ).where(minute.lot == lot.id, minute.minute.between(int(start // 60), int(end // 60) - 1))
    )
    return row | {name: (row[name] or 0) / 60 for name in hourly}


def _requests(database: Database, site: Site, lot: Lot, start: float, end: float) -> list[Row]:
    """One that named no lot and got no space counts for the site's first."""
    request = tables.requests.c
    columns = ("space", "created_at", "parked_at", "cost", "price", "wandered")
    rows = database.read(
        select(
            *(request[name] for name in columns), request.wishes["lot"].as_string().label("lot")
        ).where(request.ended_at >= start, request.ended_at < end)
    )

    def lot_of(row: Row) -> str:
        space = site.spaces.get(row["space"])
        return space.lot if space else row["lot"] or site.lots[0].id

    return [row for row in rows if lot_of(row) == lot.id]


def _mean(values: Sequence[float]) -> float | None:
    return fmean(values) if values else None
