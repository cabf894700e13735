"""Keeping each fleet's plan in step with the lots and with the fleet."""

import asyncio
from collections import Counter
from collections.abc import Iterable
from functools import partial

from baylight.inputs.fleets.streets import Streets
from baylight.inputs.sheets.moments import Moments
from baylight.live.fleets.bookings import Booking, Bookings
from baylight.live.fleets.fleet import Fleet
from baylight.live.fleets.planning import Planning, amended
from baylight.live.fleets.register import Register
from baylight.live.fleets.room import SLOT_S, Kind, horizon_for, is_overbooked, room, sound_spaces
from baylight.live.fleets.upload import MAX_VEHICLES, Upload, read_upload
from baylight.live.solving import Solving
from baylight.optimizers.errors import BadProblem
from baylight.optimizers.parking import solve
from baylight_gateway.errors import InputError

MAX_FLEETS = 50
SOLVE_LIMIT_S = 10.0
LARGE_BYTES = 64 * 1024
LARGE_VEHICLES = 100
SHORTEST_GAP_S = 2.0
"""Between unasked plans of one fleet, on the real clock, so that a flapping node costs little."""


class Fleets(Register[Fleet]):
    def __init__(self, bookings: Bookings) -> None:
        super().__init__("fleet", Fleet, MAX_FLEETS, bookings)
        self.solving = Solving()
        """Apart from the allocation's, which must not queue behind a fleet."""
        self._spaces_planned_on: dict[str, Counter[Kind]] = {}

    async def submit(self, name: str, data: bytes) -> Fleet:
        """Planned, but holding no space until it is applied."""
        upload = await self._read(name, data)
        async with self._changing:
            return await self._plan(Fleet(id=self._new_id(), name=name, **vars(upload)))

    async def apply(self, fleet_id: str) -> Fleet:
        """It is planned again first, since the lots may have changed."""
        async with self._changing:
            return await self._plan(self._named(fleet_id).model_copy(update={"applied": True}))

    async def amend(self, fleet_id: str, name: str, data: bytes) -> Fleet:
        """Add these vehicles, in place of any with the same ids."""
        upload = await self._read(name, data)
        async with self._changing:
            fleet = self._named(fleet_id)
            if len(vehicles := fleet.vehicles | upload.vehicles) > MAX_VEHICLES:
                raise InputError(f"The fleet would be past the limit of {MAX_VEHICLES:,} vehicles.")
            changed = [k for k, each in upload.vehicles.items() if each != fleet.vehicles.get(k)]
            news = {"vehicles": vehicles, "demand": upload.demand or fleet.demand}
            return await self._plan(fleet.model_copy(update=vars(upload) | news), changed)

    async def withdraw(self, fleet_id: str, vehicle: str) -> Fleet:
        async with self._changing:
            fleet = self._named(fleet_id)
            others = {name: each for name, each in fleet.vehicles.items() if name != vehicle}
            return await self._plan(fleet.model_copy(update={"vehicles": others}))

    async def keep_up(self) -> None:
        now = self._clock.now()
        for fleet_id in list(self.all):
            async with self._changing:
                if (fleet := self.all.get(fleet_id)) is None:
                    continue
                if self._is_due_to_go(fleet.ends_at):
                    self._forget(fleet_id)
                elif fleet.applied and now < fleet.ends_at and self._is_stale(fleet, now):
                    await self._plan(fleet)
            await asyncio.sleep(0)

    def _forget(self, name: str) -> None:
        super()._forget(name)
        self._spaces_planned_on.pop(name, None)

    async def _read(self, name: str, data: bytes) -> Upload:
        site = self._book.site
        moments, lots = Moments(site.zone, self._clock.now()), [lot.id for lot in site.lots]
        work = partial(read_upload, name, data, moments, lots)
        return await self.solving.run(work, large=len(data) > LARGE_BYTES)

    def _is_stale(self, fleet: Fleet, now: float) -> bool:
        if now < fleet.planned_at + SHORTEST_GAP_S * self._clock.speed:
            return False
        if self._spaces_planned_on.get(fleet.id) != Counter(sound_spaces(self._book).values()):
            return True
        if (fleet.unplaced or fleet.short_lots) and now >= fleet.planned_at + SLOT_S:
            return True
        horizon = horizon_for(now, fleet.ends_at)
        left = room(self._book, (each for _, each in self.bookings.open_ones()), set(), horizon)
        settled = self._settled(fleet, set())
        movable = (b for b in self.bookings.of(fleet.id) if b.stop.vehicle not in settled)
        return is_overbooked(left, movable, horizon)

    async def _plan(self, fleet: Fleet, changed: Iterable[str] = ()) -> Fleet:
        """Nothing of the fleet changes unless a plan is found."""
        now, changed = self._clock.now(), set(changed)
        spaces = Counter(sound_spaces(self._book).values())
        self.bookings.keep_up()
        planning = self._planning(fleet, changed, now)
        streets = Streets(self._book.catalogue.roads)
        try:
            formulation = await asyncio.to_thread(planning.formulate, streets)
        except BadProblem as error:
            raise InputError(f"{fleet.name}: {error}") from None
        work = partial(solve, formulation.problem, time_limit_s=SOLVE_LIMIT_S, best_effort=True)
        plan = await self.solving.run(work, large=len(planning.vehicles) > LARGE_VEHICLES)
        trips, unplaced, short = await asyncio.to_thread(planning.outcome, formulation, plan)

        # Asked afresh, since a vehicle may have been given its space while the solver ran.
        self.bookings.keep_up()
        for name, booking in self._settled(fleet, changed).items():
            trips[name] = fleet.trips[name]
            unplaced.pop(name, None)
            if name in changed and booking.status == "parked":
                before = self.all[fleet.id].vehicles[name]
                trips[name] = amended(trips[name], before, fleet.vehicles[name])
        news = {"trips": trips, "unplaced": unplaced, "short_lots": short, "planned_at": now}
        fleet = fleet.model_copy(update=news)
        self._spaces_planned_on[fleet.id] = spaces
        self._put(fleet.id, fleet)
        if fleet.applied:
            self.bookings.set_stops(fleet.id, (trip.stop for trip in trips.values()))
        await self._keeper.save()
        return fleet

    def _planning(self, fleet: Fleet, changed: set[str], now: float) -> Planning:
        settled = self._settled(fleet, changed)
        ahead, own = [], set()
        for owner, booking in self.bookings.open_ones():
            if owner != fleet.id or booking.stop.vehicle in settled:
                ahead.append(booking)
            elif booking.request is not None and booking.status != "parked":
                own.add(booking.request)
        return Planning(
            self._book.site,
            fleet,
            [vehicle for name, vehicle in fleet.vehicles.items() if name not in settled],
            [booking.stop for booking in settled.values() if booking.is_open],
            room(self._book, ahead, own, horizon_for(now, fleet.ends_at)),
            now,
        )

    def _settled(self, fleet: Fleet, changed: set[str]) -> dict[str, Booking]:
        """By vehicle, the bookings that a new plan leaves alone."""
        sound, now = sound_spaces(self._book), self._clock.now()
        in_service = set(sound.values())
        free = {kind for space, kind in sound.items() if self._book.state(space) == "free"}

        def is_settled(booking: Booking) -> bool:
            vehicle, kind = booking.stop.vehicle, Kind(booking.stop.lot, booking.stop.charger)
            if vehicle in changed:
                return booking.status == "parked"
            if booking.status == "planned":
                return fleet.trips[vehicle].set_off_at <= now and kind in in_service
            return booking.status != "waiting" or kind in free

        bookings = self.bookings.of(fleet.id)
        return {
            b.stop.vehicle: b
            for b in bookings
            if b.stop.vehicle in fleet.vehicles and is_settled(b)
        }
