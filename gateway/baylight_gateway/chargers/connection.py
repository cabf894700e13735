"""One connection from a charger: answering it, setting it up, and keeping it as it is wanted."""

import asyncio
import logging
import math
from collections.abc import Callable

from websockets.asyncio.server import ServerConnection

from baylight_gateway.chargers import commissioning
from baylight_gateway.chargers.caller import Caller
from baylight_gateway.chargers.dialects.base import Abilities, Calls, Inbound
from baylight_gateway.chargers.dialects.v2_calls import Calls21, Calls201
from baylight_gateway.chargers.dialects.v2_inbound import Inbound2
from baylight_gateway.chargers.dialects.v16_calls import Calls16
from baylight_gateway.chargers.dialects.v16_inbound import Inbound16
from baylight_gateway.chargers.interface import Outcome
from baylight_gateway.chargers.limits import Limits
from baylight_gateway.chargers.reservations import Reservations
from baylight_gateway.chargers.rpc import CallError, Payload, Rpc
from baylight_gateway.chargers.station import Connector, Station
from baylight_gateway.waiting import wait_at_most

log = logging.getLogger(__name__)

FRAMES_PER_S = 300
RETRY_S = 60
CALLS: dict[str, Calls] = {"1.6": Calls16(), "2.0.1": Calls201(), "2.1": Calls21()}


class Connection:
    def __init__(
        self,
        station: Station,
        socket: ServerConnection,
        version: str,
        changed: Callable[[], None],
    ) -> None:
        self.socket = socket
        self.discharges = version == "2.1" and station.charger.can_discharge
        self.answering = False
        """What the call changed is not to be acted on yet: the charger awaits our answer."""
        self._station = station
        self._changed = changed
        inbound: Inbound = Inbound16(station) if version == "1.6" else Inbound2(station, version)
        self._handlers = inbound.handlers()
        answer_s = station.lot.ocpp.answer_s
        self._rpc = Rpc(socket, self._answer, self._answered, FRAMES_PER_S, answer_s)
        self.caller = Caller(station.charger.id, self._rpc, CALLS[version], answer_s)
        self.limits = Limits(station, self.caller)
        self._reservations = Reservations(station, self.caller)
        self._abilities = Abilities()
        self._booted = asyncio.Event()
        self._wake = asyncio.Event()
        self._guarded_boot = self._tried_boot = self._configured_boot = -1
        self._set_up_again_at = self._send_cards_at = -math.inf
        self._cards_version: int | None = None

    def is_ready(self, connector: Connector) -> bool:
        guarded = self._guarded_boot == self._station.boots
        return guarded and not self.limits.is_left_over(connector)

    def nudge(self) -> None:
        """Wake the connection's own task if there is work for it. A timer each would cost more."""
        station = self._station
        if (
            self._needs_guarding()
            or self._needs_cards()
            or station.has_chores()
            or any(
                self.limits.needs_tending(connector) or self._reservations.needs_tending(connector)
                for connector in station.connectors.values()
            )
        ):
            self._wake.set()

    async def run(self) -> None:
        tending = asyncio.create_task(self._tend())
        try:
            await self._rpc.run()
        finally:
            tending.cancel()

    def _needs_guarding(self) -> bool:
        boot, now = self._station.boots, self._station.clock.monotonic()
        may_try = self._tried_boot != boot or now >= self._set_up_again_at
        return self._guarded_boot != boot and may_try

    def _needs_cards(self) -> bool:
        outdated = self._cards_version != self._station.cards.version
        return outdated and self._station.clock.monotonic() > self._send_cards_at

    async def _answer(self, action: str, payload: Payload) -> Payload:
        handler = self._handlers.get(action)
        if handler is None:
            raise CallError("NotImplemented", "Baylight does not know this message.")
        if action == "BootNotification":
            self._rpc.may_call.clear()
        self.answering = action != "Authorize"
        answer = await handler(payload)
        if not await self._station.recorder.try_to_save():
            raise CallError("InternalError", "It could not be stored. Send it again later.")
        return answer

    def _answered(self, action: str) -> None:
        self.answering = False
        if action == "BootNotification":
            self._rpc.may_call.set()
            self._booted.set()
        self._changed()
        self.nudge()

    async def _tend(self) -> None:
        # Wallbox units drop the link if spoken to before their boot, and may send no boot at all.
        await wait_at_most(self._booted, self._station.lot.ocpp.boot_grace_s)
        while True:
            self._wake.clear()
            try:
                await self._catch_up()
            except Exception:
                log.exception("Could not look after charger %s.", self._station.charger.id)
            await self._wake.wait()

    async def _catch_up(self) -> None:
        station = self._station
        now, boot = station.clock.monotonic(), station.boots
        if self._needs_guarding():
            await self._guard(boot)
        if station.boots != boot:
            return  # It booted meanwhile, so it is all to do again.
        if self._configured_boot != boot:
            await self._configure(boot)
        for connector in station.connectors.values():
            if self.limits.needs_tending(connector):
                await self.limits.tend(connector)
                self._changed()
            if self._reservations.needs_tending(connector):
                await self._reservations.tend(connector)
        version = station.cards.version
        if self._needs_cards():
            if await commissioning.send_cards(station, self.caller, self._abilities):
                self._cards_version = version
            else:
                self._send_cards_at = now + RETRY_S
        station.end_vanished_sessions()
        station.ledger.record_readings(only_due=True)
        await station.recorder.try_to_save()

    async def _guard(self, boot: int) -> None:
        """See that it holds the safe default."""
        station = self._station
        self._tried_boot = boot
        self._abilities = await commissioning.read_abilities(self.caller)
        outcome = await self.limits.install_defaults(self._abilities.units)
        if outcome is Outcome.ACCEPTED:
            if not station.habits.cleared:
                cleared = await commissioning.clear_foreign_profiles(self.caller, self._abilities)
                station.learn(cleared=cleared)
            self._guarded_boot = boot
        elif outcome is Outcome.REFUSED:
            station.alarm(
                "default_refused",
                "refuses every form of charging profile, so its current cannot be limited."
                " Turn on smart charging in its own settings.",
            )
        if outcome is not Outcome.UNKNOWN and station.boots == boot:
            station.default_tried.set()
        wait_s = RETRY_S if outcome is Outcome.REFUSED else 0
        self._set_up_again_at = station.clock.monotonic() + wait_s
        self._changed()

    async def _configure(self, boot: int) -> None:
        station = self._station
        self._configured_boot, self._cards_version = boot, None
        self._reservations.forget()
        await commissioning.set_up_offline_use(station, self.caller)
        await commissioning.set_up_meter(station, self.caller, self.discharges)
        if self._booted.is_set():
            return
        # A heartbeat sets its clock, and a boot tells us what it is. We can do without either.
        wanted = "Heartbeat" if station.habits.identity else "BootNotification"
        if wanted == "BootNotification":
            station.measurands_set_at = -math.inf  # A boot that we ask for is no crash.
        calls = self.caller.calls.ask_states(list(station.connectors))
        for call in [("TriggerMessage", {"requestedMessage": wanted}), *calls]:
            if not await self.caller.ask(call):
                break  # StarCharge never answers, and each wait holds up its limits.
