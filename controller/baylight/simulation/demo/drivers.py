"""A simulated driver, who has only a phone, eyes for the lights, a car and a cable."""

import asyncio
import math
import random
import string
from typing import Any

import httpx

from baylight.live.reservations.request import MAX_STAY_HOURS
from baylight.simulation.demo.memory import Errand
from baylight.simulation.demo.world import Bay, World
from baylight_gateway.site.geography import to_degrees

DRIVE_S = 300.0
"""Each driver asks this long before arriving."""
MANOEUVRE_S = 90.0
PATIENCE_S = 900.0
SHORTEST_PATIENCE_S = 20.0
"""In link seconds, so that a fast demo does not outrun the real system's answers."""
FLOOR_PERCENT = 30
WITHOUT_REQUEST, WRONG_SPACE, ASKED_FIRST = 0.1, 0.07, 0.3


class Driver:
    def __init__(self, world: World, api: httpx.AsyncClient, errand: Errand) -> None:
        self._world, self._api, self._errand = world, api, errand
        self._visit, self._clock = errand.visit, world.clock
        self._chance = chance = random.Random(repr(errand.visit))
        self._lot = chance.choice(world.site.lots)
        self._bearing, self._speed_m_s = chance.uniform(0, math.tau), chance.uniform(4, 7)
        self._habit = chance.random()
        # The controller limits each phone by its address. These are from the range for examples.
        self._phone = f"2001:db8:{chance.randrange(2**16):x}:{chance.randrange(2**16):x}::1"

    async def run(self) -> None:
        errand, memory = self._errand, self._world.memory
        if errand.space is None:
            bay = await (
                self._follow_lights() if self._habit < WITHOUT_REQUEST else self._reserve()
            )
            if bay is None:
                memory.gave_up += 1
                return
            memory.parked += 1
        await self._stay(self._world.bays[errand.space or ""])

    async def _follow_lights(self) -> Bay | None:
        await self._world.sleep_until(self._visit.arrive_at)
        give_up_at = self._give_up_at()
        while self._clock.now() < give_up_at:
            if bay := self._world.vacant_bay(self._visit, ("green",), self._chance):
                return bay.enter(self._errand)
            await self._glance()
        return None

    async def _reserve(self) -> Bay | None:
        if self._errand.token is None:
            self._errand.token = (await self._call("POST", "/requests", self._wishes()))["token"]
        give_up_at, yellow_since = self._give_up_at(), math.inf
        while self._clock.now() < give_up_at:
            record = await self._mine("POST", "/position", self._position())
            if record.get("status") not in ("waiting", "offered", "reserved", "parked"):
                return None
            if record["offer"]:
                await self._mine("POST", "/accept")
            elif record["can_dispute"]:
                await self._mine("POST", "/dispute")
            if self._clock.now() >= self._visit.arrive_at and (bay := self._wrong_bay(record)):
                bay.enter(self._errand)
                await self._mine("DELETE", "")
                self._errand.token = None
                return bay
            bay = self._world.bays.get(record["space"] or "")
            if bay is not None and bay.errand is None and bay.light == "yellow_blink":
                yellow_since = min(yellow_since, self._clock.now())
                if self._clock.now() >= yellow_since + MANOEUVRE_S:
                    return bay.enter(self._errand)
            await self._glance()
        await self._mine("DELETE", "")
        return None

    def _wrong_bay(self, record: dict[str, Any]) -> Bay | None:
        if self._habit >= WITHOUT_REQUEST + WRONG_SPACE:
            return None
        bay = self._world.vacant_bay(self._visit, ("red", "green"), self._chance)
        return bay if bay is not None and bay.space.id != record["space"] else None

    async def _stay(self, bay: Bay) -> None:
        await bay.noticed()
        await bay.plug()
        if self._errand.token is not None:
            await self._mine("POST", "/confirm")
        await self._world.sleep_until(self._visit.leave_at)
        await bay.leave()

    def _wishes(self) -> dict[str, Any]:
        visit, chance = self._visit, self._chance
        letters = "".join(chance.choices(string.ascii_uppercase, k=2))
        wishes = self._position() | {
            "lot": self._lot.id,
            "max_distance_m": 3000,
            "speed_m_s": self._speed_m_s,
            "auto_accept": chance.random() >= ASKED_FIRST,
            "charger": visit.need_kwh is not None,
            "id_tag": visit.card or None,
            "plate": f"{letters} {chance.randrange(1000, 10_000)}",
        }
        if visit.stated_leave_at is not None:
            wishes["stay_hours"] = min(
                (visit.stated_leave_at - visit.arrive_at) / 3600, MAX_STAY_HOURS
            )
        if visit.stated_kwh is not None:
            wishes["need_kwh"] = min(visit.stated_kwh, 1000)
        if visit.would_give and self._world.site.regulation is not None:
            wishes |= {"may_discharge": True, "floor_percent": FLOOR_PERCENT}
        return wishes

    def _position(self) -> dict[str, Any]:
        away_m = max(self._visit.arrive_at - self._clock.now(), 0) * self._speed_m_s
        offset_m = away_m * math.cos(self._bearing), away_m * math.sin(self._bearing)
        lat, lon = to_degrees((self._lot.lat, self._lot.lon), *offset_m)
        return {"lat": lat, "lon": lon}

    def _give_up_at(self) -> float:
        patience_s = max(PATIENCE_S, SHORTEST_PATIENCE_S * self._clock.speed)
        return max(self._visit.arrive_at, self._clock.now()) + patience_s

    async def _glance(self) -> None:
        await asyncio.sleep(min(max(15 / self._clock.speed, 0.1), 2))

    async def _mine(self, method: str, action: str, body: object = None) -> dict[str, Any]:
        return await self._call(method, f"/request{action}", body)

    async def _call(self, method: str, path: str, body: object) -> dict[str, Any]:
        url, token = f"/api/v1/driver{path}", self._errand.token
        headers = {"Authorization": f"Bearer {token}", "X-Forwarded-For": self._phone}
        while True:
            try:
                response = await self._api.request(method, url, json=body, headers=headers)
            except httpx.TransportError:
                await asyncio.sleep(0.5)
                continue
            if response.status_code not in (401, 409):  # The lot may change under any answer.
                response.raise_for_status()
            answer: dict[str, Any] = response.json()
            return answer
