"""Putting limits on one connected charger.

Each connector holds a safe default for good. A session's limit lies over it as a schedule of two
periods, the limit and what follows its lease, so it lapses on the charger with no word from us.
"""

import asyncio
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from baylight_gateway.chargers.caller import Caller
from baylight_gateway.chargers.interface import Limit, Outcome
from baylight_gateway.chargers.profile import Profile, Purpose
from baylight_gateway.chargers.quirks import styles
from baylight_gateway.chargers.quirks.styles import Style
from baylight_gateway.chargers.station import Connector, Station
from baylight_gateway.chargers.stored import Session
from baylight_gateway.site.chargers import RateUnit

BACKDATE_S = 60
"""Lest a charger whose clock is a little slow put the limit off."""
DEFAULT_BACKDATE_S = 86400
"""The safe default must hold even on a clock that is set to the wrong zone."""
REFUSALS_BEFORE_FALLBACK = 2
"""One refusal proves little: the session may just have ended."""
MARGIN_A = 1
SESSION_PROFILE_IDS = 10


@dataclass(slots=True)
class Sent:
    session: str
    current_a: float
    then_a: float
    until: float
    """Link time."""
    after_pause: bool
    style: Style | None = None
    accepted_at: float = math.inf
    repeated: bool = False


class Limits:
    def __init__(self, station: Station, caller: Caller) -> None:
        self._station = station
        self._charger = station.charger
        self._clock = station.clock
        self._caller = caller
        self._turn = asyncio.Lock()  # A retry must never overtake a newer limit.
        self._sent: dict[int, Sent] = {}
        self._refusals: Counter[str] = Counter()

    async def install_defaults(self, units: Sequence[RateUnit]) -> Outcome:
        known = self._station.habits.default_style
        choices = sorted(styles.default_styles(self._charger, units), key=lambda s: s != known)
        connectors = list(self._station.connectors.values())
        # OCPP 2 refuses a profile beside another system's on the same level (K01.FR.06, 39, 53).
        may_hold_others = not self._station.habits.default_a
        async with self._turn:
            self._sent.clear()
            for style in choices:
                outcome = await self._send_defaults(connectors, style)
                suspect = outcome is Outcome.REFUSED and may_hold_others and style == choices[0]
                if suspect and await self._clear("TxDefaultProfile"):
                    outcome = await self._send_defaults(connectors, style)
                if outcome is Outcome.ACCEPTED:
                    if may_hold_others:
                        await self._clear("TxProfile")
                    held = {c.space: self._default_a(c, style) for c in connectors}
                    self._station.learn(default_style=style, default_a=held)
                    if style != known:
                        self._station.learn(limit_style=None)
                    return Outcome.ACCEPTED
                if outcome is not Outcome.REFUSED:
                    return Outcome.UNKNOWN
        return Outcome.REFUSED

    async def set(self, connector: Connector, limit: Limit) -> Outcome:
        deadline = asyncio.get_running_loop().time() + self._caller.answer_s
        until = self._clock.monotonic() + limit.lease_s
        try:
            async with asyncio.timeout_at(deadline):
                await self._turn.acquire()
        except TimeoutError:
            return Outcome.REFUSED
        try:
            sent = Sent(
                limit.session,
                styles.sendable_a(limit.current_a, self._charger),
                styles.sendable_a(max(limit.then_a, 0), self._charger),
                until,
                after_pause=self._allowed_a(connector, limit.session) == 0,
            )
            return await self._set(connector, sent, deadline)
        finally:
            self._turn.release()

    def is_left_over(self, connector: Connector) -> bool:
        """Whether an ended session's limit still stands in place of the safe default."""
        sent = self._sent.get(connector.number)
        if sent is None or sent.style is None or sent.style.purpose == "TxProfile":
            return False
        return self._session(connector, sent) is None

    def needs_tending(self, connector: Connector) -> bool:
        awaited = connector.car_awaits_limit
        return awaited or self.is_left_over(connector) or self._is_ignored(connector)

    async def tend(self, connector: Connector) -> None:
        async with self._turn:
            default = self._station.habits.default_style
            awaited, connector.car_awaits_limit = connector.car_awaits_limit, False
            if self.is_left_over(connector) and default is not None:
                if await self._send_default(connector, default) is Outcome.ACCEPTED:
                    del self._sent[connector.number]
            elif self._is_ignored(connector):
                sent = self._sent[connector.number]
                sent.repeated = True
                if sent.after_pause and sent.current_a > 0:
                    self._station.learn(repeat_after_pause=True)
                await self._send(connector, sent, self._caller.answer_s)
            elif awaited and connector.number in self._sent:
                await self._send(connector, self._sent[connector.number], self._caller.answer_s)

    async def _set(self, connector: Connector, sent: Sent, deadline: float) -> Outcome:
        habits, loop = self._station.habits, asyncio.get_running_loop()
        if habits.default_style is None:
            return Outcome.REFUSED
        optional = self._caller.calls.has_offline_duration
        choices = styles.limit_styles(self._charger, habits.default_style, optional)
        if habits.limit_style is not None:
            choices = [habits.limit_style]
        elif self._refusals[sent.session] < REFUSALS_BEFORE_FALLBACK:
            choices = choices[:1]
        for style in choices:
            sent.style = style
            before = self._sent.get(connector.number)
            self._sent[connector.number] = sent
            outcome = await self._send(connector, sent, deadline - loop.time())
            if outcome is Outcome.UNKNOWN:
                return outcome
            if outcome is Outcome.ACCEPTED:
                self._station.learn(limit_style=style)
                if habits.repeat_after_pause and sent.after_pause and sent.current_a > 0:
                    await self._send(connector, sent, deadline - loop.time())
                sent.accepted_at = self._clock.monotonic()
                return outcome
            del self._sent[connector.number]
            if before is not None:
                self._sent[connector.number] = before
            if outcome is None:
                return Outcome.REFUSED
        if habits.limit_style is None:
            if len(self._refusals) > 2 * len(self._station.connectors):
                self._refusals.clear()
            self._refusals[sent.session] += 1
        return Outcome.REFUSED

    async def _send(self, connector: Connector, sent: Sent, timeout_s: float) -> Outcome | None:
        session, style = self._session(connector, sent), sent.style
        if session is None or style is None:
            return None
        for_session = style.purpose == "TxProfile"
        default_a = self._default_a(connector, style)
        now = self._station.charger_time()
        left_s = max(0, sent.until - self._clock.monotonic()) * self._clock.speed
        if style.kind == "Absolute":
            # Periods are in whole seconds, so it is the start that takes the fraction.
            lease_s = math.ceil(left_s) + BACKDATE_S
            start: float | None = now + left_s - lease_s
        else:
            lease_s, start = max(1, math.floor(now - session.started_at + left_s)), None
        # Without a session's own profile, the last period is the next car's default too.
        then_a = sent.then_a if for_session else min(sent.then_a, default_a)
        profile = self._profile(connector, style, [(0, sent.current_a), (lease_s, then_a)], start)
        if for_session:
            # When `offline_s` runs out the default applies, so that must be no more than promised.
            lapses_offline = style.offline_duration and default_a <= then_a
            profile = replace(
                profile,
                id=SESSION_PROFILE_IDS + connector.number,
                transaction=session.transaction,
                offline_s=math.ceil(left_s) or 1 if lapses_offline else None,
            )
        return await self._caller.order(self._caller.calls.set_profile(profile), timeout_s)

    async def _clear(self, purpose: Purpose) -> bool:
        """Whether there was any on our level."""
        call = self._caller.calls.clear_profiles(purpose, 0)
        return await self._caller.order(call) is Outcome.ACCEPTED

    async def _send_defaults(self, connectors: Sequence[Connector], style: Style) -> Outcome | None:
        for connector in connectors[:1] if style.whole_station else connectors:
            if (outcome := await self._send_default(connector, style)) is not Outcome.ACCEPTED:
                return outcome
        return Outcome.ACCEPTED

    async def _send_default(self, connector: Connector, style: Style) -> Outcome | None:
        start = self._station.charger_time() - DEFAULT_BACKDATE_S
        periods = [(0, self._default_a(connector, style))]
        profile = self._profile(
            connector, style, periods, start if style.kind == "Absolute" else None
        )
        return await self._caller.order(self._caller.calls.set_profile(profile))

    def _profile(
        self,
        connector: Connector,
        style: Style,
        periods: Sequence[tuple[int, float]],
        start: float | None,
    ) -> Profile:
        kw_per_amp = self._station.kw_per_amp
        phases = 3 if len(self._charger.phases) == 3 else 1
        return Profile(
            id=1 if style.whole_station else connector.number,
            connector=0 if style.whole_station else connector.number,
            purpose=style.purpose,
            unit=style.unit,
            phases=None if self._charger.is_dc else phases,
            periods=tuple((at, styles.rate(amps, style.unit, kw_per_amp)) for at, amps in periods),
            start=start,
        )

    def _default_a(self, connector: Connector, style: Style) -> float:
        sharing = self._station.connectors.values() if style.whole_station else [connector]
        return styles.sendable_a(min(each.safe_a for each in sharing), self._charger)

    def _session(self, connector: Connector, sent: Sent) -> Session | None:
        session = self._station.session_at(connector)
        return session if session is not None and session.id == sent.session else None

    def _allowed_a(self, connector: Connector, session: str) -> float:
        sent = self._sent.get(connector.number)
        if sent is None or sent.session != session:
            return connector.safe_a
        return sent.current_a if self._clock.monotonic() < sent.until else sent.then_a

    def _is_ignored(self, connector: Connector) -> bool:
        sent, reading = self._sent.get(connector.number), connector.reading
        if sent is None or sent.repeated or reading is None or not self._session(connector, sent):
            return False
        if connector.read_at is None or connector.read_at < sent.accepted_at:
            return False
        by_power_a = (reading.power_kw or 0) / self._station.kw_per_amp
        drawn_a = max(reading.current_a) if reading.current_a else by_power_a
        return drawn_a > max(self._allowed_a(connector, sent.session), 0) + MARGIN_A
