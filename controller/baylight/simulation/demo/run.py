"""Starting the demo's parts in order, and stopping them in the reverse."""

import asyncio
import contextlib
import signal
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import httpx

from baylight.simulation.broker import LOOPBACK
from baylight.simulation.demo import site_file
from baylight.simulation.demo.children import child
from baylight.simulation.demo.drivers import DRIVE_S, Driver
from baylight.simulation.demo.grid import publish_signal
from baylight.simulation.demo.memory import Errand, Memory
from baylight.simulation.demo.scene import Scene
from baylight.simulation.demo.visits import Visit
from baylight.simulation.demo.world import World
from baylight.web.access.signing import operator_token, sign_in_link
from baylight_gateway.clock import ScaledClock
from baylight_gateway.waiting import wait_at_most

SAVE_S = 1.0


@dataclass(frozen=True)
class Demo:
    scene: Scene
    data_dir: Path
    port: int
    speed: float
    announce: Callable[[str], None]
    """Called with the sign-in link, once the whole lot is up."""

    async def run(self) -> Memory:
        """Until SIGINT or SIGTERM, or until the scene's last car has left."""
        stop = asyncio.Event()
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            asyncio.get_running_loop().add_signal_handler(number, stop.set)
        memory, running = self.scene.memory, self.data_dir / ".running-site.toml"
        site = site_file.write_running(self.scene.site, running, self.port, self.speed)
        clock = ScaledClock(memory.now, time.monotonic(), self.speed)
        world, token = World(site, clock, memory), operator_token(self.data_dir)
        common = running, "--clock", clock, "--data-dir"
        async with asyncio.TaskGroup() as group, contextlib.AsyncExitStack() as parts:
            start = parts.enter_async_context
            await start(child(group, "broker", site.controller.broker.port))
            await _until_listening(site.controller.broker.port)
            await start(child(group, "controller", *common, self.data_dir))
            for lot in site.lots:
                folder = self.data_dir / f"gateway-{lot.id}"
                await start(child(group, "gateway", *common, folder, "--lot", lot.id))
            api = await start(
                httpx.AsyncClient(
                    base_url=f"http://{LOOPBACK}:{self.port}",
                    headers={"Authorization": f"Bearer {token}"},
                    timeout=60,
                    trust_env=False,
                )
            )
            parts.callback(self._remember, world)
            await start(world.running())
            if site.takes_signal_by_mqtt:
                grid = group.create_task(publish_signal(site.controller.broker, clock))
                parts.callback(grid.cancel)
            life = group.create_task(
                self._live(world, api, sign_in_link(str(api.base_url), token, time.time()))
            )
            life.add_done_callback(lambda _: stop.set())
            try:
                while not stop.is_set():
                    self._remember(world)
                    await wait_at_most(stop, SAVE_S)
            finally:
                life.cancel()
                await asyncio.wait([life])
        return memory

    def _remember(self, world: World) -> None:
        world.take_stock()
        # After a kill, lot time must not start again from before what the others have seen.
        world.memory.now = world.clock.now() + 2 * SAVE_S * self.speed
        world.memory.save(self.data_dir / "demo.json")

    async def _live(self, world: World, api: httpx.AsyncClient, link: str) -> None:
        await _until(api, "/healthz", lambda response: response.is_success)
        self.announce(link)
        if self.scene.visits is None:
            await asyncio.Event().wait()
            return
        await _traffic(world, api, self.scene.visits)
        await world.settled()
        await _until(
            api,
            "/api/v1/sessions?limit=10000",
            lambda response: all(session["ended_at"] for session in response.json()),
        )


async def _traffic(world: World, api: httpx.AsyncClient, visits: Iterator[Visit]) -> None:
    memory = world.memory

    async def drive(errand: Errand) -> None:
        await Driver(world, api, errand).run()
        memory.errands.remove(errand)

    async with asyncio.TaskGroup() as drivers:
        for errand in memory.errands:
            drivers.create_task(drive(errand))
        for visit in visits:
            await world.sleep_until(visit.arrive_at - DRIVE_S)
            memory.started_until = visit.arrive_at
            memory.errands.append(Errand(visit=visit))
            drivers.create_task(drive(memory.errands[-1]))


async def _until_listening(port: int) -> None:
    """A client that came sooner would greet the user with a warning."""
    while True:
        with contextlib.suppress(OSError):
            _, writer = await asyncio.open_connection(LOOPBACK, port)
            writer.close()
            return
        await asyncio.sleep(0.05)


async def _until(
    api: httpx.AsyncClient, path: str, holds: Callable[[httpx.Response], bool]
) -> None:
    while True:
        with contextlib.suppress(httpx.TransportError):
            if holds(await api.get(path)):
                return
        await asyncio.sleep(0.1)
