"""What is known of one charger. It outlasts the charger's connections."""

import asyncio
import logging
import math
from dataclasses import dataclass
from datetime import tzinfo
from typing import Any

from baylight_gateway.chargers.cards import Cards
from baylight_gateway.chargers.fields import text, timestamp
from baylight_gateway.chargers.interface import Outlet
from baylight_gateway.chargers.ledger import Ledger
from baylight_gateway.chargers.quirks import readings, timestamps
from baylight_gateway.chargers.quirks.habits import REBOOT_WINDOW_S, Habits
from baylight_gateway.chargers.quirks.readings import Reading
from baylight_gateway.chargers.stored import PREFIX, Session, read_note
from baylight_gateway.clock import Clock
from baylight_gateway.protocol.events import Alarm
from baylight_gateway.protocol.status import OutletState
from baylight_gateway.site import Lot
from baylight_gateway.site.chargers import Charger
from baylight_gateway.uplink.recorder import Recorder

log = logging.getLogger(__name__)

REMOTE_START_S = 180
DRAWING_KW = 0.5
VANISHED_LOT_S = 900
VANISHED_LINK_S = 5
SHORT_SESSION_S = 5


@dataclass(slots=True)
class Connector:
    number: int
    space: str
    safe_a: float
    state: OutletState = "available"
    reading: Reading | None = None
    read_at: float | None = None
    empty_since: float | None = None
    """When it said that it was available, though a session is open on it."""
    car_awaits_limit: bool = False
    """It has stated its needs, to which K15.FR.07 has us answer with a profile."""
    reserved_for: str | None = None
    reserved_until: float = 0


class Station:
    def __init__(
        self,
        charger: Charger,
        lot: Lot,
        zone: tzinfo,
        clock: Clock,
        cards: Cards,
        recorder: Recorder,
        notes: dict[str, str],
        safe_a: list[float],
    ) -> None:
        self.charger = charger
        self.lot = lot
        self.zone = zone
        self.clock = clock
        self.cards = cards
        self.recorder = recorder
        self.kw_per_amp = lot.supply.kw_per_amp(charger)
        self.ledger = Ledger(charger, charger.max_a * self.kw_per_amp, clock, recorder, notes)
        self.connectors = {
            number: Connector(number, space, safe_a[number - 1])
            for number, space in enumerate(charger.spaces, 1)
        }
        for connector in self.connectors.values():
            if (session := self.ledger.on(connector.number)) and session.is_settled:
                connector.empty_since = clock.monotonic()
        self.whole = Connector(0, charger.id, 0)
        """What the charger says of itself as connector 0. It serves no space."""
        self.boots = 0
        self.measurands_set_at = -math.inf
        self._habits_key = f"{PREFIX}habits/{charger.id}"
        self._settings = charger.quirks.model_dump_json(exclude_defaults=True)
        stored = read_note(Habits, self._habits_key, notes)
        self.habits = stored.renewed(stored.identity, self._settings)
        self.default_tried = asyncio.Event()
        """Clear from a boot until the charger has been offered its safe default."""
        if self.habits.default_a:
            self.default_tried.set()
        self._backlog = timestamps.Backlog()
        self._clock_offset_s: float | None = None
        self._remote_starts: dict[str, float] = {}
        self._short_sessions = 0

    def learn(self, **habits: Any) -> None:
        self._keep(self.habits.model_copy(update=habits))

    def alarm(self, code: str, finding: str, subject: str | None = None) -> None:
        name = self.charger.id
        self.recorder.alarm(code, subject or name, f"Charger {name} {finding}")

    def connected(self) -> None:
        self.boots += 1
        now = self.clock.monotonic()
        self._backlog = timestamps.Backlog(now)
        for connector in self.connectors.values():
            if connector.empty_since is not None:
                connector.empty_since = now  # Its stop may be on the way.

    def booted(self, *identity: Any) -> None:
        self.boots += 1
        self.default_tried.clear()
        self.whole.state = "available"
        self._keep(self.habits.renewed(" ".join(map(text, identity)), self._settings))
        if self.measurands_set_at > -math.inf:
            soon = self.clock.monotonic() - self.measurands_set_at < REBOOT_WINDOW_S
            self.learn(reboots=self.habits.reboots + 1 if soon else 0)
            self.measurands_set_at = -math.inf

    def tell_time(self) -> str:
        """The time for an answer by which the charger sets its clock."""
        now = self.clock.now()
        if abs(now - self.charger_time()) > timestamps.CLOCK_SLACK_S * self.clock.speed:
            if self.ledger.open:
                # Setting its clock would end its limit early or late, so that waits for the car.
                return timestamp(self.charger_time())
            self.boots += 1  # Our clock has jumped, and its schedules now move with it.
        self._clock_offset_s = now - self.clock.monotonic() * self.clock.speed
        return timestamp(now)

    def charger_time(self) -> float:
        """What the charger's clock reads, even if ours has jumped since it was set."""
        if self._clock_offset_s is None:
            return self.clock.now()
        return self._clock_offset_s + self.clock.monotonic() * self.clock.speed

    def when(self, stamp: Any) -> float:
        latest = max(self.clock.now(), self.charger_time())
        return timestamps.believed(text(stamp, 40), self.zone, latest)

    def read(self, meter_values: Any) -> Reading:
        return readings.read(meter_values, self.charger, self.kw_per_amp)

    def connector(self, number: int | None) -> Connector | None:
        """The numbered connector, if it serves a space."""
        if number and number not in self.connectors:
            self.alarm(
                "unknown_connector",
                f"has a connector {number}, which is neither limited nor metered, since its"
                " spaces in site.toml do not list one.",
            )
        return self.connectors.get(number or 0)

    def hear_state(
        self, number: int | None, state: OutletState, detail: str = "", in_session: bool = False
    ) -> None:
        """A cable alone does not bring back a session whose stop was lost: it is the next car's."""
        connector = self.whole if number == 0 else self.connector(number)
        if connector is None:
            return
        if state == "fault" and connector.state != "fault":
            self.alarm("charger_fault", f"is out of service: {detail}.", connector.space)
        connector.state = state
        if in_session:
            connector.empty_since = None
        elif state in ("available", "reserved"):
            self.ledger.forget_needs(connector.number)
            if connector.empty_since is None and self.ledger.on(connector.number):
                connector.empty_since = self.clock.monotonic()

    def hear_power(self, connector: Connector, reading: Reading, queued: bool = False) -> None:
        """Freshness goes by the time of receipt, except for what was queued while offline."""
        if queued or (reading.power_kw is None and reading.current_a is None):
            return
        if reading.is_average and connector.reading and not connector.reading.is_average:
            return
        now = self.clock.monotonic()
        age_s = (self.charger_time() - self.when(reading.stamp)) / self.clock.speed
        if self._backlog.holds(age_s, now):
            return
        connector.reading, connector.read_at = reading, now
        since, drawing = connector.empty_since, abs(reading.power_kw or 0) > DRAWING_KW
        if since is not None and drawing and now - age_s > since:
            connector.empty_since = None  # Whatever it said, the car is there and needs its limit.

    def announce(self, session: Session) -> None:
        connector = self.connectors[session.connector]
        connector.reading = connector.read_at = connector.empty_since = None
        self.ledger.announce(session)

    def end(
        self,
        session: Session,
        at: float,
        reason: str | None,
        stop_wh: float | None = None,
        stop_key: str = "",
    ) -> None:
        self.ledger.end(session, at, reason, stop_wh, stop_key)
        connector = self.connectors.get(session.connector)
        if connector is None or session.space is None:
            return
        connector.reading = connector.read_at = connector.empty_since = None
        if connector.state == "charging":
            connector.state = "plugged"
        short = at - session.started_at < SHORT_SESSION_S and not session.energy_wh
        stifled = short and session.accepted and connector.safe_a == 0
        self._short_sessions = self._short_sessions + 1 if stifled else 0
        if self._short_sessions >= 2:  # Huawei SCharger does this.
            self.alarm(
                "zero_default",
                "ends each session at once while its default is 0 A. Set its"
                " quirks.zero_default to false in site.toml.",
            )

    def unmatched_stop(self, transaction: str, stamp: str, wh: float | None, id_tag: str) -> None:
        """Each one is kept, since the alarm is the only record of its energy."""
        name = self.charger.id
        meter = "no meter reading" if wh is None else f"its meter at {wh:.0f} Wh"
        finding = (
            f"Charger {name} ended transaction {transaction} at {stamp} with {meter} (card"
            f" {id_tag or 'not given'}). It fits no single open session, so it was not booked."
        )
        self.recorder.add(
            Alarm(at=self.clock.now(), code="unmatched_stop", subject=name, text=finding)
        )

    def has_chores(self) -> bool:
        return bool(self._vanished()) or self.ledger.has_due_readings()

    def end_vanished_sessions(self) -> None:
        for session, empty_s in self._vanished():
            self.ledger.give_up(session, self.clock.now() - empty_s * self.clock.speed)

    def expect_remote_start(self, id_tag: str) -> None:
        now = self.clock.monotonic()
        self._remote_starts = {tag: at for tag, at in self._remote_starts.items() if at > now}
        self._remote_starts[id_tag.upper()] = now + REMOTE_START_S

    def allows(self, id_tag: str) -> bool:
        expected_until = self._remote_starts.get(id_tag.upper(), -math.inf)
        return self.cards.allows(id_tag) or expected_until > self.clock.monotonic()

    async def authorize(self, id_tag: str) -> bool:
        if not self.default_tried.is_set():
            # A car that started now would draw all it liked.
            settings = self.lot.ocpp
            try:
                async with asyncio.timeout(settings.boot_grace_s + 2 * settings.answer_s):
                    await self.default_tried.wait()
            except TimeoutError:
                if not self.habits.default_a:
                    return False
        # The card that began a session may always end it.
        began = (s.id_tag.upper() for s in self.ledger.open if s.id_tag and s.accepted)
        if self.allows(id_tag) or id_tag.upper() in began:
            return True
        log.warning("Charger %s was shown card %r, which is not listed.", self.charger.id, id_tag)
        return False

    def session_at(self, connector: Connector) -> Session | None:
        return self.ledger.on(connector.number) if connector.empty_since is None else None

    def outlet(self, connector: Connector, online: bool, ready: bool, v2x: bool) -> Outlet:
        session, reading, state = self.session_at(connector), connector.reading, connector.state
        if not online:
            state = "offline"
        elif self.whole.state == "fault":
            state = "fault"
        elif session and state in ("available", "reserved"):
            state = "plugged"
        style = self.habits.limit_style
        return Outlet(
            space=connector.space,
            state=state,
            ready=ready,
            boots=self.boots,
            session=session.id if session else None,
            energy_wh=session.energy_wh - session.exported_wh if session else 0,
            power_kw=reading.power_kw if reading else None,
            current_a=reading.current_a if reading else None,
            read_at=connector.read_at,
            leave_at=session.leave_at if session else None,
            can_discharge=v2x and (session is None or session.bidirectional),
            default_a=self.habits.default_a.get(connector.space),
            limit_outlives_session=style is not None and style.purpose != "TxProfile",
        )

    def _vanished(self) -> list[tuple[Session, float]]:
        """The sessions whose connectors have long been empty, and for how long."""
        now, found = self.clock.monotonic(), []
        for connector in self.connectors.values():
            since = connector.empty_since
            if since is not None and (session := self.ledger.on(connector.number)):
                wait_s = max(VANISHED_LINK_S, VANISHED_LOT_S / self.clock.speed)
                if now - since > wait_s and not session.is_settled:
                    found.append((session, now - since))
        return found

    def _keep(self, habits: Habits) -> None:
        if habits != self.habits:
            self.habits = habits
            self.recorder.note(self._habits_key, habits.model_dump_json)
