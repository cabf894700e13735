"""Commit first, tell the world after.

Decisions change the state in memory. Nothing that depends on them leaves the controller, be it an
order, an acknowledgement or an answer of the API, until they are on disk.
"""

import asyncio
import logging
import time
import uuid
from dataclasses import asdict

from sqlalchemy.exc import SQLAlchemyError

from baylight.live import request_rows
from baylight.live.feed import Feed
from baylight.live.gateways import Gateways
from baylight.live.reservations import Book, space_orders
from baylight.live.sessions import Sessions
from baylight.store import queries, tables
from baylight.store.database import Changes, Database, cause_of
from baylight_gateway.clock import Clock
from baylight_gateway.protocol.orders import Orders, SpaceOrder

log = logging.getLogger(__name__)

REPEAT_ORDERS_S = 3.0
_SIGHTED = [column.name for column in tables.spaces.columns if not column.primary_key]


class NotSaved(Exception):
    """The database refused a commit. The changes are kept, and tried again with the next."""


class Keeper:
    def __init__(
        self, database: Database, book: Book, sessions: Sessions, gateways: Gateways, clock: Clock
    ) -> None:
        self.feed = Feed()
        self.unsaved = Changes()
        self.failing = False
        self._database, self._book, self._sessions = database, book, sessions
        self._gateways, self._clock = gateways, clock
        self._lock = asyncio.Lock()
        self._unsure = Changes()
        """Those of a commit that failed, or seemed to. They are tried again as they were."""
        self._unannounced: set[str] = set()
        self._ordered: dict[str, tuple[float, dict[str, object]]] = {}

    def restore(self) -> None:
        """Take up where the last run stopped, under a new term."""
        book, contacts = self._book, self._gateways.contacts
        for row in queries.everything(self._database, "spaces"):
            if seen := book.spaces.get(row["id"]):
                seen.presence, seen.light = row["presence"], row["light"]
                seen.closed, seen.intruder = row["closed"], row["intruder"]
                if seen.closed:
                    book.touch_space(row["id"])
        for row in queries.everything(self._database, "cursors"):
            if contact := contacts.get(row["lot"]):
                contact.cursors[row["epoch"]] = row["sequence"]
        terms = {row["lot"]: row["term"] for row in queries.everything(self._database, "terms")}
        for lot, contact in contacts.items():
            # The date keeps terms rising when a database is new or comes from a backup.
            contact.term = max(terms.get(lot, 0) + 1, int(time.time()))
            self.unsaved.put(tables.terms, {"lot": lot, "term": contact.term})
        book.drop_missing_spaces(self._clock.now())

    def alarm(
        self, lot: str, at: float, code: str, subject: str, text: str, standing: bool = False
    ) -> None:
        """`standing` is for a trouble that lasts, and whose end will be seen."""
        row = {"lot": lot, "at": at, "code": code, "subject": subject, "text": text}
        unsent = self._book.site.alarms.webhook is not None
        self.unsaved.put(tables.alarms, row | {"standing": standing, "unsent": unsent})

    def repeat_orders(self, lot: str) -> None:
        self._ordered.pop(lot, None)

    async def save(self) -> None:
        """Return once all changes so far are on disk. Callers that queue up share one commit."""
        await asyncio.shield(self._save())

    async def _save(self) -> None:
        async with self._lock:
            if self._unsure:
                await self._commit(self._unsure)
            self._unannounced |= self._book.changed_spaces
            spaces, acks = self._unannounced, self._gateways.take_acks()
            changes, terms = self._collect(), self._gateways.terms_to_raise()
            for lot, term in terms.items():
                changes.put(tables.terms, {"lot": lot, "term": term})
            for lot, ack in acks:
                changes.put(tables.cursors, {"lot": lot} | ack.model_dump(exclude={"missed"}))
            orders = self._orders_due(spaces)
            await self._commit(changes)
            for lot, term in terms.items():
                self._gateways.contacts[lot].term = term
            for lot, wanted in orders.items():
                rank = self._gateways.contacts[lot].next_rank()
                self._gateways.send(lot, "orders", Orders(**rank, spaces=wanted))
            for lot, ack in acks:
                self._gateways.send(lot, "ack", ack)
            self._unannounced = set()
            self.feed.announce(spaces)

    async def _commit(self, changes: Changes) -> None:
        try:
            self._database.check_lease()
            if changes:
                await asyncio.to_thread(self._database.commit, changes)
        except SQLAlchemyError as error:
            self._unsure = changes
            self._ordered.clear()  # The orders that were due have not gone out.
            message = f"The database cannot be written: {cause_of(error)}."
            if not self.failing:
                log.error("%s The gateways keep their events meanwhile.", message)
            self.failing = True
            raise NotSaved(message) from error
        self.failing, self._unsure = False, Changes()

    def _collect(self) -> Changes:
        changes, self.unsaved = self.unsaved, Changes()
        changes.receipt = uuid.uuid4().hex
        for space in self._book.changed_spaces:
            seen = self._book.spaces[space]
            changes.put(tables.spaces, {"id": space} | {x: getattr(seen, x) for x in _SIGHTED})
        for request in self._book.changed_requests.values():
            changes.put(tables.requests, request_rows.to_row(request))
        for session in self._sessions.changed.values():
            changes.put(tables.sessions, asdict(session))
        self._book.changed_spaces.clear()
        self._book.changed_requests.clear()
        self._sessions.changed.clear()
        return changes

    def _orders_due(self, spaces: set[str]) -> dict[str, dict[str, SpaceOrder]]:
        site, clock, due = self._book.site, self._clock, {}
        touched = {site.spaces[space].lot for space in spaces}
        for lot in site.lots:
            repeat_at, sent = self._ordered.get(lot.id, (0.0, None))
            stale = sent is None or clock.monotonic() >= repeat_at
            if stale or lot.id in touched:
                among = None if sent is None or stale else {*sent, *(spaces & lot.spaces.keys())}
                wanted = space_orders(self._book, lot, clock.now(), clock.speed, among)
                gist: dict[str, object] = {
                    space: (order.mode, order.id_tag) for space, order in wanted.items()
                }
                if stale or gist != sent:
                    self._ordered[lot.id] = clock.monotonic() + REPEAT_ORDERS_S, gist
                    due[lot.id] = wanted
        return due
