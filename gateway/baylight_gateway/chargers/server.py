"""The OCPP server that a lot's chargers call."""

import asyncio
import errno
import logging
import math
from collections.abc import Mapping
from socket import SO_RCVBUF, SOL_SOCKET
from zoneinfo import ZoneInfo

from websockets.asyncio.server import Server, ServerConnection, serve
from websockets.frames import CloseCode

from baylight_gateway.adoption import Refusal
from baylight_gateway.chargers.cards import Cards
from baylight_gateway.chargers.connection import Connection
from baylight_gateway.chargers.door import Door, agreed_version, tls_context
from baylight_gateway.chargers.interface import Limit, Outcome, Outlet
from baylight_gateway.chargers.ledger import end_orphans
from baylight_gateway.chargers.station import Connector, Station
from baylight_gateway.chargers.stored import PREFIX
from baylight_gateway.clock import Clock
from baylight_gateway.errors import InputError
from baylight_gateway.protocol.status import Stranger
from baylight_gateway.site import Lot, Secrets, Site
from baylight_gateway.uplink.journal import Journal
from baylight_gateway.uplink.recorder import Recorder

log = logging.getLogger(__name__)
# The library logs every handshake, and a traceback for each one that a port scan leaves unfinished.
socket_log = logging.getLogger(f"{__name__}.sockets")
socket_log.setLevel(logging.CRITICAL)

MAX_FRAME_BYTES = 512 * 1024
RECEIVE_BYTES = 8 * 1024
"""Every frame of one read is unpacked at once, and meanwhile nothing else runs."""
PING_S = 20
CHORES_S = 1


class ChargerServer:
    """Implements `Chargers`. `safe_a` is each space's safe default current."""

    def __init__(
        self,
        site: Site,
        lot: Lot,
        secrets: Secrets,
        clock: Clock,
        journal: Journal,
        safe_a: Mapping[str, float],
    ) -> None:
        self._lot = lot
        self._clock = clock
        self._cards = Cards(lot.ocpp)
        self._recorder = Recorder(journal, clock)
        self._door = Door(lot, secrets.chargers, journal, clock)
        notes = journal.notes(PREFIX)
        end_orphans(lot.chargers, clock.now(), self._recorder, notes)
        self._stations = {
            charger.id: Station(
                charger,
                lot,
                ZoneInfo(charger.quirks.timezone or site.timezone),
                clock,
                self._cards,
                Recorder(journal, clock),
                notes,
                [safe_a[space] for space in charger.spaces],
            )
            for charger in lot.chargers
        }
        self._places = {
            connector.space: (station, connector)
            for station in self._stations.values()
            for connector in station.connectors.values()
        }
        self._connections: dict[str, Connection] = {}
        self._outlets: dict[str, Outlet] = {}
        self._running: tuple[Server, asyncio.Task[None]] | None = None
        for station in self._stations.values():
            self._publish(station)

    async def start(self) -> None:
        settings = self._lot.ocpp
        if self._stations:
            self._cards.load()
        try:
            server = await serve(
                self._serve,
                settings.host,
                settings.port,
                ssl=tls_context(settings),
                process_request=self._door.check,
                select_subprotocol=self._door.subprotocol,
                compression=None,  # It costs each connection more memory than all the rest.
                max_size=MAX_FRAME_BYTES,
                max_queue=4,
                ping_interval=PING_S,
                ping_timeout=PING_S,
                close_timeout=1,
                backlog=max(100, len(self._stations)),
                server_header=None,
                logger=socket_log,
            )
        except (OSError, UnicodeError) as error:
            raise InputError(_why_not_listening(settings.host, settings.port, error)) from None
        for listener in server.sockets:
            listener.setsockopt(SOL_SOCKET, SO_RCVBUF, RECEIVE_BYTES)
        self._running = server, asyncio.create_task(self._do_chores())
        self._door.warn_of_missing_passwords()
        await self._save()

    async def stop(self) -> None:
        if self._running is None:
            return
        (server, chores), self._running = self._running, None
        chores.cancel()
        server.close()
        await server.wait_closed()
        await self._save()

    def outlets(self) -> Mapping[str, Outlet]:
        return self._outlets

    async def set_limit(self, space: str, limit: Limit) -> Outcome:
        station, connector, connection = self._find(space)
        outlet = self._outlets.get(space)
        if not (station and connector and connection and outlet and connection.is_ready(connector)):
            return Outcome.REFUSED
        sound = all(map(math.isfinite, (limit.current_a, limit.lease_s, limit.then_a)))
        if not sound or outlet.session != limit.session:
            return Outcome.REFUSED
        if limit.current_a < 0 and not outlet.can_discharge:
            return Outcome.REFUSED
        habits = station.habits
        outcome = await connection.limits.set(connector, limit)
        if station.habits is not habits:
            self._publish(station)
        return outcome

    def reserve(self, space: str, id_tag: str | None, lease_s: float) -> None:
        _, connector, connection = self._find(space)
        if connector is not None:
            changed = id_tag != connector.reserved_for
            connector.reserved_for = id_tag
            connector.reserved_until = self._clock.monotonic() + lease_s
            if connection is not None and (changed or id_tag):
                connection.nudge()

    async def start_session(self, space: str, id_tag: str) -> Outcome:
        station, connector, connection = self._find(space)
        if not (station and connector and connection and station.default_tried.is_set()):
            return Outcome.REFUSED
        calls = connection.caller.calls
        if not 0 < len(id_tag) <= calls.longest_card:
            return Outcome.REFUSED
        station.expect_remote_start(id_tag)
        outcome = await connection.caller.order(calls.start(connector.number, id_tag))
        return outcome or Outcome.REFUSED

    async def stop_session(self, space: str) -> Outcome:
        station, connector, connection = self._find(space)
        session = station.session_at(connector) if station and connector else None
        if session is None or connection is None:
            return Outcome.REFUSED
        outcome = await connection.caller.order(connection.caller.calls.stop(session.transaction))
        return outcome or Outcome.REFUSED

    async def _save(self) -> None:
        await self._recorder.try_to_save()
        await self._door.save_alarms()

    def strangers(self) -> list[Stranger]:
        return self._door.adoptions.strangers()

    async def adopt(self, name: str, place: str) -> None:
        if place in self._connections:
            raise Refusal(f"Charger {place} is connected. Switch it off first.")
        await self._door.adoptions.adopt(name, place)

    def _find(self, space: str) -> tuple[Station | None, Connector | None, Connection | None]:
        if space not in self._places:
            return None, None, None
        station, connector = self._places[space]
        return station, connector, self._connections.get(station.charger.id)

    async def _serve(self, socket: ServerConnection) -> None:
        assert socket.request is not None
        name = str(self._door.place_of(socket.request))
        station = self._stations[name]
        if (version := agreed_version(socket)) is None:
            # OCPP-J 3.3: the handshake is completed with no version, and then closed at once.
            await socket.close(CloseCode.PROTOCOL_ERROR, "No version of OCPP in common.")
            return
        # The newest wins: the old socket may be dead, and would lock the charger out.
        if (old := self._connections.get(name)) is not None:
            old.socket.transport.abort()
        connection = Connection(station, socket, version, lambda: self._publish(station))
        self._connections[name] = connection
        station.connected()
        self._publish(station)
        log.info("Charger %s connected, speaking OCPP %s.", name, version)
        try:
            await connection.run()
        finally:
            if self._connections.get(name) is connection:
                del self._connections[name]
                self._publish(station)
                log.info("Charger %s disconnected.", name)
            station.ledger.record_readings()
            await station.recorder.try_to_save()

    def _publish(self, station: Station) -> None:
        connection = self._connections.get(station.charger.id)
        if connection is not None and connection.answering:
            return
        for connector in station.connectors.values():
            outlet = station.outlet(
                connector,
                online=connection is not None,
                ready=connection is not None and connection.is_ready(connector),
                v2x=connection is not None and connection.discharges,
            )
            if outlet != self._outlets.get(connector.space):
                self._outlets[connector.space] = outlet

    async def _do_chores(self) -> None:
        while True:
            await asyncio.sleep(CHORES_S)
            self._cards.reload_if_changed()
            for connection in self._connections.values():
                connection.nudge()
            await self._save()


def _why_not_listening(host: str, port: int, error: Exception) -> str:
    if getattr(error, "errno", None) == errno.EADDRINUSE:
        return (
            f"Port {port} on {host} is in use, so chargers cannot connect. Stop the program that"
            " has it (another gateway?), or change ocpp.port in site.toml."
        )
    cause = getattr(error, "strerror", None) or error
    return (
        f"Cannot listen for chargers on {host}:{port} ({cause})."
        " Check ocpp.host and ocpp.port in site.toml."
    )
