"""Regulation in the running controller: its steps, its record and the stop-discharge switch."""

import asyncio
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import Literal

from pydantic import BaseModel

from baylight.live.alarms import Trouble
from baylight.live.gateways import Gateways
from baylight.live.keeper import Keeper
from baylight.live.plans import Plans
from baylight.live.regulation.cars import Car
from baylight.live.regulation.history import minutes_since
from baylight.live.regulation.regulator import LEASE_S, STEP_S, Regulator, Step
from baylight.live.regulation.source import Source
from baylight.live.regulation.tally import Tally
from baylight.live.reservations import Book
from baylight.live.sessions import Session, Sessions
from baylight.live.shelf import Shelf
from baylight.store import tables
from baylight.store.database import Database
from baylight_gateway.clock import Clock
from baylight_gateway.protocol.orders import Setpoints
from baylight_gateway.protocol.status import OutletStatus
from baylight_gateway.site import Lot, Secrets
from baylight_gateway.site.regulation import Regulation
from baylight_gateway.waiting import wait_at_most

SHORTEST_STEP_S = 0.1
START_UP_S = 30.0
"""In link seconds: so long after our start, a signal that has yet to come is no trouble."""


class Switch(BaseModel):
    version: Literal[1] = 1
    discharge_stopped: bool = False


@dataclass
class _Following:
    lot: Lot
    regulator: Regulator
    tally: Tally
    step: Step = field(default_factory=Step)


class Regulating:
    def __init__(
        self,
        terms: Regulation,
        secrets: Secrets,
        database: Database,
        book: Book,
        sessions: Sessions,
        gateways: Gateways,
        plans: Plans,
        keeper: Keeper,
        clock: Clock,
    ) -> None:
        self.terms, self.source = terms, Source(book.site, terms, secrets, clock)
        self._shelf = Shelf("regulation", Switch, database, keeper)
        self.switch = self._shelf.get()
        self._book, self._sessions, self._gateways = book, sessions, gateways
        self._plans, self._keeper, self._clock = plans, keeper, clock
        self._started_at = clock.monotonic()
        self._step_s = max(STEP_S / clock.speed, SHORTEST_STEP_S)
        self._lots = {
            lot.id: _Following(
                lot,
                Regulator(book.site, lot, clock.speed),
                Tally(
                    terms, LEASE_S * clock.speed, minutes_since(database, lot, clock.now() - 3600)
                ),
            )
            for lot in book.site.lots
            if lot.chargers
        }

    def last_step(self, lot: Lot) -> Step:
        return self._lots[lot.id].step if lot.id in self._lots else Step()

    def troubles(self, lot: Lot) -> Iterator[Trouble]:
        is_due = self._clock.monotonic() - self._started_at > START_UP_S
        if lot.id in self._lots and is_due and self.source.value() is None:
            yield Trouble(
                "signal", lot.id, "The regulation signal has stopped. Cars follow their plan."
            )

    async def stop_discharge(self, stopped: bool) -> None:
        """A stop goes out before it is on disk, since the disk may be the reason for it."""
        switch = Switch(discharge_stopped=stopped)
        self._shelf.put("", switch)
        if stopped:
            self.switch = switch
            self.step()
        await self._keeper.save()
        self.switch = switch

    async def listen(self) -> None:
        if self.terms.file is None:
            self.source.link.start()
            try:
                await asyncio.Event().wait()
            finally:
                await self.source.link.stop()

    async def keep_up(self) -> None:
        """A new value is acted on as it comes, but at most twice in a step."""
        self.source.news.clear()
        self.step()
        await asyncio.sleep(self._step_s / 2)
        await wait_at_most(self.source.news, self._step_s / 2)

    def step(self) -> None:
        # A controller that cannot store may have been deposed, and could not record consent.
        signal = None if self._keeper.failing else self.source.value()
        for following in self._lots.values():
            self._step_lot(following, signal)

    def _step_lot(self, following: _Following, signal: float | None) -> None:
        lot, now, before = following.lot, self._clock.now(), following.step
        contact, step = self._gateways.contacts[lot.id], Step()
        if contact.online and (status := contact.status):
            cars = [*self._cars(lot, status.outlets)]
            limit_kw, building_kw = self._plans.cap_kw(lot), status.building_kw
            if lot.meter is not None and building_kw is None:
                signal = None  # The gateway counts the building at its most, and lets no car give.
            step = following.regulator.step(now, signal, cars, limit_kw, building_kw or 0)
        following.step = step
        if step.power_kw or before.power_kw:
            setpoints = Setpoints(**contact.next_rank(), lease_s=LEASE_S, power_kw=step.power_kw)
            self._gateways.send(lot.id, "setpoints", setpoints)
        self._plans.set_steered(lot, set(step.power_kw))
        for minute, earned in following.tally.add(now, step):
            self._keeper.unsaved.put(tables.regulation_minutes, {"lot": lot.id} | asdict(minute))
            for session, amount in earned.items():
                self._sessions.credit(session, amount)

    def _cars(self, lot: Lot, outlets: dict[str, OutletStatus]) -> Iterator[Car]:
        for space, outlet in outlets.items():
            if outlet.session is None or space not in lot.charger_at:
                continue
            if (session := self._sessions.open.get(outlet.session)) is None:
                yield Car(outlet.session, space)
                continue
            need_kwh = session.stated_kwh
            yield Car(
                session=session.id,
                space=space,
                power_kw=outlet.power_kw,
                limit_kw=outlet.limit_kw,
                phases=outlet.phases,
                planned_kw=self._plans.car_kw(session),
                lacking_kwh=None if need_kwh is None else need_kwh - session.gained_kwh,
                leave_at=session.stated_leave_at,
                is_free=session.mode == "auto" and outlet.state in ("plugged", "charging"),
                soc_percent=session.soc_percent,
                floor_percent=self._floor_percent(session) if outlet.can_discharge else None,
            )

    def _floor_percent(self, session: Session) -> float | None:
        """Consent counts only from a driver who is known to be this car's, and while it stands."""
        request = self._book.requests.get(session.request or "")
        if self.switch.discharge_stopped or request is None or not request.wishes.may_discharge:
            return None
        cards = {card.casefold() for card in (request.wishes.id_tag, session.id_tag) if card}
        is_there = request.status == "parked" and request.space == session.space
        is_theirs = is_there and request.confirmed and len(cards) < 2
        return request.wishes.floor_percent if is_theirs else None
