"""Clauses of OCPP that the schemas cannot check."""

import asyncio
import json

import pytest
from pydantic import ValidationError
from websockets.exceptions import ConnectionClosedError

from baylight.simulation.chargers import Quirk
from baylight.simulation.chargers.profiles import Profile
from baylight_gateway.chargers.interface import Outcome
from baylight_gateway.site.chargers import Charger
from tests.support.chargers import CARD, HUNGRY, VERSIONS, check_schema, profiles_sent, soon


async def test_with_no_version_in_common_the_handshake_ends_and_then_the_connection(make_rig):
    rig = await make_rig(charger={"quirks": {"no_subprotocol": True}})
    sim = await rig.charging()
    socket = (await rig.by_hand("1.5")).socket
    assert socket.subprotocol is None
    with pytest.raises(ConnectionClosedError, match="No version of OCPP in common"):
        await socket.recv()
    assert (await rig.limit(16), sim.connections) == (Outcome.ACCEPTED, 1)


@pytest.mark.parametrize("version", VERSIONS)
async def test_a_known_action_is_not_supported_and_another_not_implemented(rig, version):
    charger = await rig.by_hand(version)
    assert (await charger.frame("SignCertificate", {"csr": ""}))[2] == "NotSupported"
    assert (await charger.frame("MakeTea", {}))[2] == "NotImplemented"


async def test_a_call_that_was_given_up_on_still_holds_up_the_next(rig):
    charger = await rig.by_hand()
    caller = (await soon(lambda: rig.server._connections.get("CP1"))).caller
    assert await caller.order(("ClearCache", {}), 0.01) is Outcome.UNKNOWN
    assert await caller.order(("GetLocalListVersion", {}), 0.01) is None
    _, first, action, _ = json.loads(await charger.socket.recv())
    assert action == "ClearCache"

    asking = asyncio.create_task(caller.ask(("GetConfiguration", {})))
    await charger.socket.send(json.dumps([3, first, {"status": "Accepted"}]))
    _, second, action, _ = json.loads(await charger.socket.recv())
    await charger.socket.send(json.dumps([3, second, {"unknownKey": []}]))
    assert (action, await asking) == ("GetConfiguration", {"unknownKey": []})


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("connector", [0, 1])
async def test_another_systems_default_on_our_level_does_not_keep_ours_out(
    make_rig, version, connector
):
    rig = await make_rig(charger={"spaces": ["A01", "A02"]})
    sim = rig.simulate(version=version)
    sim.model.install(Profile(70, connector, "default", ((0, 32),)))
    await soon(lambda: rig.outlet().ready or rig.alarms())
    assert rig.alarms() == []
    await rig.plug(sim)
    assert sim.model.draw_a("A01") == (6, 6, 6)


async def test_another_systems_limit_on_a_running_car_does_not_keep_ours_out(rig):
    sim = rig.simulate(version="2.0.1")
    sim.plug(HUNGRY, CARD)
    sim.station.decide(sim.socket(), accepted=True)
    sim.model.install(Profile(70, 1, "session", ((0, 32),)))
    await soon(lambda: rig.outlet().ready and rig.outlet().session)
    assert await rig.limit(16) is Outcome.ACCEPTED


async def test_our_own_profiles_are_never_cleared_from_under_a_car(make_rig):
    rig = await make_rig(ocpp={"boot_grace_s": 0})
    sim = await rig.charging(version="2.0.1")
    await rig.limit(0)
    sim.heard.clear()
    await rig.restart()
    await soon(lambda: rig.outlet().ready)
    assert "ClearChargingProfile" not in dict(sim.heard)
    assert sim.model.draw_a("A01") == (0, 0, 0)


@pytest.mark.parametrize("version", VERSIONS)
async def test_a_dc_charger_is_limited_in_watts_with_no_phases(make_rig, version):
    rig = await make_rig(charger={"plug": "ccs2"})
    sim = await rig.charging(version=version)
    assert await rig.limit(16) is Outcome.ACCEPTED
    schedule = profiles_sent(sim)[-1]["chargingSchedule"]
    assert schedule["chargingRateUnit"] == "W"
    assert schedule["chargingSchedulePeriod"][0] == {"startPeriod": 0, "limit": 16 * 690}
    assert sim.station.settings["measurands"].split(",")[1:] == ["Power.Active.Import", "SoC"]
    check_schema(version, "SetChargingProfile", dict(sim.heard)["SetChargingProfile"])
    with pytest.raises(ValidationError, match="only in watts"):
        Charger(id="CP1", spaces=["A01"], plug="chademo", quirks={"rate_unit": "A"})


async def test_a_dc_chargers_current_is_not_taken_for_the_wirings(make_rig):
    rig = await make_rig(charger={"plug": "ccs2"})
    charger = await rig.by_hand()
    await charger.start(rig.stamp())
    power = {"measurand": "Power.Active.Import", "value": "20700"}
    await charger.meter(rig.stamp(), power, {"measurand": "Current.Import", "value": "52"})
    assert await soon(lambda: rig.outlet().current_a) == pytest.approx((30, 30, 30))


async def test_a_clock_aligned_mean_counts_only_where_there_is_no_sample(rig):
    charger = await rig.by_hand()
    await charger.start(rig.stamp())

    async def power_after(context, watts):
        sample = {"measurand": "Power.Active.Import", "context": context, "value": str(watts)}
        await charger.meter(rig.stamp(), sample)
        await charger.call("Heartbeat")
        return rig.outlet().power_kw

    assert await power_after("Sample.Clock", 1000) == 1
    assert await power_after("Sample.Clock", 2000) == 2
    assert await power_after("Sample.Periodic", 11000) == 11
    assert await power_after("Sample.Clock", 3000) == 11


async def test_a_car_that_states_its_needs_is_sent_its_limit_with_no_longer_lease(rig):
    sim = await rig.charging(version="2.0.1")
    await rig.limit(16, lease_s=600)
    await rig.advance(100)
    sim.heard.clear()
    needs = {"evseId": 1, "chargingNeeds": {"requestedEnergyTransfer": "AC_three_phase"}}
    answer = await sim._conversation._call(("NotifyEVChargingNeeds", needs))
    (profile,) = await soon(lambda: profiles_sent(sim))
    assert (answer["status"], profile["chargingProfilePurpose"]) == ("Accepted", "TxProfile")
    await rig.advance(499)
    assert sim.model.draw_a("A01")[0] == 16
    await rig.advance(2)
    assert sim.model.draw_a("A01")[0] == 6


async def test_a_car_with_no_session_yet_is_not_kept_waiting_for_a_limit(rig):
    charger = await rig.by_hand("2.0.1")
    needs = {"requestedEnergyTransfer": "DC"}
    answer = await charger.call("NotifyEVChargingNeeds", evseId=1, chargingNeeds=needs)
    assert answer == {"status": "Processing"}


async def test_a_charger_with_no_offline_duration_still_gets_a_profile_for_the_session(rig):
    sim = await rig.charging(Quirk.NO_OFFLINE_DURATION, version="2.1")
    outcomes = [await rig.limit(16) for _ in range(4)]
    assert outcomes[2:] == [Outcome.ACCEPTED] * 2
    assert profiles_sent(sim)[-1]["chargingProfilePurpose"] == "TxProfile"
