"""Running a controller for each region whose lease this process holds."""

import asyncio
import contextlib
import logging
import math
import time
from collections.abc import AsyncIterator
from dataclasses import dataclass

from sqlalchemy.exc import SQLAlchemyError

from baylight.live.controller import Controller
from baylight.live.keeper import NotSaved
from baylight.live.regions.rota import Rota
from baylight.store.database import Database, cause_of
from baylight.store.leases import Lease, Leases
from baylight_gateway.clock import Clock
from baylight_gateway.site import Secrets, Site

log = logging.getLogger(__name__)

RENEWALS = 5
"""In one `takeover_s`."""


@dataclass
class _Reign:
    database: Database
    task: asyncio.Task[None]


class Leader:
    def __init__(
        self, site: Site, secrets: Secrets, database: Database, clock: Clock, me: str, address: str
    ) -> None:
        """`me` stays the same through restarts, and `address` is where other controllers call."""
        self.site, self.database, self._secrets, self._clock = site, database, secrets, clock
        self.controllers: dict[str, Controller] = {}
        self.addresses: dict[str, str] = {}
        """Of the regions that others lead."""
        # The lock on its folder makes the controller of a SQLite file the only one.
        self._takeover_s = site.controller.takeover_s if database.is_shared else 0
        self._me, self._rota = me, Rota(me, self._takeover_s)
        self._leases = Leases(database, site, me, address)
        self._reigns: dict[str, _Reign] = {}
        self._ending: set[asyncio.Task[None]] = set()
        self._has_begun = False
        self._failure: Exception | None = None
        self._complaint = ""

    @contextlib.asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        """It begins once the regions that are to be had at once are running."""
        await self._step()
        watching = asyncio.create_task(self._watch())
        try:
            while self._failure is None and self._reigns.keys() - self.controllers.keys():
                await asyncio.sleep(0.01)
            if self._failure is not None:
                raise self._failure
            self._has_begun = True
            yield
        finally:
            watching.cancel()
            for name in [*self._reigns]:
                self._end(name)
            await asyncio.wait([watching, *self._ending])
            with contextlib.suppress(SQLAlchemyError):
                await asyncio.to_thread(self._leases.forget, [self._me])

    async def _watch(self) -> None:
        while True:
            await asyncio.sleep(min(self._takeover_s / RENEWALS, 1) or 0.5)
            try:
                await self._step()
            except SQLAlchemyError as error:
                self._complain(f"The database cannot be reached: {cause_of(error)}.")
                # Nobody could renew meanwhile, so their silence says nothing.
                self._rota = Rota(self._me, self._takeover_s)

    async def _step(self) -> None:
        asked_at, is_shared = time.monotonic(), self.database.is_shared
        terms = {name: reign.database.term for name, reign in self._reigns.items()}
        if is_shared:
            await asyncio.to_thread(self._leases.renew, terms)
        leases, beats = await asyncio.to_thread(self._leases.read)
        for lease in leases:
            if lease.name not in self._reigns:
                continue
            if lease.term != terms[lease.name]:
                log.warning("Region %s has been taken over, or restored.", lease.name)
                self._end(lease.name)
            elif is_shared:
                self._reigns[lease.name].database.sure_until = asked_at + self._takeover_s
        self.addresses = {x.name: x.address for x in leases if x.address and x.holder != self._me}
        moves = self._rota.decide(leases, beats, self._reigns, time.monotonic())
        for name in moves.give_up:
            self._end(name)
        # A controller that is still stopping has yet to give its lease up.
        for lease in () if self._ending else moves.take:
            await self._take(lease)
        if moves.dead:
            await asyncio.to_thread(self._leases.forget, moves.dead)

    async def _take(self, lease: Lease) -> None:
        asked_at = time.monotonic()
        if (term := await asyncio.to_thread(self._leases.take, lease)) is not None:
            self.addresses.pop(lease.name, None)
            database = self.database.leased(lease.name, term)
            database.sure_until = asked_at + (self._takeover_s or math.inf)
            self._reigns[lease.name] = _Reign(database, asyncio.create_task(self._lead(database)))

    def _end(self, name: str) -> None:
        self.controllers.pop(name, None)
        task = self._reigns.pop(name).task
        task.cancel()
        self._ending.add(task)
        task.add_done_callback(self._ending.discard)

    async def _lead(self, database: Database) -> None:
        name, site = database.region, self.site.regions[database.region]
        try:
            controller = await asyncio.to_thread(
                Controller, site, self._secrets, database, self._clock
            )
            async with controller.running():
                self.controllers[name], self._complaint = controller, ""
                await asyncio.Event().wait()
        except Exception as error:
            if self._has_begun or isinstance(error, SQLAlchemyError | NotSaved):
                cause = cause_of(error) if isinstance(error, SQLAlchemyError) else error
                self._complain(f"Region {name} cannot be led: {cause}")
            else:
                self._failure = error
            await asyncio.sleep(1)
            del self._reigns[name]
        finally:
            with contextlib.suppress(SQLAlchemyError):
                await asyncio.to_thread(self._leases.give_up, name, database.term)

    def _complain(self, complaint: str) -> None:
        if complaint != self._complaint:
            self._complaint = complaint
            log.warning("%s", complaint)
