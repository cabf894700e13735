"""The fleets or the rounds that operators have sent in, each of which may hold spaces."""

import asyncio
import secrets
from typing import Generic

from baylight.live.fleets.bookings import Bookings
from baylight.live.reservations import Conflict
from baylight.live.shelf import Body, Shelf


class Register(Generic[Body]):
    """Whoever changes an entry holds `_changing`, from reading it until it is put back."""

    def __init__(self, kind: str, model: type[Body], most: int, bookings: Bookings) -> None:
        self.bookings = bookings
        self._book, self._keeper, self._clock = bookings.book, bookings.keeper, bookings.clock
        self._kind, self._most = kind, most
        self._shelf = Shelf(kind, model, bookings.database, self._keeper)
        self.all = self._shelf.load()
        self._changing = asyncio.Lock()

    async def remove(self, name: str) -> None:
        async with self._changing:
            self._named(name)
            self._forget(name)
        await self._keeper.save()

    def _new_id(self) -> str:
        if len(self.all) >= self._most:
            raise Conflict(f"There are {self._most} {self._kind}s, which is the limit. Remove one.")
        return secrets.token_hex(6)

    def _named(self, name: str) -> Body:
        if name not in self.all:
            raise Conflict(f"That {self._kind} has just been removed.")
        return self.all[name]

    def _put(self, name: str, entry: Body) -> None:
        self.all[name] = entry
        self._shelf.put(name, entry)

    def _is_due_to_go(self, ends_at: float) -> bool:
        """Plates and addresses are kept no longer than a driver's data."""
        return self._clock.now() > ends_at + self._book.terms.erase_after_hours * 3600

    def _forget(self, name: str) -> None:
        del self.all[name]
        self._shelf.remove(name)
        self.bookings.drop(name)
