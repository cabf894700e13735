"""The running controller: gateways' events in, decisions at their intervals, orders out."""

import asyncio
import contextlib
import logging
from collections.abc import AsyncIterator, Awaitable, Callable
from functools import partial

from sqlalchemy.exc import OperationalError

from baylight.live import housekeeping, request_rows
from baylight.live.alarms import Watch, Webhook, troubles_in
from baylight.live.clock_jumps import WatchedClock, shift_deadlines
from baylight.live.fleets import Bookings, Fleets
from baylight.live.gateways import Gateways
from baylight.live.home_assistant import Announcer
from baylight.live.keeper import Keeper, NotSaved
from baylight.live.minute_log import MinuteLog
from baylight.live.plans import Plans
from baylight.live.reconciling import Reconciler
from baylight.live.regulation.service import Regulating
from baylight.live.reservations import Book, Decision, Request
from baylight.live.rounds import Rounds
from baylight.live.sessions import Session, Sessions
from baylight.live.solving import Solving
from baylight.optimizers.allocation import solve
from baylight.store import queries, tables
from baylight.store.database import Database, Deposed
from baylight_gateway.clock import Clock
from baylight_gateway.protocol import events
from baylight_gateway.protocol.status import OutletStatus, Status
from baylight_gateway.site import Lot, Secrets, Site

log = logging.getLogger(__name__)

SETTLE_S = 30.0
"""How long nodes get to report, after our start or their gateway's."""
TICK_S = 0.5
GATHER_S = 0.015
"""After a commit, so that a busy city's events share the next."""
TIDY_S = 600.0
WATCH_S, WEBHOOK_S = 1.0, 2.0
SHORTEST_DECISION_S = 0.05
SOLVE_LIMIT_S = 3.0
LARGE_PAIRS = 5000


class Controller:
    def __init__(self, site: Site, secrets: Secrets, database: Database, clock: Clock) -> None:
        self.site, self.database = site, database
        self._wake = asyncio.Event()
        self._started_at, self._ready = clock.monotonic(), False
        self._minutes, self._solving = MinuteLog(), Solving()
        self._reconciler = Reconciler()
        self._outlets: dict[str, OutletStatus] = {}
        requests = map(request_rows.from_row, queries.open_requests(database))
        self.book = Book(site, requests, SETTLE_S * clock.speed)
        clock = self.clock = WatchedClock(clock, partial(shift_deadlines, self.book))
        lots = {lot.id for lot in site.lots}
        still_open = (Session(**r) for r in queries.open_sessions(database) if r["lot"] in lots)
        self.sessions = Sessions(still_open, self._stored_session)
        self.gateways = Gateways(site, secrets, clock, self, self._wake.set)
        self.keeper = Keeper(database, self.book, self.sessions, self.gateways, clock)
        self.plans = Plans(site, database, self.sessions, self.gateways, self.keeper, clock)
        self.watch, self.webhook = Watch(database, self.keeper, clock), Webhook(site, database)
        parts = self.book, self.sessions, self.gateways, self.plans, self.keeper, clock
        terms = site.regulation
        self.regulating = None if terms is None else Regulating(terms, secrets, database, *parts)
        self.keeper.restore()
        self.fleets = Fleets(Bookings(database, self.book, self.keeper, clock, self.link_session))
        self.rounds = Rounds(self.fleets, self.plans)

    @property
    def ready(self) -> bool:
        """Connected and able to store, and since starting, told of every space or done waiting."""
        self._ready = (
            self._ready
            or self.clock.monotonic() - self._started_at > SETTLE_S
            or all(self.book.state(space) != "unknown" for space in self.book.spaces)
        )
        return self._ready and self.gateways.link.connected and not self.keeper.failing

    @contextlib.asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        await self.keeper.save()
        self.gateways.link.start()
        interval_s = self.site.reservations.decision_interval_s / self.clock.speed
        work = [
            _repeat(self._save_when_woken, GATHER_S),
            _repeat(self._tick, TICK_S),
            _repeat(self.decide, max(interval_s, SHORTEST_DECISION_S)),
            _repeat(self.look_for_trouble, WATCH_S),
            _repeat(self.plan_fleets, WATCH_S),
            _repeat(self.tidy, TIDY_S),
            _repeat(self.erase, max(60 / self.clock.speed, 1)),
            *(_repeat(partial(self.plans.keep_up, lot), 0.05) for lot in self.site.lots),
        ]
        if self.site.alarms.webhook is not None:
            work.append(_repeat(self.webhook.deliver, WEBHOOK_S))
        if self.regulating is not None:
            work += [self.regulating.listen(), _repeat(self.regulating.keep_up, 0)]
        if self.site.home_assistant is not None:
            work.append(Announcer(self.site.home_assistant, self.book, self.gateways).run())
        tasks = [asyncio.create_task(each) for each in work]
        try:
            yield
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks)
            await self.gateways.link.stop()
            with contextlib.suppress(NotSaved):
                await self.keeper.save()
            self._solving.close()
            self.fleets.solving.close()

    async def decide(self) -> None:
        """One decision point. The lot goes on changing while its problem is being solved."""
        self.fleets.bookings.keep_up()
        self.book.expire(self.clock.now())
        decision = Decision(self.book, self.clock.now())
        if (problem := decision.problem) is not None:
            work = partial(solve, problem, time_limit_s=SOLVE_LIMIT_S)
            large = len(problem.users) * len(problem.resources) > LARGE_PAIRS
            plan = await self._solving.run(work, large=large)
            decision.apply(plan.assignments, self.clock.now())
        await self.keeper.save()

    async def plan_fleets(self) -> None:
        if self.ready:  # Until then, every space would seem to be lost.
            await self.fleets.keep_up()
        self.rounds.erase_old()

    async def look_for_trouble(self) -> None:
        for lot, contact in self.gateways.contacts.items():
            troubles = [*troubles_in(self.book, contact, self.clock.now())]
            troubles += self.regulating.troubles(contact.lot) if self.regulating else ()
            self.watch.see(lot, [*troubles, *self.plans.troubles(contact.lot)], contact.online)
        await self.keeper.save()
        await self.watch.count()

    async def tidy(self) -> None:
        while await asyncio.to_thread(
            housekeeping.tidy, self.database, self.site, self.clock.now()
        ):
            await asyncio.sleep(0.1)

    async def erase(self) -> None:
        before = self.clock.now() - self.site.reservations.erase_after_hours * 3600
        await asyncio.to_thread(queries.erase_personal, self.database, before)

    def link_session(self, request: Request) -> None:
        """Pass a parked driver's wishes to the session at their space."""
        session = self.sessions.at(request.space) if request.status == "parked" else None
        if session is not None:
            self.plans.restate(session, request.id, request.leave_at, request.wishes.need_kwh)

    def on_event(self, lot: Lot, event: events.Event) -> None:
        now, unsaved = self.clock.now(), self.keeper.unsaved
        if isinstance(event, events.SpaceChanged):
            if event.space in lot.spaces:
                self.book.see(event.space, event.presence, now, event.light, event.entered_on)
                unsaved.put(tables.space_changes, event.model_dump(exclude={"kind", "entered_on"}))
                self._link_session_at(event.space)
        elif isinstance(event, events.SessionStarted):
            price = self.plans.in_force.tariff.sell_per_kwh
            if self.sessions.start(lot.id, event, price) and event.space in lot.spaces:
                self.book.plug_in(event.space, event.id_tag, now)
                self._link_session_at(event.space)
                self.plans.stir(lot.id)
        elif isinstance(event, events.Alarm):
            self.keeper.alarm(lot.id, event.at, event.code, event.subject, event.text)
        else:
            self._take_totals(lot, event)

    def on_status(self, lot: Lot, status: Status) -> None:
        outlets = {space: each for space, each in status.outlets.items() if space in lot.spaces}
        self.keeper.feed.announce(s for s, each in outlets.items() if each != self._outlets.get(s))
        self._outlets |= outlets
        if self.gateways.contacts[lot.id].cursors.get(status.epoch, 0) >= status.sequence:
            running, now = self.sessions.open.values(), self.clock.monotonic()
            for event in self._reconciler.missed_events(lot, status, running, now):
                self.on_event(lot, event)
        readings_kw = {"power_kw": status.power_kw, "building_kw": status.building_kw}
        plan_kw = self.plans.planned_kw(lot)
        if row := self._minutes.add(lot.id, self.clock.now(), plan_kw=plan_kw, **readings_kw):
            census = self.book.census(lot)
            row |= {f"{s}_share": census[s] / len(lot.spaces) for s in ("occupied", "reserved")}
            row |= self.plans.market_at(lot, row["minute"] * 60)
            self.keeper.unsaved.put(tables.minutes, row | {"limit_kw": self.plans.limit_kw(lot)})

    def on_online(self, lot: Lot, online: bool) -> None:
        self.book.set_online(lot.id, online, self.clock.now())
        self.keeper.repeat_orders(lot.id)
        self.plans.stir(lot.id)
        self._wake.set()

    def _take_totals(self, lot: Lot, event: events.SessionMetered | events.SessionEnded) -> None:
        was_open = event.session in self.sessions.open
        session = self.sessions.meter(lot.id, event)
        if isinstance(event, events.SessionMetered):
            return
        if session is None:
            text = f"A session whose start we lack ended with {event.energy_wh / 1000:.3f} kWh."
            self.keeper.alarm(lot.id, event.at, "orphan_session", event.session, text)
        elif was_open:
            self.plans.learn(session)

    def _link_session_at(self, space: str) -> None:
        if request := self.book.claimant(space):
            self.link_session(request)

    def _stored_session(self, session_id: str) -> Session | None:
        row = queries.session(self.database, session_id)
        return None if row is None else Session(**row)

    async def _save_when_woken(self) -> None:
        await self._wake.wait()
        self._wake.clear()
        await self.keeper.save()

    async def _tick(self) -> None:
        self.gateways.notice_silence()
        self._wake.set()


async def _repeat(step: Callable[[], Awaitable[None]], pause_s: float) -> None:
    """One failed step must not stop the lot: each starts afresh from the state as it is."""
    while True:
        try:
            await step()
        except (NotSaved, OperationalError, Deposed):
            await asyncio.sleep(1)
        except Exception:
            log.exception("A step of the controller failed, and will be tried again.")
            await asyncio.sleep(5)
        await asyncio.sleep(pause_s)
