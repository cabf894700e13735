"""The whole gateway, with a real broker, chargers and meter, as the controller comes and goes."""

import asyncio
import contextlib

import pytest

from baylight.simulation.chargers import Car, Quirk, SimulatedCharger
from baylight_gateway.clock import ManualClock
from baylight_gateway.protocol.orders import CarPlan
from baylight_gateway.service import Gateway
from baylight_gateway.site import Secrets
from baylight_gateway.uplink.outbox import Outbox
from tests.support.lone_gateway import FarEnd, Nodes
from tests.support.lots import lot, site
from tests.support.meters import float_meter, sunspec, tcp_meter
from tests.support.programs import free_port
from tests.support.waiting import until


class Yard:
    """Two cars behind a 32 A breaker, on a clock that runs only while a test waits."""

    def __init__(self, folder, broker_port, **sections):
        broker = {"port": broker_port}
        only = lot(
            supply={"limit_kw": 100, "max_a": 32, "safe_share": 0},
            chargers=[{"id": f"CP{n}", "spaces": [f"A0{n}"]} for n in (1, 2)],
            gateway={"broker": broker, "cycle_s": 0.02, "settle_s": 0},
            ocpp={"port": free_port(), "accept_any_card": True, "boot_grace_s": 0, "meter_s": 1},
            **sections,
        )
        self.site, self.clock = site(only, controller={"broker": broker}), ManualClock()
        self.lot, self._path = self.site.lots[0], folder / "outbox.db"
        url = f"ws://127.0.0.1:{self.lot.ocpp.port}/ocpp"
        self.sims = [
            SimulatedCharger(each, self.lot.supply, self.clock, url, retry_s=0.01)
            for each in self.lot.chargers
        ]

    async def __aenter__(self):
        for sim in self.sims:
            sim.start()
        return self

    async def __aexit__(self, *_):
        for sim in self.sims:
            await sim.stop()

    @contextlib.asynccontextmanager
    async def running(self):
        stop, self.outbox = asyncio.Event(), Outbox(self._path)
        self.gateway = Gateway(self.site, self.lot, Secrets(), self.outbox, self.clock)
        task = asyncio.create_task(self.gateway.run(stop))
        try:
            await until(lambda: all(each.ready for each in self.outlets()), "the chargers")
            yield
        finally:
            stop.set()
            await task
            await self.outbox.close()

    def outlets(self):
        return list(self.gateway.chargers.outlets().values())

    async def plug(self):
        for number, sim in enumerate(self.sims):
            sim.plug(Car(wanted_kwh=500), f"CARD{number}")
        await until(lambda: all(each.session for each in self.outlets()), "the sessions")
        return [each.session for each in self.outlets()]

    async def expect(self, condition, what):
        def holds():
            self.clock.advance(0.25)
            for sim in self.sims:
                sim.tick()
            return condition()

        await until(holds, what)

    async def expect_amps(self, *amps):
        def drawn():
            return [sim.model.draw_a(sim.model.charger.spaces[0])[0] for sim in self.sims]

        await self.expect(lambda: drawn() == pytest.approx(amps, abs=0.11), f"{amps} A")


def car_plan(*amps, leave_in_h):
    power_kw = [each * 0.69 for each in amps]
    return CarPlan(power_kw=power_kw, leave_in_s=leave_in_h * 3600, wanted_kwh=100)


async def test_it_follows_the_last_plan_across_a_restart_then_shares_by_deadline(
    tmp_path, broker_port
):
    async with Yard(tmp_path, broker_port) as yard:
        async with yard.running():
            first, second = await yard.plug()
            async with FarEnd(yard.site) as far:
                await yard.expect(lambda: far.contact.status, "a status")
                plans = {
                    first: car_plan(20, 12, leave_in_h=100),
                    second: car_plan(8, 18, leave_in_h=50),
                }
                far.plan(plans, slot_s=3600)
                await yard.expect_amps(20, 8)
        yard.clock.advance(3600)
        async with yard.running():
            await yard.expect_amps(12, 18)
            yard.clock.advance(3600)
            await yard.expect_amps(6, 26)
            assert not yard.gateway.control.following_plan


async def test_what_happened_while_the_controller_was_away_arrives_once(
    tmp_path, broker_port, monkeypatch
):
    # So that the last changes are still waiting for a commit when the gateway is stopped.
    monkeypatch.setattr("baylight_gateway.nodes.lot.GATHER_S", 3600)
    async with Yard(tmp_path, broker_port) as yard, Nodes(yard.lot) as nodes:
        async with yard.running():
            await until(lambda: all(n.online for n in yard.gateway.nodes.health().nodes.values()))
            for _ in range(5):
                nodes.toggle("A03")
            nodes.report("A03", uptime_s=77)
            await until(lambda: yard.gateway.nodes.health().nodes["A03"].uptime_s == 77)
            await yard.plug()
            await yard.expect_amps(26, 6)
            yard.clock.advance(30)
            given_wh = yard.sims[0].unplug()
            await yard.sims[0].settled()
        monkeypatch.undo()
        async with FarEnd(yard.site) as far, yard.running():
            await yard.expect(lambda: far.has_all_up_to(0), "the events")
            await until(lambda: far.presence() == nodes.presence(), "the spaces")
    seen = [event.presence for event in far.of_kind("space") if event.space == "A03"]
    assert [each for each in seen if each != "unknown"][:7] == [
        *["vacant", "occupied"] * 3,
        "occupied",
    ]
    assert len(far.of_kind("session_started")) == 2
    assert [end.energy_wh for end in far.of_kind("session_ended")] == [
        pytest.approx(given_wh, abs=1)
    ]


async def test_a_silent_nodes_space_becomes_unknown(tmp_path, broker_port):
    yard = Yard(tmp_path, broker_port, nodes={"heartbeat_s": 1})
    async with yard, FarEnd(yard.site) as far, yard.running():
        async with Nodes(yard.lot):
            await until(lambda: far.presence().get("A03") == "vacant")
        await yard.expect(lambda: far.presence()["A03"] == "unknown", "unknown")


async def test_the_meter_steers_the_cars_and_troubles_reach_the_controller(tmp_path, broker_port):
    meter = {"host": "127.0.0.1", "port": free_port(), "measures": "building"}
    yard = Yard(tmp_path, broker_port, meter=meter | {"building_max_kw": 20 * 0.69})

    def alarms():
        return {alarm.code for alarm in far.of_kind("alarm")}

    async with yard, FarEnd(yard.site) as far, yard.running():
        async with tcp_meter(meter["port"], sunspec(213, float_meter([2, 5, 2], [460, 1150, 460]))):
            await yard.plug()
            await yard.expect_amps(21, 6)
            await yard.expect(lambda: far.contact.status and far.contact.status.building_kw, "kW")
            assert far.contact.status.building_kw == pytest.approx(2.07)
        await yard.expect_amps(6, 6)
        await yard.expect(lambda: "meter_stale" in alarms(), "the meter's alarm")
        yard.sims[1].model.quirks.add(Quirk.IGNORES_LIMITS)
        yard.sims[1].model.set_online(True)
        await yard.expect_amps(0, 32)
        await yard.expect(lambda: "limit_ignored" in alarms(), "the charger's alarm")
