"""Getting the outbox's events to the controller, one batch at a time."""

import asyncio
import logging
import sqlite3
from collections.abc import Callable

from baylight_gateway.protocol.events import Ack, EventBatch
from baylight_gateway.uplink.outbox import Outbox
from baylight_gateway.waiting import wait_at_most

log = logging.getLogger(__name__)

RESEND_S = 2.0
DISK_RETRY_S = 30.0


class Sender:
    def __init__(
        self, outbox: Outbox, send: Callable[[EventBatch], None], on_forgotten: Callable[[], None]
    ) -> None:
        """`on_forgotten` is called when the controller has lost events that it once had."""
        self._outbox, self._send, self._on_forgotten = outbox, send, on_forgotten
        self._answered = asyncio.Event()
        self._must_ask = True
        self._is_behind = False
        self._retold = 0
        """Every space has been told again since the event with this number."""

    def ask(self) -> None:
        """Find out how far the controller has got: it may be another than the one we knew."""
        self._must_ask = True
        self._answered.set()
        self._outbox.grown.set()

    def take(self, ack: Ack) -> None:
        outbox = self._outbox
        if ack.epoch != outbox.epoch:
            return
        was_acked = outbox.acked
        if ack.sequence > outbox.sequence:
            self._is_behind = True
        elif ack.sequence >= outbox.acked:
            outbox.acknowledge(ack.sequence)
        if (ack.missed or 0) > self._retold or (self._must_ask and ack.sequence < was_acked):
            self._retold = max(ack.missed or 0, was_acked)
            self._on_forgotten()
        self._must_ask = False
        self._answered.set()

    async def run(self) -> None:
        while True:
            try:
                await self._send_next()
            except sqlite3.Error as error:
                # Lights and power must go on, whatever has become of the disk.
                log.error("No events are sent until the outbox works again: %s", error)
                await asyncio.sleep(DISK_RETRY_S)

    async def _send_next(self) -> None:
        outbox = self._outbox
        outbox.grown.clear()
        self._answered.clear()
        if self._is_behind:
            # Our numbers have been used, so the controller would drop new events as repeats.
            log.warning("The outbox is older than the controller remembers. Numbering anew.")
            await outbox.start_new_epoch()
            self._is_behind, self._must_ask = False, True
        batch = await outbox.oldest()
        if not (batch.events or self._must_ask):
            await outbox.grown.wait()
            return
        batch = batch.model_copy(update={"asking": self._must_ask})
        self._send(batch)
        # A controller that is only slow would be buried by repeats, so just ask how far it has got.
        while not await wait_at_most(self._answered, RESEND_S):
            self._send(batch.model_copy(update={"events": ()}))
