"""One run: fault after fault in flowing traffic, and every check after each."""

import asyncio
import contextlib
import random
import time
from dataclasses import dataclass

import httpx

from tests.faults import checks, faults
from tests.faults.processes import waits_for_processor_s
from tests.faults.traffic import Traffic
from tests.support.waiting import until

LIGHTS_S = 5
POLL_S = 0.15
_NO_CAUSE_TO_MOVE = ("controller", "database", "database link", "drivers' link", "chargers' link")


@dataclass
class Outcome:
    names: list[tuple[str, str]]
    held_s: float
    lights_s: float
    """From the end of the fault to the last change that a light needed."""
    known_s: float
    """Until the controller also showed every space rightly."""
    starved_s: float
    """The longest that one of our threads waited for a processor meanwhile. It is only logged."""
    complaints: list[str]

    @property
    def is_late(self):
        return self.lights_s > LIGHTS_S

    def __str__(self):
        what = " + ".join(" ".join(name) for name in self.names)
        times = f"lights {self.lights_s:.2f}, known {self.known_s:.2f}"
        head = f"{what} for {self.held_s:.1f} s: {times}, starved {self.starved_s:.2f}"
        return "\n    ".join([head, *self.complaints])


class Trial:
    def __init__(self, rig, seed):
        self.rig, self._chance = rig, random.Random(seed)
        self.patience_s = 90
        """How long a complaint must stand to be final."""
        self.traffic = Traffic(rig, random.Random(seed))
        self.faults = faults.catalogue(rig, self._chance)
        self.rounds = faults.rounds(self.faults, self._chance)
        self._shown, self._lit_at = {}, 0

    async def begin(self):
        await self.rig.start()
        self.rig.callback(asyncio.create_task(self._watch_lights()).cancel)
        chargers = self.rig.chargers.values()
        await until(lambda: all(each.model.stack.profiles for each in chargers), "safe defaults")
        assert not await self._lasting(self._spaces)

    async def suffer(self, names, held_s):
        async with self.traffic.flowing():
            await asyncio.sleep(self._chance.uniform(0.2, 1))
            async with contextlib.AsyncExitStack() as suffered:
                # A controller does not start without its database, so processes come back last.
                for name in sorted(names, key=lambda name: name[0] not in self.rig.processes):
                    await suffered.enter_async_context(self.faults[name]())
                await asyncio.sleep(held_s)
            for process in self.rig.processes.values():
                await process.serving()
        return await self.examine(names, held_s)

    async def examine(self, names=(), held_s=0):
        rig, back_at, waits = self.rig, time.monotonic(), waits_for_processor_s()
        await until(lambda: not self.traffic.is_calling, "the drivers' last calls")
        complaints = await self._lasting(self._spaces)
        lights_s, known_s = max(0, self._lit_at - back_at), time.monotonic() - back_at
        starved_s = max(
            (now_s - waits.get(thread, 0) for thread, now_s in waits_for_processor_s().items()),
            default=0,
        )
        may_move = any(part not in _NO_CAUSE_TO_MOVE for part, _ in names)
        complaints += await self._lasting(lambda: self._reservations(may_move), once=True)
        complaints += await self._lasting(self._sessions)
        complaints += await asyncio.to_thread(list, checks.histories(rig.database_url))
        self._delivered_wh()  # Which brings each charger's draw up to now.
        rig.breakers.judge(time.time())
        complaints += [*checks.circuits(rig.breakers), *checks.crashes(rig.processes)]
        return Outcome(names, held_s, lights_s, known_s, starved_s, complaints)

    async def _lasting(self, check, once=False):
        give_up_at = time.monotonic() + self.patience_s
        while True:
            try:
                complaints = await check()
                if once or not complaints or any("twice" in each for each in complaints):
                    return complaints
            except httpx.HTTPError as error:
                complaints = [f"no answer: {error!r}"]
            if time.monotonic() > give_up_at:
                return complaints
            await asyncio.sleep(POLL_S)

    async def _get(self, path):
        return (await self.rig.api.get(path)).raise_for_status().json()

    async def _spaces(self):
        requests, spaces = await self._get("/requests"), await self._get("/spaces")
        lit = checks.lights(self.traffic.truth, self._shown, requests, spaces)
        return [*checks.promises(requests), *lit]

    async def _reservations(self, may_move):
        """Afterwards, each driver goes by what has just been read."""
        truth = self.traffic.truth
        requests, ended = await self._get("/requests"), {}
        listed = {each["wishes"]["plate"]: each for each in requests}
        for booking in truth.bookings.values():
            if booking.id and booking.cancelled is False and booking.plate not in listed:
                answer = await self.rig.api.get(f"/requests/{booking.id}")
                is_gone = answer.status_code == 404
                ended[booking.id] = None if is_gone else answer.raise_for_status().json()
        complaints = [*checks.reservations(truth, requests, ended, may_move)]
        truth.checked_at = time.monotonic()
        for booking in truth.bookings.values():
            if record := listed.get(booking.plate):
                booking.id, booking.space = record["id"], record["space"]
                booking.cancelled = False
            elif not booking.cancelled:
                booking.cancelled = True if booking.id else None
        return complaints

    async def _sessions(self):
        self.traffic.note_starts()
        records = await self._get("/sessions?limit=10000")
        return [*checks.sessions(self.traffic.truth, records, self._delivered_wh())]

    def _delivered_wh(self):
        return {space: each.model.delivered_wh(space) for space, each in self.rig.chargers.items()}

    async def _watch_lights(self):
        while True:
            shown = {space: node.light for space, node in self.rig.nodes.items()}
            if shown != self._shown:
                self._shown, self._lit_at = shown, time.monotonic()
            await asyncio.sleep(0.03)
