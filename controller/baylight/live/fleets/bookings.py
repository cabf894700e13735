"""Planned stops at our lots. Each becomes a reservation shortly before it is due.

From there on it is a request like any driver's, with its light, and with its departure and need
passed to the charging plan.
"""

import secrets
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from baylight.live.keeper import Keeper
from baylight.live.reservations import Book, Conflict, Point, Request, Wishes
from baylight.live.reservations.request import ENDED, MAX_STAY_HOURS, IdTag, Status
from baylight.live.shelf import Shelf
from baylight.store.database import Database
from baylight_gateway.clock import Clock

LEAD_S = 600.0
"""A space is held from this long before its vehicle is due."""


class Stop(BaseModel):
    """Times are Unix seconds."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    vehicle: str
    lot: str
    arrive_at: float
    leave_at: float
    origin: Point
    """Where the vehicle comes from."""
    charger: bool = False
    need_kwh: float = Field(0, ge=0, le=1000)
    id_tag: IdTag | None = None
    may_discharge: bool = False
    floor_percent: float = Field(50, ge=0, le=100)

    def wishes(self) -> Wishes:
        """The plan has chosen the lot already, so no limit of distance or cost may undo that."""
        return Wishes(
            lot=self.lot,
            charger=self.charger,
            need_kwh=self.need_kwh if self.charger else None,
            leave_at=datetime.fromtimestamp(self.leave_at, UTC),
            stay_hours=min(max(self.leave_at - self.arrive_at, 60) / 3600, MAX_STAY_HOURS),
            max_distance_m=1e9,
            max_cost=1e12,
            cost_weight=0,
            auto_accept=True,
            id_tag=self.id_tag,
            plate=self.vehicle[:20],
            may_discharge=self.may_discharge,
            floor_percent=self.floor_percent,
        )


class Booking(BaseModel):
    stop: Stop
    status: Status | Literal["planned"] = "planned"
    request: str | None = None
    space: str | None = None

    @property
    def is_open(self) -> bool:
        return self.status not in ENDED


class _Stored(BaseModel):
    version: Literal[1] = 1
    bookings: list[Booking]


@dataclass
class Bookings:
    """An owner, such as a fleet, has a name. Changes are on disk after the keeper's next save."""

    database: Database
    book: Book
    keeper: Keeper
    clock: Clock
    link_session: Callable[[Request], None]

    def __post_init__(self) -> None:
        self._shelf = Shelf("bookings", _Stored, self.database, self.keeper)
        self._owners = {owner: stored.bookings for owner, stored in self._shelf.load().items()}
        self._requests = dict(self.book.requests)

    def of(self, owner: str) -> list[Booking]:
        return self._owners.get(owner, [])

    def open_ones(self) -> Iterator[tuple[str, Booking]]:
        for owner, bookings in self._owners.items():
            yield from ((owner, booking) for booking in bookings if booking.is_open)

    def set_stops(self, owner: str, stops: Iterable[Stop]) -> None:
        """Make these the owner's stops. One that is as before keeps its booking.

        A vehicle that holds or stands in a space keeps it if its next stop is at the same lot, with
        the new times and need. Other reservations are cancelled.
        """
        self._follow(owner)
        before = {booking.stop: booking for booking in self.of(owner)}
        stops = sorted(stops, key=lambda stop: stop.arrive_at)
        bookings = [before.pop(stop, Booking(stop=stop)) for stop in stops]
        begun = {b.stop.vehicle: b for b in before.values() if b.request and b.is_open}
        for booking in bookings:
            if booking.status == "planned" and (old := begun.pop(booking.stop.vehicle, None)):
                self._hand_over(old, booking)
        taken_over = {booking.request for booking in bookings}
        for old in before.values():
            if old.request not in taken_over:
                self._release(old)
        self._owners[owner] = bookings
        self._ask_for_those_due(owner)
        self._store(owner)

    def drop(self, owner: str) -> None:
        """For good. A vehicle that is parked stays so, and goes on charging."""
        for booking in self._owners.pop(owner, []):
            self._release(booking)
        self._shelf.remove(owner)

    def keep_up(self) -> None:
        for owner in self._owners:
            if self._follow(owner) | self._ask_for_those_due(owner):
                self._store(owner)

    def _hand_over(self, old: Booking, new: Booking) -> None:
        request, now = self.book.requests[old.request or ""], self.clock.now()
        if old.stop.lot != new.stop.lot or new.stop.arrive_at > now + 2 * LEAD_S:
            return
        try:
            self.book.change_wishes(request, new.stop.wishes(), now)
        except Conflict:
            return
        self.link_session(request)
        new.request, new.status, new.space = request.id, request.status, request.space

    def _release(self, booking: Booking) -> None:
        request = self.book.requests.get(booking.request or "")
        self._requests.pop(booking.request or "", None)
        if request is not None and request.status != "parked":
            self.book.cancel(request, self.clock.now())

    def _ask_for_those_due(self, owner: str) -> bool:
        now, lots = self.clock.now(), {lot.id for lot in self.book.site.lots}
        due = [
            b for b in self.of(owner) if b.status == "planned" and b.stop.arrive_at <= now + LEAD_S
        ]
        for booking in due:
            stop = booking.stop
            if now >= stop.leave_at or stop.lot not in lots:
                booking.status = "expired"
                continue
            request = self.book.ask(secrets.token_hex(8), stop.origin, stop.wishes(), now)
            self._requests[request.id] = request
            booking.request, booking.status = request.id, request.status
            booking.space = request.space
            self._hold_until_due(request, stop)
        return bool(due)

    def _follow(self, owner: str) -> bool:
        """Copy in what has become of each request."""
        changed = False
        for booking in self.of(owner):
            if booking.request is None or not booking.is_open:
                continue
            before = booking.status, booking.space
            if (request := self._requests.get(booking.request)) is None:  # It ended as we stopped.
                booking.status = "left" if booking.status == "parked" else "expired"
            else:
                if request.status == "waiting" and self.clock.now() >= booking.stop.leave_at:
                    self.book.end(request, "expired", self.clock.now(), "Its time has passed.")
                booking.status, booking.space = request.status, request.space
                self._hold_until_due(request, booking.stop)
            if not booking.is_open:
                self._requests.pop(booking.request, None)
            changed |= before != (booking.status, booking.space)
        return changed

    def _hold_until_due(self, request: Request, stop: Stop) -> None:
        """A driver's hold runs from when they set off, but this vehicle comes when it is told."""
        until = stop.arrive_at + self.book.terms.grace_s
        if request.status == "reserved" and (request.hold_until or 0) < until:
            request.hold_until = until
            self.book.touch(request)

    def _store(self, owner: str) -> None:
        self._shelf.put(owner, _Stored(bookings=self._owners[owner]))
