"""A lot's OCPP server on loopback, with simulated and hand-driven chargers to call it."""

import asyncio
import contextlib
import itertools
import json
import math
from decimal import Decimal

from ocpp.messages import get_validator
from websockets.asyncio.client import connect

from baylight.simulation.chargers import Car, SimulatedCharger
from baylight_gateway.chargers.fields import timestamp
from baylight_gateway.chargers.interface import Limit
from baylight_gateway.chargers.server import ChargerServer
from baylight_gateway.clock import ManualClock
from baylight_gateway.site import Secrets, Site
from tests.support.programs import free_port
from tests.support.waiting import until

VERSIONS = ["1.6", "2.0.1", "2.1"]
CARD = "04A1B2C3"
HUNGRY = Car(wanted_kwh=500)
V2G_CAR = Car(wanted_kwh=20, capacity_kwh=60, soc_percent=50, can_discharge=True)


async def soon(condition, timeout_s=60):
    """It polls fast, since these tests wait hundreds of times."""
    return await until(condition, timeout_s=timeout_s, every_s=0.001)


def check_schema(version, action, payload, is_call=True):
    """Against the Open Charge Alliance's schemas, as the `ocpp` package ships them."""
    validator = get_validator(2 if is_call else 3, action, version, parse_float=Decimal)
    validator.validate(json.loads(json.dumps(payload), parse_float=Decimal))


class MemoryJournal:
    def __init__(self):
        self.events = []
        self.stored = {}
        self.may_write = asyncio.Event()
        self.may_write.set()
        self.waiting = 0
        self.failures = 0

    async def record(self, events, notes=None):
        self.waiting += 1
        await self.may_write.wait()
        self.waiting -= 1
        if self.failures:
            self.failures -= 1
            raise OSError("the disk is full")
        self.events += events
        self.stored = {k: v for k, v in (self.stored | dict(notes or {})).items() if v is not None}

    def notes(self, prefix):
        return {key: value for key, value in self.stored.items() if key.startswith(prefix)}


def site_with(chargers, ocpp=(), supply=(), spaces=8, timezone="UTC"):
    lot = {
        "id": "north",
        "lat": 52,
        "lon": 13,
        "rows": [{"id": "A", "count": spaces}],
        "supply": {"limit_kw": 100, **dict(supply)},
        "chargers": chargers,
        "ocpp": {"port": free_port(), **dict(ocpp)},
    }
    return Site.model_validate({"version": 1, "timezone": timezone, "lots": [lot]})


class Rig:
    """A charger, CP1, on a clock that moves only with `advance`."""

    def __init__(
        self, charger=(), ocpp=(), supply=(), safe_a=6, password=None, timezone="UTC", others=()
    ):
        settings = {"cards": [CARD], "answer_s": 30, "boot_grace_s": 30, **dict(ocpp)}
        charger = {"id": "CP1", "spaces": ["A01"], **dict(charger)}
        self.site = site_with([charger, *others], settings, supply, timezone=timezone)
        self.secrets = Secrets(chargers={"CP1": password} if password else {})
        self.clock = ManualClock()
        self.journal = MemoryJournal()
        self.safe_a = safe_a
        self.sims = []
        self.server = None
        self.exits = contextlib.AsyncExitStack()

    @property
    def lot(self):
        return self.site.lots[0]

    @property
    def url(self):
        host = "wss://localhost" if self.lot.ocpp.cert_file else "ws://127.0.0.1"
        return f"{host}:{self.lot.ocpp.port}/ocpp"

    async def start(self):
        safe_a = dict.fromkeys(self.lot.charger_at, self.safe_a)
        self.server = ChargerServer(
            self.site, self.lot, self.secrets, self.clock, self.journal, safe_a
        )
        await self.server.start()

    async def restart(self):
        await self.server.stop()
        await self.start()

    async def crash(self):
        """Start again on what is on disk now. The old server can store and acknowledge no more."""
        old, self.journal = self.journal, MemoryJournal()
        self.journal.events, self.journal.stored = list(old.events), old.stored
        old.failures = math.inf
        await self.restart()

    async def close(self):
        for sim in self.sims:
            await sim.stop()
        await self.exits.aclose()
        if self.server:
            await self.server.stop()

    def simulate(self, *quirks, url=None, index=0, **options):
        charger, supply = self.lot.chargers[index], self.lot.supply
        options = {"retry_s": 0.005, "registers_wh": {"A01": 100_000}, **options}
        sim = SimulatedCharger(
            charger, supply, self.clock, url or self.url, quirks=quirks, **options
        )
        self.sims.append(sim)
        sim.start()
        return sim

    async def ready(self, *quirks, **options):
        """A simulated charger that has been through its whole set-up."""
        sim = self.simulate(*quirks, **options)
        await soon(lambda: self.outlet().ready and sim.station.cards_version)
        return sim

    async def charging(self, *quirks, car=HUNGRY, **options):
        sim = await self.ready(*quirks, **options)
        await self.plug(sim, car)
        return sim

    async def plug(self, sim, car=HUNGRY, space="A01", card=CARD):
        before = self.outlet(space).session
        sim.plug(car, card, space)
        await soon(lambda: self.outlet(space).session not in (None, before))
        await sim.settled()

    async def unplug(self, sim, space="A01"):
        ended = len(self.events("session_ended"))
        sim.unplug(space)
        await soon(lambda: len(self.events("session_ended")) > ended)
        await soon(lambda: self.outlet(space).state == "available")
        return self.events("session_ended")[-1]

    async def advance(self, seconds):
        """Move the clock, and wait until connected chargers have reported."""
        self.clock.advance(seconds)
        for sim in self.sims:
            sim.tick()
            if sim.station.online:
                await sim.settled()

    async def limit(self, current_a, lease_s=3600, then_a=6, space="A01"):
        limit = Limit(self.outlet(space).session, current_a, lease_s, then_a)
        return await self.server.set_limit(space, limit)

    def outlet(self, space="A01"):
        return self.server.outlets()[space]

    def events(self, kind):
        return [event for event in self.journal.events if event.kind == kind]

    def alarms(self):
        return [alarm.code for alarm in self.events("alarm")]

    def stamp(self, offset_s=0):
        return timestamp(self.clock.now() + offset_s)

    async def by_hand(self, version="1.6", name="CP1", **options):
        options = {"subprotocols": [f"ocpp{version}"], "proxy": None, **options}
        opening = connect(f"{self.url}/{name}", **options)
        return HandDriven(await self.exits.enter_async_context(opening))


class HandDriven:
    """A charger that sends exactly the frames that a test gives it, and answers nothing."""

    def __init__(self, socket):
        self.socket = socket
        self.ids = itertools.count()
        self.heard = []

    async def frame(self, action, payload, message_id=None):
        message_id = message_id or str(next(self.ids))
        await self.socket.send(json.dumps([2, message_id, action, payload]))
        while (frame := json.loads(await self.socket.recv()))[0] == 2 or frame[1] != message_id:
            self.heard.append(frame)
        return frame

    async def call(self, action, message_id=None, **payload):
        frame = await self.frame(action, payload, message_id)
        assert frame[0] == 3, frame
        return frame[2]

    async def start(self, stamp, start_wh=1000, connector=1, card=CARD, message_id=None):
        """In 1.6."""
        fields = {"connectorId": connector, "idTag": card, "meterStart": start_wh}
        return await self.call("StartTransaction", message_id, timestamp=stamp, **fields)

    async def meter(self, stamp, *samples, connector=1, **fields):
        """In 1.6. A bare number is a reading of the register."""
        samples = [each if isinstance(each, dict) else {"value": str(each)} for each in samples]
        values = [{"timestamp": stamp, "sampledValue": samples}]
        return await self.call("MeterValues", connectorId=connector, meterValue=values, **fields)

    async def stop(self, stamp, transaction, stop_wh, **fields):
        """In 1.6."""
        fields |= {"transactionId": transaction, "meterStop": stop_wh}
        return await self.call("StopTransaction", timestamp=stamp, **fields)

    async def event(self, kind, stamp, register_wh=None, transaction="T1", state=None, **fields):
        """In 2.0.1 and 2.1."""
        if register_wh is not None:
            fields["meterValue"] = [{"timestamp": stamp, "sampledValue": [{"value": register_wh}]}]
        info = {"transactionId": transaction} | ({"chargingState": state} if state else {})
        return await self.call(
            "TransactionEvent", eventType=kind, timestamp=stamp, transactionInfo=info, **fields
        )


def actions(sim):
    return [action for action, _ in sim.heard]


def profiles_sent(sim):
    """The body of each SetChargingProfile that it heard, with its one schedule unwrapped."""
    bodies = [
        dict(payload.get("csChargingProfiles") or payload["chargingProfile"])
        for action, payload in sim.heard
        if action == "SetChargingProfile"
    ]
    for body in bodies:
        if isinstance(body["chargingSchedule"], list):
            (body["chargingSchedule"],) = body["chargingSchedule"]
    return bodies
