"""Keeping each lot's charging plan fresh, and its gateway supplied with it."""

import asyncio
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from baylight.arrays import Floats
from baylight.live.alarms import Trouble
from baylight.live.charging import CarOutcome, LotPlan, PluggedCar, Promise
from baylight.live.forecast import SHORT_KWH, Forecast
from baylight.live.gateways import Gateways
from baylight.live.keeper import Keeper
from baylight.live.overrides import Overrides
from baylight.live.planning import Planning
from baylight.live.sessions import Mode, Session, Sessions
from baylight.live.shelf import Shelf
from baylight.store.database import Database, Row
from baylight_gateway.clock import Clock
from baylight_gateway.protocol.status import OutletStatus
from baylight_gateway.site import Lot, Site

REPEAT_S = 30.0
"""In link seconds: a plan is sent once, so this bounds how long a lost one is missed."""
REST_FACTOR = 2
"""Planning rests this many times as long as it took, so that it never has a core to itself."""


@dataclass
class _Upkeep:
    planning: Planning
    plan: LotPlan | None = None
    cars: Sequence[PluggedCar] = ()
    """As they were when the plan was made."""
    due_at: float = 0
    steered: Collection[str] = ()
    """The sessions that follow the grid's signal, and not the plan."""
    departed: list[Session] = field(default_factory=list)


class Plans:
    def __init__(
        self,
        site: Site,
        database: Database,
        sessions: Sessions,
        gateways: Gateways,
        keeper: Keeper,
        clock: Clock,
    ) -> None:
        self._site, self._database, self._sessions = site, database, sessions
        self._gateways, self._keeper, self._clock = gateways, keeper, clock
        self._shelf = Shelf("overrides", Overrides, database, keeper)
        self.overrides = self._shelf.get()
        self.in_force = self.overrides.applied_to(site)
        """The site with the operator's overrides."""
        self._lots = {lot.id: _Upkeep(self._planning(self.in_force, lot.id)) for lot in site.lots}
        self._changing = asyncio.Lock()

    def stir(self, lot: str) -> None:
        """Have the lot planned again at once."""
        self._lots[lot].due_at = 0

    def learn(self, session: Session) -> None:
        self._lots[session.lot].departed.append(session)
        self.stir(session.lot)

    def restate(
        self, session: Session, request: str, leave_at: float | None, need_kwh: float | None
    ) -> None:
        """What the driver says comes before what the car says."""
        stated = request, leave_at, session.stated_kwh if need_kwh is None else need_kwh
        if stated != (session.request, session.stated_leave_at, session.stated_kwh):
            session.request, session.stated_leave_at, session.stated_kwh = stated
            self._sessions.changed[session.id] = session
            self.stir(session.lot)

    def set_mode(self, session: Session, mode: Mode) -> None:
        session.mode = mode
        self._sessions.changed[session.id] = session
        self.stir(session.lot)

    async def override(self, overrides: Overrides) -> None:
        overrides.check(self._site)
        async with self._changing:
            await self._keeper.save()  # The new planners learn from the database.
            site = overrides.applied_to(self._site)
            made = {lot: await asyncio.to_thread(self._planning, site, lot) for lot in self._lots}
            self._shelf.put("", overrides)
            self.overrides, self.in_force = overrides, site
            for lot, upkeep in self._lots.items():
                upkeep.planning, upkeep.due_at, upkeep.departed = made[lot], 0, []
            await self._keeper.save()

    async def preview(self, lot: Lot, overrides: Overrides) -> tuple[Forecast, Forecast]:
        """The same cars, planned afresh as things are and with these in force."""
        overrides.check(self._site)
        now, cars, building_kw = self._clock.now(), self._cars(lot), self._building_kw(lot)

        def forecast(site: Site) -> Forecast:
            planning = self._planning(site, lot.id)
            return Forecast.of(planning.replan(now, cars, building_kw), cars, planning)

        async with self._changing:
            before = await asyncio.to_thread(forecast, self.in_force)
            return before, await asyncio.to_thread(forecast, overrides.applied_to(self._site))

    def forecast(self, lot: Lot) -> Forecast | None:
        upkeep = self._lots[lot.id]
        return (
            None if upkeep.plan is None else Forecast.of(upkeep.plan, upkeep.cars, upkeep.planning)
        )

    def limit_kw(self, lot: Lot) -> float:
        return self._lots[lot.id].planning.lot.supply.limit_kw

    def planned_kw(self, lot: Lot) -> float | None:
        """What the cars should be drawing now."""
        if (plan := self._lots[lot.id].plan) is None:
            return None
        return sum(plan.power_kw(session, self._clock.now()) or 0 for session in plan.cars)

    def car_kw(self, session: Session) -> float | None:
        plan = self._lots[session.lot].plan
        return None if plan is None else plan.power_kw(session.id, self._clock.now())

    def cap_kw(self, lot: Lot) -> float:
        """The limit, or the lower one by which the plan holds a demand charge down."""
        plan = self._lots[lot.id].plan
        return self.limit_kw(lot) if plan is None or plan.limit_kw is None else plan.limit_kw

    def set_steered(self, lot: Lot, sessions: set[str]) -> None:
        upkeep = self._lots[lot.id]
        if not sessions.issuperset(upkeep.steered):
            self.stir(lot.id)
        upkeep.steered = sessions

    def solar_kw(self, lot: Lot, times: Floats) -> Floats:
        """What the forecast leaves, if the building goes on drawing what it does now."""
        forecast_kw = self._lots[lot.id].planning.outlook.solar_kw(times)
        return np.maximum(forecast_kw - max(self._building_kw(lot) or 0, 0), 0)

    def market_at(self, lot: Lot, at: float) -> Row:
        outlook, times = self._lots[lot.id].planning.outlook, np.array([at])
        return {
            "buy_per_kwh": float(outlook.buy_per_kwh(times)[0]),
            "export_per_kwh": outlook.export_per_kwh,
            "solar_kw": float(outlook.solar_kw(times)[0]),
        }

    def outcome(self, session: Session) -> CarOutcome | None:
        upkeep = self._lots.get(session.lot)
        return upkeep.plan.cars.get(session.id) if upkeep and upkeep.plan else None

    def troubles(self, lot: Lot) -> Iterator[Trouble]:
        upkeep = self._lots[lot.id]
        if (problem := upkeep.planning.outlook.problem) is not None:
            yield Trouble("outlook", lot.id, problem)
        for session_id, outcome in upkeep.plan.cars.items() if upkeep.plan else ():
            session, short_kwh = self._sessions.open.get(session_id), outcome.promise_short_kwh
            if session is not None and short_kwh >= SHORT_KWH:
                text = f"The promise to the car in {session.space} falls {short_kwh:.1f} kWh short."
                yield Trouble("promise", session.space, text)

    async def quote(self, lot: Lot, space: str, leave_at: float, need_kwh: float) -> float:
        """The kWh that could be promised to a car that plugged in at this space now."""
        planning = self._lots[lot.id].planning
        return await asyncio.to_thread(
            planning.planner.quote,
            self._clock.now(),
            self._cars(lot),
            leave_at=leave_at,
            need_kwh=need_kwh,
            space=space,
            peak_kw=dict(planning.peaks_kw),
            building_kw=self._building_kw(lot),
        )

    async def keep_up(self, lot: Lot) -> None:
        upkeep, contact, clock = self._lots[lot.id], self._gateways.contacts[lot.id], self._clock
        started = clock.monotonic()
        if not lot.chargers or not contact.online or started < upkeep.due_at:
            return
        upkeep.due_at = started + REPEAT_S
        planning, departed, upkeep.departed = upkeep.planning, upkeep.departed, []
        now, cars, building_kw = clock.now(), self._cars(lot), self._building_kw(lot)

        def replan() -> LotPlan:
            planning.learn(departed)
            return planning.replan(now, cars, building_kw)

        plan = upkeep.plan = await asyncio.to_thread(replan)
        upkeep.cars = cars
        upkeep.due_at = min(upkeep.due_at, started + plan.first_slot_s / clock.speed)
        self._keep_promises(plan)
        self._gateways.send(lot.id, "plan", plan.order(**contact.next_rank()))
        await asyncio.sleep((clock.monotonic() - started) * REST_FACTOR)

    def _planning(self, site: Site, lot: str) -> Planning:
        wired_kw = self._site.lot(lot).supply.limit_kw
        return Planning(site, site.lot(lot), wired_kw, self._database, self._clock.now())

    def _building_kw(self, lot: Lot) -> float | None:
        status = self._gateways.contacts[lot.id].status
        return status.building_kw if status else None

    def _cars(self, lot: Lot) -> list[PluggedCar]:
        status = self._gateways.contacts[lot.id].status
        steered = self._lots[lot.id].steered
        # A limit that moves every few seconds would teach the planner that the car lags it.
        outlets = {
            space: each.model_copy(update={"limit_kw": 0}) if each.session in steered else each
            for space, each in (status.outlets if status else {}).items()
        }
        latest = {each.space: each for each in self._sessions.open.values() if each.lot == lot.id}
        return [
            _plugged(session, outlets.get(space, OutletStatus(state="offline")))
            for space, session in latest.items()
            if space in lot.charger_at
        ]

    def _keep_promises(self, plan: LotPlan) -> None:
        for session_id, outcome in plan.cars.items():
            session, promise = self._sessions.open.get(session_id), outcome.promise
            if session is not None and promise is not None and promise != _promise(session):
                session.promised_kwh, session.promised_by = promise.kwh, promise.by
                session.promise_asked_kwh = promise.asked_kwh
                self._sessions.changed[session_id] = session


def _promise(session: Session) -> Promise | None:
    kwh, by, asked_kwh = session.promised_kwh, session.promised_by, session.promise_asked_kwh
    return None if kwh is None or by is None or asked_kwh is None else Promise(kwh, by, asked_kwh)


def _plugged(session: Session, outlet: OutletStatus) -> PluggedCar:
    return PluggedCar(
        session=session.id,
        space=session.space,
        arrived_at=session.started_at,
        delivered_kwh=session.gained_kwh,
        driver=session.id_tag,
        power_kw=outlet.power_kw,
        limit_kw=outlet.limit_kw,
        phases=outlet.phases,
        leave_at=session.stated_leave_at,
        need_kwh=session.stated_kwh,
        promise=_promise(session),
        mode=session.mode,
    )
