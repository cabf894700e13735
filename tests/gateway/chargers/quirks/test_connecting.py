"""Quirks 1 to 5 of docs/chargers.md, and the dead socket."""

import pytest

from baylight.simulation.chargers import Quirk
from baylight_gateway.chargers.interface import Outcome
from tests.support.chargers import CARD, HUNGRY, VERSIONS, actions, soon

NO_WAIT = {"boot_grace_s": 0}


def triggers(sim):
    return [payload["requestedMessage"] for name, payload in sim.heard if name == "TriggerMessage"]


async def test_01_a_handshake_with_no_version_is_refused_with_the_remedy(rig):
    sim = rig.simulate(Quirk.NO_SUBPROTOCOL)
    (alarm,) = await soon(lambda: sim.refusal and rig.events("alarm"))
    assert "400" in sim.refusal
    assert "quirks.no_subprotocol" in alarm.text
    assert rig.outlet().state == "offline"


async def test_01_it_may_be_taken_as_1_6_but_still_needs_its_password(make_rig):
    rig = await make_rig(charger={"quirks": {"no_subprotocol": True}}, password="right")
    wrong = rig.simulate(Quirk.NO_SUBPROTOCOL, password="wrong")
    assert "401" in await soon(lambda: wrong.refusal)
    await rig.charging(Quirk.NO_SUBPROTOCOL, password="right")
    assert await rig.limit(16) is Outcome.ACCEPTED


async def test_02_a_session_survives_a_change_of_version_either_way(rig):
    sim = await rig.charging(Quirk.CHANGES_VERSION)
    for connections, key in ((2, "evseId"), (3, "connectorId")):
        boots = rig.outlet().boots
        sim.reboot()
        await soon(lambda: rig.outlet().boots >= boots + 2 and rig.outlet().ready)  # noqa: B023
        assert await rig.limit(10) is Outcome.ACCEPTED
        assert sim.connections == connections
        assert key in [p for name, p in sim.heard if name == "SetChargingProfile"][-1]
        await rig.advance(600)
    assert (await rig.unplug(sim)).energy_wh == 2300
    assert len(rig.events("session_started")) == 1


async def test_02_a_pinned_version_is_the_only_one_spoken(make_rig):
    rig = await make_rig(charger={"ocpp_version": "2.0.1"})
    sim = await rig.ready(Quirk.CHANGES_VERSION)
    assert actions(sim)[0] == "GetVariables"
    await soon(lambda: rig.alarms() == ["charger_version"])


@pytest.mark.parametrize("version", VERSIONS)
async def test_03_a_charger_that_never_boots_is_asked_once_and_works(make_rig, version):
    rig = await make_rig(ocpp=NO_WAIT)
    sim = await rig.charging(Quirk.NO_BOOT, version=version)
    assert await rig.limit(16) is Outcome.ACCEPTED
    assert triggers(sim).count("BootNotification") == 1


async def test_03_silence_after_a_trigger_does_not_cost_the_connection(make_rig):
    rig = await make_rig(ocpp=NO_WAIT | {"answer_s": 1})
    sim = await rig.charging(Quirk.NO_BOOT, Quirk.IGNORES_TRIGGERS)
    await rig.limit(16)
    await soon(lambda: sim.model.draw_a("A01") == (16, 16, 16))
    assert (sim.connections, triggers(sim)) == (1, ["BootNotification"])


async def test_03_a_registration_outlasts_the_gateway(make_rig):
    rig = await make_rig(ocpp={"boot_grace_s": 0.05})
    sim = await rig.ready()
    await rig.server.stop()
    sim.heard.clear()
    await rig.start()
    await soon(lambda: "StatusNotification" in triggers(sim))
    assert "BootNotification" not in triggers(sim)


async def test_03_a_boot_that_we_asked_for_is_not_taken_for_a_crash(make_rig):
    rig = await make_rig(ocpp=NO_WAIT)
    sim = await rig.ready(Quirk.NO_BOOT)
    sim.model.quirks.clear()
    await rig.server.stop()
    sim.heard.clear()
    await rig.start()
    await soon(lambda: [p.get("key") for _, p in sim.heard].count("MeterValuesSampledData") == 2)
    assert "SoC" in sim.station.settings["measurands"]


@pytest.mark.parametrize("version", VERSIONS)
async def test_04_nothing_is_sent_before_the_boot_is_answered(rig, version):
    sim = await rig.ready(Quirk.DROPS_ON_EARLY_CALL, version=version)
    assert sim.connections == 1


async def test_04_the_simulated_charger_does_drop_a_server_that_will_not_wait(make_rig):
    rig = await make_rig(ocpp=NO_WAIT)
    sim = rig.simulate(Quirk.DROPS_ON_EARLY_CALL)
    await soon(lambda: sim.connections > 1)


async def test_04_each_boot_brings_a_new_set_up_and_asks_for_new_limits(rig):
    sim = await rig.charging()
    await rig.limit(16)
    boots = rig.outlet().boots
    sim.model.clear(lambda profile: True)
    sim.station.settings["measurands"] = ""
    sim.reboot()
    await soon(lambda: sim.station.settings["measurands"] and rig.outlet().ready)
    assert rig.outlet().boots > boots
    assert sim.model.draw_a("A01") == (6, 6, 6)


@pytest.mark.parametrize("version", VERSIONS)
async def test_05_a_charger_that_reboots_on_measurands_is_soon_left_alone(rig, version):
    sim = await rig.charging(Quirk.REBOOTS_ON_MEASURANDS, version=version)
    assert (sim.connections, rig.alarms()) == (4, ["reboot_loop"])
    assert await rig.limit(16) is Outcome.ACCEPTED


@pytest.mark.parametrize("measurands", [[], ["Current.Import"]])
async def test_05_the_measurands_can_be_chosen_or_left(make_rig, measurands):
    rig = await make_rig(charger={"quirks": {"measurands": measurands}})
    sim = await rig.ready()
    told = [p["value"] for _, p in sim.heard if p.get("key") == "MeterValuesSampledData"]
    assert told == measurands


async def test_05_one_reboot_does_not_stop_the_metering_of_discharge(make_rig):
    rig = await make_rig(charger={"can_discharge": True})
    sim = await rig.ready(version="2.1")
    sim.station.settings["measurands"] = ""
    sim.reboot()
    assert "Current.Export" in await soon(lambda: sim.station.settings["measurands"])


async def test_the_newest_connection_wins_over_a_dead_socket(make_rig):
    rig = await make_rig(ocpp={"boot_grace_s": 0.02})
    sim = await rig.ready(Quirk.LEAVES_DEAD_SOCKET)
    sim.cut()
    sim.restore()
    await soon(lambda: sim.connections == 2)
    sim.plug(HUNGRY, CARD)
    await soon(lambda: rig.outlet().session and rig.outlet().ready)
    assert await rig.limit(16) is Outcome.ACCEPTED
