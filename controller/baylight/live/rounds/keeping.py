"""Each round's plan, and the reservations that follow from it."""

from functools import partial

import numpy as np

from baylight.inputs.fleets.model import Horizon
from baylight.inputs.rounds.model import Orders
from baylight.inputs.rounds.progress import delivered, remaining
from baylight.inputs.sheets.moments import Moments
from baylight.live.fleets import Fleets, Stop
from baylight.live.fleets.register import Register
from baylight.live.fleets.room import Kind, horizon_for, room
from baylight.live.plans import Plans
from baylight.live.rounds.lots import Offer, continued, crowding, stops_of
from baylight.live.rounds.model import Round, Upload
from baylight.live.rounds.planning import Planning
from baylight.live.rounds.upload import amended
from baylight_gateway.errors import InputError

MOST_ROUNDS = 20
_LARGE_BYTES, _LARGE_DROPS = 64 * 1024, 20


class Rounds(Register[Round]):
    def __init__(self, fleets: Fleets, plans: Plans) -> None:
        super().__init__("round", Round, MOST_ROUNDS, fleets.bookings)
        self._solving, self._plans = fleets.solving, plans

    async def submit(self, upload: Upload) -> Round:
        """Planned, but holding no space until it is applied."""
        if upload.vehicles is None or upload.deliveries is None:
            raise InputError("A new round needs a file of vehicles and one of deliveries.")
        async with self._changing:
            return await self._plan(None, upload, apply=False)

    async def apply(self, round_id: str) -> Round:
        """It is planned again first, since time has passed and the lots may have changed."""
        async with self._changing:
            return await self._plan(self._named(round_id), Upload(), apply=True)

    async def replan(self, round_id: str, upload: Upload) -> Round:
        async with self._changing:
            before = self._named(round_id)
            return await self._plan(before, upload, apply=before.applied)

    def erase_old(self) -> None:
        if not self._changing.locked():
            for old in [each for each in self.all.values() if self._is_due_to_go(each.ends_at)]:
                self._forget(old.id)

    def stops(self, planned: Round) -> list[Stop]:
        lots = {lot.id: lot for lot in self._book.site.lots}
        return list(stops_of(planned.schedule, planned.orders, lots))

    async def _plan(self, before: Round | None, upload: Upload, *, apply: bool) -> Round:
        """Nothing changes unless a plan is found."""
        round_id = before.id if before else self._new_id()
        site, now = self._book.site, self._clock.now()
        orders = before.orders if before else Orders(vans=(), drops=())
        size = sum(len(file.data) for _, file in upload if hasattr(file, "data"))
        work = partial(amended, orders, upload, Moments(site.zone, now))
        orders, reported = await self._solving.run(work, large=size > _LARGE_BYTES)
        done = []
        if before and before.applied:
            done = [*before.delivered, *delivered(before.schedule, now)]
            orders = remaining(orders, before.schedule, now, reported, before.delivered)
        horizon = horizon_for(now, max(van.back_by for van in orders.vans))
        objective = upload.objective or (before.schedule.objective if before else "distance")
        generation = upload.generation or (before.generation if before else None)
        offers, roads = self._offers(round_id, horizon), self._book.catalogue.roads
        planning = Planning(orders, objective, generation, offers, horizon, roads, site.zone, now)
        large = roads is not None or generation is not None or len(orders.drops) > _LARGE_DROPS
        schedule, warnings = await self._solving.run(planning.run, large=large)
        planned = Round(
            id=round_id,
            name=before.name if before else str(upload.deliveries and upload.deliveries.shown_name),
            applied=apply,
            planned_at=now,
            orders=orders,
            generation=generation,
            schedule=schedule,
            delivered=done,
        )
        stops = self.stops(planned)
        planned.warnings = [*orders.warnings, *warnings, *crowding(stops, offers, horizon)]
        self._put(round_id, planned)
        if before and before.applied:
            stops = continued(stops, before, self.bookings.of(round_id), now)
        if apply:
            self.bookings.set_stops(round_id, stops)
        await self._keeper.save()
        return planned

    def _offers(self, round_id: str, horizon: Horizon) -> dict[str, Offer]:
        self.bookings.keep_up()
        bookings = list(self.bookings.open_ones())
        own = {each.request for owner, each in bookings if owner == round_id and each.request}
        others = (each for owner, each in bookings if owner != round_id)
        left = room(self._book, others, own, horizon)
        middles = horizon.start + horizon.slot_s * np.arange(0.5, horizon.slots, dtype=np.float64)
        return {
            lot.id: Offer(
                lot,
                left[Kind(lot.id, True)].astype(float),
                self._plans.limit_kw(lot),
                self._plans.solar_kw(lot, middles),
            )
            for lot in self._book.site.lots
        }
