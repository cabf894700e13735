"""Who has which space. All changes of claim pass through here, so that none is given twice."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from baylight.live.reservations.catalogue import Catalogue
from baylight.live.reservations.request import Request, Status
from baylight_gateway.protocol.base import Light, Presence
from baylight_gateway.site import Lot, Site

SpaceState = Literal["free", "reserved", "occupied", "closed", "unknown"]


@dataclass(slots=True)
class Sighting:
    """What is known of a space, apart from who has it."""

    presence: Presence = "unknown"
    light: Light | None = None
    closed: bool = False
    intruder: bool = False


class Ledger:
    def __init__(self, site: Site, requests: Iterable[Request] = ()) -> None:
        self.site = site
        self.terms = site.reservations
        self.catalogue = Catalogue(site)
        self.spaces = {space: Sighting() for space in site.spaces}
        self.requests = {request.id: request for request in requests}
        """Those that have not ended, oldest first."""
        self.online: set[str] = set()
        """The lots whose gateway is up, and whose events we have caught up with."""
        self.changed_spaces: set[str] = set()
        self.changed_requests: dict[str, Request] = {}
        self._claims: dict[str, Request] = {}
        self._free: dict[str, set[str]] = {group: set() for group in self.catalogue.groups}
        self._freed: dict[str, None] = {}
        self._counted_as: dict[str, SpaceState] = dict.fromkeys(site.spaces, "unknown")
        self._census = {lot.id: Counter(map(self.state, lot.spaces)) for lot in site.lots}
        for request in self.requests.values():
            for space in filter(None, (request.space, request.offer)):
                self._claims[space] = request

    def claimant(self, space: str) -> Request | None:
        return self._claims.get(space)

    def state(self, space: str) -> SpaceState:
        seen = self.spaces[space]
        if seen.closed:
            return "closed"
        if self.site.spaces[space].lot not in self.online or seen.presence in ("unknown", "fault"):
            return "unknown"
        if seen.presence == "occupied":
            return "occupied"
        return "reserved" if space in self._claims else "free"

    def census(self, lot: Lot) -> Counter[SpaceState]:
        return self._census[lot.id].copy()

    def free_counts(self) -> dict[str, int]:
        """The resources that have a free space."""
        return {group: len(free) for group, free in self._free.items() if free}

    def free_space(self, group: str) -> str | None:
        return min(self._free[group], default=None)

    def next_freed(self) -> str | None:
        """A resource that has gained a free space since it was last given out here."""
        return self._freed.popitem()[0] if self._freed else None

    def touch_space(self, space: str) -> None:
        if space not in self.spaces:  # Claimed before it was taken out of site.toml.
            return
        self.changed_spaces.add(space)
        group, state = self.catalogue.group_of[space].id, self.state(space)
        census = self._census[self.site.spaces[space].lot]
        census[self._counted_as[space]] -= 1
        census[state] += 1
        self._counted_as[space] = state
        if state != "free":
            self._free[group].discard(space)
        elif space not in self._free[group]:
            self._free[group].add(space)
            self._freed[group] = None

    def touch(self, request: Request) -> None:
        request.revision += 1
        self.changed_requests[request.id] = request
        for space in filter(None, (request.space, request.offer)):
            self.touch_space(space)

    def claim(self, request: Request, status: Status, space: str | None, offer: str | None) -> None:
        """Give the request exactly these spaces, and let go of any others."""
        wanted = set(filter(None, (space, offer)))
        for each in wanted:
            if self._claims.get(each, request) is not request:
                raise AssertionError(f"{each} would be promised twice")
        before = set(filter(None, (request.space, request.offer)))
        if space != request.space:
            request.near = False
        if offer is None:
            request.offer_until = request.offer_price = None
        request.status, request.space, request.offer = status, space, offer
        self._claims.update(dict.fromkeys(wanted, request))
        for each in before - wanted:
            del self._claims[each]
            self.touch_space(each)
        self.touch(request)

    def end(self, request: Request, status: Status, now: float, reason: str | None = None) -> None:
        parked_in = request.space if request.status == "parked" else None
        self.claim(request, status, None, None)
        request.space, request.ended_at, request.reason = parked_in, now, reason
        request.lost_space = None
        del self.requests[request.id]
