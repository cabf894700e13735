"""A real gateway and controller in the demo's world, with no drivers but those a test plays."""

import asyncio
import contextlib
import threading
import time

import httpx

from baylight.simulation.broker import embedded_broker
from baylight.simulation.demo import site_file
from baylight.simulation.demo.memory import Errand, Memory
from baylight.simulation.demo.visits import Visit, opening_today
from baylight.simulation.demo.world import World
from baylight_gateway.clock import ScaledClock
from baylight_gateway.site import Site
from tests.support.demo import operator_api
from tests.support.programs import free_port
from tests.support.services import Service
from tests.support.waiting import wait_for


class StagedLot(contextlib.ExitStack):
    def __init__(self, folder, spaces=6, chargers=3, speed=30, regulation=False):
        super().__init__()
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self._folder, self._site_file = folder, folder / "site.toml"
        table = site_file.describe(spaces, chargers, "Europe/Amsterdam", None)
        if regulation:
            table = site_file.with_regulation(table, limit_is_given=False)
        self.site = site_file.write_running(
            Site.model_validate(table), self._site_file, self.port, speed
        )
        self.clock = ScaledClock(opening_today(self.site), time.monotonic(), speed)

    def __enter__(self):
        with contextlib.ExitStack() as parts:
            parts.enter_context(embedded_broker(self.site.controller.broker.port))
            for role in ("controller", "gateway"):
                service = Service(role, self._site_file, self._folder / role, "--clock", self.clock)
                parts.enter_context(service)
            parts.enter_context(self._world_in_thread())
            wait_for(self._is_ready, "the lot to come up", 200)
            self.api = operator_api(self.port, self._folder / "controller")
            parts.callback(self.api.close)
            self.push(parts.pop_all())
        return self

    def _is_ready(self):
        with contextlib.suppress(httpx.TransportError):
            return httpx.get(f"{self.url}/healthz", trust_env=False).is_success
        return False

    @contextlib.contextmanager
    def _world_in_thread(self):
        self._loop, stop = asyncio.new_event_loop(), asyncio.Event()
        self.world = World(self.site, self.clock, Memory(now=self.clock.now()))

        async def live():
            async with self.world.running():
                await stop.wait()

        def run():
            with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
                runner.run(live())

        thread = threading.Thread(target=run)
        thread.start()
        try:
            yield
        finally:
            self._loop.call_soon_threadsafe(stop.set)
            thread.join()

    def _run(self, work):
        return asyncio.run_coroutine_threadsafe(work, self._loop).result(90)

    def wait_for_light(self, space, light):
        wait_for(lambda: self.world.bays[space].light == light, f"{space} to show {light}")

    def park(self, space, need_kwh=None):
        async def drive_in():
            visit = Visit(0, 0, need_kwh, card="CARD0001", max_a=16)
            bay = self.world.bays[space].enter(Errand(visit=visit))
            await bay.noticed()
            await bay.plug()

        self._run(drive_in())

    def leave(self, space):
        self._run(self.world.bays[space].leave())
