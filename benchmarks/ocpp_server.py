"""What [the OCPP server](chargers.md) costs, in a process of its own. The baseline is a server on
the `ocpp` package that only acknowledges, and stores nothing. Each charger has a car, sends
readings, and gets a new limit every 20 s. MB is what the process gains from the chargers, and CPU
is a share of one core. The last row runs at 1,000 times real speed, as in a demo.
"""

import argparse
import asyncio
import contextlib
import multiprocessing
import ssl
import tempfile
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from dataclasses import dataclass
from functools import partial
from multiprocessing.synchronize import Event
from pathlib import Path
from typing import Any

import psutil
from ocpp.routing import on
from ocpp.v16 import ChargePoint, call, call_result
from websockets.asyncio.server import ServerConnection, serve
from websockets.exceptions import ConnectionClosed
from websockets.typing import Subprotocol

from baylight.simulation.broker import free_port
from baylight.simulation.chargers import Car, SimulatedCharger
from baylight_gateway.chargers.fields import timestamp
from baylight_gateway.chargers.interface import Limit
from baylight_gateway.chargers.server import ChargerServer
from baylight_gateway.clock import Clock, ScaledClock
from baylight_gateway.setup.certificates import Authority
from baylight_gateway.site import Secrets, Site
from baylight_gateway.site.chargers import OcppVersion
from baylight_gateway.uplink.outbox import Outbox
from harness import Figure, Table, report

LIMIT_EVERY_S = 20
MEASURANDS = "Energy.Active.Import.Register,Power.Active.Import,Current.Import"

SendLimits = Callable[[], Awaitable[object]]


@dataclass(frozen=True)
class Case:
    server: str
    chargers: int
    version: OcppVersion = "1.6"
    tls: bool = True
    speed: float = 1
    meter_s: float = 5


CASES = [
    Case("ocpp package", 200),
    Case("Baylight", 200),
    Case("Baylight", 20),
    Case("Baylight", 200, "2.1"),
    Case("Baylight", 50, tls=False, speed=1000, meter_s=0.2),
]


class Bare(ChargePoint):
    @on("BootNotification")
    def boot(self, **fields: Any) -> Any:
        return call_result.BootNotification(timestamp(time.time()), 60, "Accepted")

    @on("Authorize")
    def authorize(self, **fields: Any) -> Any:
        return call_result.Authorize({"status": "Accepted"})

    @on("StartTransaction")
    def begin(self, **fields: Any) -> Any:
        return call_result.StartTransaction(1, {"status": "Accepted"})

    @on("StatusNotification")
    def status(self, **fields: Any) -> Any:
        return call_result.StatusNotification()

    @on("MeterValues")
    def meter(self, **fields: Any) -> Any:
        return call_result.MeterValues()

    async def limit(self) -> None:
        periods = [{"start_period": 0, "limit": 16}, {"start_period": 60, "limit": 6}]
        profile = {
            "charging_profile_id": 1,
            "stack_level": 0,
            "charging_profile_purpose": "TxProfile",
            "charging_profile_kind": "Absolute",
            "charging_schedule": {"charging_rate_unit": "A", "charging_schedule_period": periods},
        }
        await self.call(call.SetChargingProfile(1, profile))


@contextlib.asynccontextmanager
async def bare_server(site: Site, clock: Clock, folder: Path) -> AsyncIterator[SendLimits]:
    points: list[Bare] = []

    async def connected(socket: ServerConnection) -> None:
        points.append(Bare("charger", socket))
        with contextlib.suppress(ConnectionClosed):
            await points[-1].start()

    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(folder / "ocpp.crt", folder / "ocpp.key")
    port, versions = site.lots[0].ocpp.port, [Subprotocol("ocpp1.6")]
    async with serve(connected, "127.0.0.1", port, ssl=tls, subprotocols=versions, backlog=200):
        yield lambda: asyncio.gather(*(point.limit() for point in points))


@contextlib.asynccontextmanager
async def our_server(site: Site, clock: Clock, folder: Path) -> AsyncIterator[SendLimits]:
    lot, outbox = site.lots[0], Outbox(folder / "outbox.db")
    server = ChargerServer(site, lot, Secrets(), clock, outbox, dict.fromkeys(lot.charger_at, 6))
    await server.start()
    yield lambda: asyncio.gather(
        *(
            server.set_limit(space, Limit(outlet.session, 16, 60, 6))
            for space, outlet in server.outlets().items()
            if outlet.session
        )
    )


def run_server(case: Case, site: Site, clock: Clock, folder: Path, listening: Event) -> None:
    async def run() -> None:
        server = our_server if case.server == "Baylight" else bare_server
        async with server(site, clock, folder) as send_limits:
            listening.set()
            while True:
                await asyncio.sleep(LIMIT_EVERY_S)
                await send_limits()

    asyncio.run(run())


def lay_out(case: Case, folder: Path) -> Site:
    authority = Authority(folder)
    authority.vouch_for(folder / "ocpp.crt", folder / "ocpp.key", ["127.0.0.1"])
    for file in authority.wanted:
        file.path.write_text(file.text)
    ocpp = {"port": free_port(), "accept_any_card": True, "meter_s": case.meter_s}
    tls = {"cert_file": folder / "ocpp.crt", "key_file": folder / "ocpp.key"}
    rows = [f"R{row}-" for row in range(case.chargers // 10)]
    spaces = [f"{row}{number:02d}" for row in rows for number in range(1, 11)]
    lot = {
        "id": "lot",
        "lat": 0,
        "lon": 0,
        "rows": [{"id": row, "count": 10, "y_m": 6 * index} for index, row in enumerate(rows)],
        "supply": {"limit_kw": 5000},
        "chargers": [{"id": space, "spaces": [space]} for space in spaces],
        "ocpp": ocpp | (tls if case.tls else {}),
    }
    return Site.model_validate({"version": 1, "timezone": "UTC", "lots": [lot]})


async def costs_of(case: Case, folder: Path, seconds: float) -> tuple[float, float, float]:
    """The server's MB and share of a core, and the simulated chargers' share."""
    site, clock = lay_out(case, folder), ScaledClock(time.time(), time.monotonic(), case.speed)
    context = multiprocessing.get_context("spawn")
    listening = context.Event()
    child = context.Process(target=run_server, args=(case, site, clock, folder, listening))
    child.start()
    lot, server = site.lots[0], psutil.Process(child.pid)
    tls = ssl.create_default_context(cafile=folder / "ca.crt") if case.tls else None
    url = f"{'wss' if tls else 'ws'}://127.0.0.1:{lot.ocpp.port}"
    sims = [
        SimulatedCharger(charger, lot.supply, clock, url, version=case.version, tls=tls)
        for charger in lot.chargers
    ]
    try:
        if not listening.wait(120):
            raise SystemExit("The server did not start.")
        empty_bytes = server.memory_info().rss
        for sim in sims:
            interval = str(round(case.meter_s * case.speed))
            sim.station.settings |= {"meter_interval": interval, "measurands": MEASURANDS}
            sim.start()
            sim.plug(Car(wanted_kwh=1e6), "card")
            await asyncio.sleep(case.meter_s / len(sims))
        while not all(sim.socket().transaction for sim in sims):
            await asyncio.sleep(0.1)
        await asyncio.sleep(2)
        server_s, sims_s = sum(server.cpu_times()[:2]), time.process_time()
        await asyncio.sleep(seconds)
        server_s, sims_s = sum(server.cpu_times()[:2]) - server_s, time.process_time() - sims_s
        if any(sim.connections != 1 or len(sim.station.queue) > 4 for sim in sims):
            raise SystemExit(f"The server did not keep up: {case}")
        return (server.memory_info().rss - empty_bytes) / 1e6, server_s / seconds, sims_s / seconds
    finally:
        child.kill()
        child.join()
        for sim in sims:
            await sim.stop()


def measure(seconds: float) -> Iterator[Figure]:
    rows, baseline = [], None
    for case in CASES:
        with tempfile.TemporaryDirectory() as folder:
            megabytes, share, sims_share = asyncio.run(costs_of(case, Path(folder), seconds))
        readings_per_s = case.chargers / case.meter_s
        baseline = baseline or share / readings_per_s
        rows.append(
            (
                f"{case.server}, {case.version}{', TLS' * case.tls}",
                *(case.chargers, f"{readings_per_s:g}", f"{megabytes:.1f}", f"{100 * share:.1f}"),
                *(f"{share / readings_per_s / baseline:.2f}", f"{100 * sims_share:.1f}"),
            )
        )
    header = "server", "chargers", "readings a second", "MB", "CPU %"
    yield Table("", (*header, "CPU a reading, relative", "the simulators' CPU %"), rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=LIMIT_EVERY_S, help="for each row")
    report(__doc__, partial(measure, parser.parse_args().seconds))
