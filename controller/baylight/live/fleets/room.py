"""How many spaces each lot has for a fleet, now and later."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from baylight.arrays import Ints
from baylight.inputs.fleets.model import Horizon
from baylight.live.fleets.bookings import Booking
from baylight.live.reservations import Book, Wishes

SLOT_S = 300.0
UNKNOWN_STAY_S = 2 * 3600.0
"""How much longer a car is taken to stay when its driver has not said."""
OVERDUE_S = 900.0
"""Likewise, when it is past the time that they said."""


class Kind(NamedTuple):
    """A lot's spaces with a charger, or those without: one facility of the parking problem."""

    lot: str
    charger: bool

    def __str__(self) -> str:
        return f"{self.lot} (chargers)" if self.charger else self.lot


_Span = tuple[Kind, float, float]


def horizon_for(now: float, ends_at: float) -> Horizon:
    """Slots lie on the clock's five minutes, so that a plan made again has the same times."""
    return Horizon.covering(now // SLOT_S * SLOT_S, ends_at, SLOT_S)


def sound_spaces(book: Book) -> dict[str, Kind]:
    """Those that a vehicle of standard size may be given, and that are open and in touch."""
    anyone = Wishes()
    return {
        name: Kind(space.lot, space.charger is not None)
        for name, space in book.site.spaces.items()
        if book.state(name) not in ("closed", "unknown") and book.catalogue.fits(anyone, name)
    }


def room(book: Book, ahead: Iterable[Booking], own: set[str], horizon: Horizon) -> dict[Kind, Ints]:
    """What is left by the cars that are there and by bookings `ahead`. It may be below 0.

    The spaces of the requests named in `own` count as free.
    """
    sound = sound_spaces(book)
    counts = Counter(sound.values())
    spans = [*_in_use(book, sound, own, horizon.start), *_spans(b for b in ahead if not b.space)]
    used = _counted(spans, horizon)
    kinds = (Kind(lot.id, charger) for lot in book.site.lots for charger in (False, True))
    none = np.zeros(horizon.slots, np.int64)
    return {kind: counts[kind] - used.get(kind, none) for kind in kinds}


def is_overbooked(left: dict[Kind, Ints], bookings: Iterable[Booking], horizon: Horizon) -> bool:
    """Whether any of these is at a time when less than no room is left."""
    wanted = _counted(_spans(bookings), horizon)
    return any((left[kind][wanted[kind] > 0] < 0).any() for kind in wanted.keys() & left.keys())


def _spans(bookings: Iterable[Booking]) -> Iterator[_Span]:
    stops = (booking.stop for booking in bookings)
    return ((Kind(stop.lot, stop.charger), stop.arrive_at, stop.leave_at) for stop in stops)


def _counted(spans: Iterable[_Span], horizon: Horizon) -> dict[Kind, Ints]:
    by_kind = defaultdict(list)
    for kind, *times in spans:
        by_kind[kind].append(times)
    counted = {}
    for kind, own in by_kind.items():
        starts, ends = np.transpose(own)
        steps = np.bincount(horizon.slot_of(starts), minlength=horizon.slots + 1)
        steps -= np.bincount(horizon.slot_from(ends), minlength=horizon.slots + 1)
        counted[kind] = steps.cumsum()[:-1]
    return counted


def _in_use(book: Book, sound: dict[str, Kind], own: set[str], now: float) -> Iterator[_Span]:
    for space, kind in sound.items():
        request = book.claimant(space)
        if request is None and book.state(space) == "occupied":
            yield kind, now, now + UNKNOWN_STAY_S
        elif request is not None and request.id not in own:
            leaves = request.leave_at or now + request.wishes.stay_hours * 3600
            yield kind, now, leaves if leaves > now else now + OVERDUE_S
