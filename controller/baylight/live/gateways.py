"""The controller's end of the link to every lot's gateway."""

import asyncio
import logging
import uuid
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol

from pydantic import ValidationError
from sqlalchemy.exc import OperationalError

from baylight.live.reservations import Conflict
from baylight_gateway.clock import Clock
from baylight_gateway.protocol import topics
from baylight_gateway.protocol.base import Message
from baylight_gateway.protocol.events import Ack, Event, EventBatch
from baylight_gateway.protocol.link import Link
from baylight_gateway.protocol.orders import Command, Reply
from baylight_gateway.protocol.status import Health, NodeHealth, Status, Stranger
from baylight_gateway.site import Lot, Secrets, Site
from baylight_gateway.site.secrets import CONTROLLER_USER

log = logging.getLogger(__name__)

SILENCE_S = 15.0
REPLY_S = 30.0


class Listener(Protocol):
    def on_event(self, lot: Lot, event: Event) -> None: ...

    def on_status(self, lot: Lot, status: Status) -> None: ...

    def on_online(self, lot: Lot, online: bool) -> None: ...


@dataclass
class Contact:
    """How we stand with one gateway."""

    lot: Lot
    term: int = 0
    term_found: int | None = None
    """The gateway's, when we first heard from it."""
    number: int = 0
    cursors: dict[str, int] = field(default_factory=dict)
    """By epoch, the last event taken in."""
    missed: dict[str, int] = field(default_factory=dict)
    """By epoch, the end of the last gap in the events that will never be filled."""
    owed_acks: set[str] = field(default_factory=set)
    online: bool = False
    status: Status | None = None
    heard_at: float = 0
    nodes: dict[str, NodeHealth] = field(default_factory=dict)
    strangers: tuple[Stranger, ...] = ()
    complaint: str = ""

    def next_rank(self) -> dict[str, Any]:
        self.number += 1
        return {"term": self.term, "number": self.number}


class Gateways:
    def __init__(
        self,
        site: Site,
        secrets: Secrets,
        clock: Clock,
        listener: Listener,
        wake: Callable[[], None],
    ) -> None:
        """`wake` is called when there is something to commit and acknowledge."""
        self.contacts = {lot.id: Contact(lot) for lot in site.lots}
        self._clock, self._listener, self._wake = clock, listener, wake
        self._replies: dict[str, asyncio.Future[Reply]] = {}
        self.link = Link(
            site.controller.broker,
            client_id=f"baylight-controller-{uuid.uuid4().hex[:8]}",
            username=CONTROLLER_USER,
            password=secrets.controller,
            subscriptions=[topics.up(lot.id, "+") for lot in site.lots],
            on_message=self.receive,
            on_change=self._link_changed,
        )

    def send(self, lot: str, channel: topics.Down, message: Message) -> None:
        self.link.publish(topics.down(lot, channel), message.encode())

    def take_acks(self) -> list[tuple[str, Ack]]:
        """What may be acknowledged once everything taken in so far is committed."""
        acks = []
        for lot, contact in self.contacts.items():
            for epoch in contact.owed_acks:
                sequence, missed = contact.cursors.get(epoch, 0), contact.missed.get(epoch)
                acks.append((lot, Ack(epoch=epoch, sequence=sequence, missed=missed)))
            contact.owed_acks.clear()
        return acks

    def terms_to_raise(self) -> dict[str, int]:
        """Where a gateway has obeyed a higher term than our database knows of, as after a restore.

        Only a controller that holds its lease can commit the new one, so no deposed one gains.
        """
        found = {lot: contact.term_found or 0 for lot, contact in self.contacts.items()}
        return {lot: term + 1 for lot, term in found.items() if term > self.contacts[lot].term}

    async def command(self, lot: str, **fields: Any) -> Reply:
        if not self.contacts[lot].online:
            raise Conflict(f"The gateway of lot {lot} is not connected.")
        command = Command(id=uuid.uuid4().hex, **fields)
        answer = self._replies[command.id] = asyncio.get_running_loop().create_future()
        self.send(lot, "command", command)
        try:
            return await asyncio.wait_for(answer, REPLY_S)
        except TimeoutError:
            raise Conflict(f"The gateway of lot {lot} did not answer.") from None
        finally:
            del self._replies[command.id]

    def notice_silence(self) -> None:
        for contact in self.contacts.values():
            allowed_s = max(SILENCE_S, 3 * contact.lot.gateway.cycle_s)
            if self._clock.monotonic() - contact.heard_at > allowed_s:
                self._lose(contact)

    def receive(self, topic: str, payload: bytes) -> None:
        lot, channel = topics.split(topic)
        contact = self.contacts[lot]
        try:
            if channel == "events":
                self._take_events(contact, EventBatch.model_validate_json(payload))
            elif channel == "status":
                self._take_status(contact, Status.model_validate_json(payload))
            elif channel == "health":
                health = Health.model_validate_json(payload)
                contact.nodes, contact.strangers = health.nodes, health.strangers
            elif channel == "reply":
                reply = Reply.model_validate_json(payload)
                if (answer := self._replies.get(reply.id)) and not answer.done():
                    answer.set_result(reply)
        except OperationalError:
            pass  # The event was not taken in, so it will not be acknowledged, and comes again.
        except ValidationError as error:
            complaint = f"{topic}: {error.errors()[0]['msg']}"
            if complaint != contact.complaint:
                contact.complaint = complaint
                log.warning("Dropped a message on %s. Is the gateway newer than we are?", complaint)

    def _take_events(self, contact: Contact, batch: EventBatch) -> None:
        cursor = contact.cursors.get(batch.epoch, 0)
        if batch.oldest and batch.after > cursor:
            contact.missed[batch.epoch] = batch.after
        if batch.oldest or batch.after <= cursor:
            for numbered in batch.events:
                if numbered.sequence > cursor:
                    self._listener.on_event(contact.lot, numbered.event)
                    cursor = contact.cursors[batch.epoch] = numbered.sequence
        contact.owed_acks.add(batch.epoch)
        if batch.asking and contact.online:  # It was away, and we did not notice.
            self._listener.on_online(contact.lot, True)
        self._check_caught_up(contact)
        self._wake()

    def _take_status(self, contact: Contact, status: Status) -> None:
        if not status.online or (contact.status and contact.status.epoch != status.epoch):
            self._lose(contact)
        if status.online:
            if contact.term_found is None:
                contact.term_found = status.term
            if contact.status is None and status.sequence > contact.cursors.get(status.epoch, 0):
                # Its last batch may have been lost while we were away. This fetches it at once.
                contact.owed_acks.add(status.epoch)
                self._wake()
            contact.status, contact.heard_at = status, self._clock.monotonic()
            self._listener.on_status(contact.lot, status)
            self._check_caught_up(contact)

    def _check_caught_up(self, contact: Contact) -> None:
        status = contact.status
        if (
            not contact.online
            and status
            and contact.cursors.get(status.epoch, 0) >= status.sequence
        ):
            contact.online = True
            self._listener.on_online(contact.lot, True)

    def _lose(self, contact: Contact) -> None:
        contact.status = None
        if contact.online:
            contact.online = False
            self._listener.on_online(contact.lot, False)

    def _link_changed(self, connected: bool) -> None:
        if not connected:
            for contact in self.contacts.values():
                self._lose(contact)
