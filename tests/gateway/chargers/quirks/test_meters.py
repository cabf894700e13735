"""Quirks 14 to 18 of docs/chargers.md."""

import pytest

from baylight.simulation.chargers import Quirk
from baylight_gateway.chargers.quirks import readings
from baylight_gateway.site.chargers import Charger
from tests.support.chargers import VERSIONS, soon

every_version = pytest.mark.parametrize("version", VERSIONS)
POWER = "Power.Active.Import"


async def assert_an_hour_is_metered(rig, *quirks, version, phases=3):
    began = rig.clock.now()
    sim = await rig.charging(*quirks, version=version)
    await rig.limit(10, lease_s=7200)
    for _ in range(4):
        await rig.advance(900)
    outlet = rig.outlet()
    assert outlet.current_a == ((10, 10, 10) if phases == 3 else (10, 0, 0))
    assert (outlet.power_kw, outlet.energy_wh) == pytest.approx((2.3 * phases, 2300 * phases))
    assert outlet.read_at == rig.clock.monotonic()
    ended = await rig.unplug(sim)
    assert ended.energy_wh == pytest.approx(2300 * phases)
    assert (rig.events("session_started")[0].at, ended.at) == (began, began + 3600)
    assert rig.alarms() == []


@every_version
@pytest.mark.parametrize("quirk", [Quirk.LOCAL_TIME, Quirk.CLOCK_IN_1970])
async def test_14_odd_timestamps_give_true_times_and_fresh_readings(make_rig, version, quirk):
    await assert_an_hour_is_metered(
        await make_rig(timezone="Europe/Berlin"), quirk, version=version
    )


@pytest.mark.parametrize(
    "zones",
    [{"timezone": "Europe/Berlin"}, {"charger": {"quirks": {"timezone": "Europe/Berlin"}}}],
)
async def test_14_a_late_message_is_dated_in_the_chargers_zone(make_rig, zones):
    rig = await make_rig(**zones)
    charger = await rig.by_hand()
    await charger.start("2025-06-15T12:00:00")
    assert rig.events("session_started")[0].at == 1_749_981_600  # 10:00 UTC
    assert "2025-06-15T12:00:00" in rig.journal.stored["ocpp/sessions/CP1"]


async def test_14_a_long_queue_is_stale_to_its_end_but_a_slow_clock_is_not(rig):
    charger, power = await rig.by_hand(), {"measurand": POWER, "value": "7000"}
    for age_s in range(3600, 0, -300):
        await charger.meter(rig.stamp(-age_s), power)
        rig.clock.advance(4)
    assert rig.outlet().read_at is None
    for _ in range(3):
        rig.clock.advance(5)
        await charger.meter(rig.stamp(-3600), power)
    await soon(lambda: rig.outlet().read_at == rig.clock.monotonic())


@every_version
async def test_15_each_sample_is_read_in_its_own_unit(rig, version):
    await assert_an_hour_is_metered(rig, Quirk.POWER_IN_KW, version=version)


@every_version
async def test_15_kwh_labelled_as_wh_are_reported(rig, version):
    await rig.charging(Quirk.KWH_AS_WH, version=version)
    for _ in range(5):
        await rig.advance(900)
    (alarm,) = rig.events("alarm")
    assert "quirks.energy_scale" in alarm.text


@every_version
async def test_15_a_scale_mends_them(make_rig, version):
    rig = await make_rig(charger={"quirks": {"energy_scale": 1000}})
    await assert_an_hour_is_metered(rig, Quirk.KWH_AS_WH, version=version)


async def test_15_an_impossible_figure_is_reported_and_not_booked(rig):
    charger = await rig.by_hand()
    transaction = (await charger.start(rig.stamp()))["transactionId"]
    for register_wh in (1500, 4_294_967_295, 2000):
        await charger.meter(rig.stamp(), register_wh)
    await charger.stop(rig.stamp(), transaction, 4_294_967_295)
    assert (rig.events("session_ended")[0].energy_wh, rig.alarms()) == (1000, ["meter_disagrees"])


@every_version
@pytest.mark.parametrize("quirk", [Quirk.PHASE_POWERS_ONLY, Quirk.LINE_TO_NEUTRAL_LABELS])
async def test_16_power_is_the_total_or_the_sum_but_never_both(rig, version, quirk):
    await assert_an_hour_is_metered(rig, quirk, version=version)


@every_version
async def test_16_a_current_on_n_counts_for_a_one_phase_charger(make_rig, version):
    rig = await make_rig(charger={"phases": ["L2"]})
    await assert_an_hour_is_metered(rig, Quirk.CURRENT_ON_NEUTRAL, version=version, phases=1)


async def test_16_a_current_on_n_says_nothing_of_three_phases(rig):
    await rig.charging(Quirk.CURRENT_ON_NEUTRAL)
    await rig.advance(5)
    assert (rig.outlet().current_a, rig.outlet().power_kw) == (None, 4.14)


@pytest.mark.parametrize(
    ("sample", "import_wh"),
    [
        ({"value": "1.5", "unit": "kWh"}, 1500),
        ({"value": 15, "unitOfMeasure": {"unit": "kWh", "multiplier": -1}}, 1500),
        ({"value": " 1500.25 "}, 1500.25),
        ({"value": "NaN"}, None),
        ({"value": "1500", "format": "SignedData"}, None),
        ({"value": 1, "unitOfMeasure": {"multiplier": 400}}, None),
    ],
)
def test_15_a_sample_is_converted_or_left_out(sample, import_wh):
    reading = readings.read([{"sampledValue": [sample]}], Charger(id="CP1", spaces=["A01"]), 1)
    assert reading.import_wh == import_wh


@every_version
@pytest.mark.parametrize("quirk", [Quirk.REPEATS_BEGIN_READING, Quirk.SESSION_ENERGY])
async def test_17_energy_is_counted_from_the_right_reading(rig, version, quirk):
    await assert_an_hour_is_metered(rig, quirk, version=version)


async def test_17_a_step_backwards_is_never_booked(rig):
    charger, seen = await rig.by_hand(), []
    transaction = (await charger.start(rig.stamp()))["transactionId"]
    for register_wh in (0, 1400, 1300, 0, 200, 1600):
        await charger.meter(rig.stamp(), register_wh)
        seen.append(rig.outlet().energy_wh)
    await charger.stop(rig.stamp(), transaction, 1500)
    assert [*seen, rig.events("session_ended")[0].energy_wh] == [0, 400, 400, 400, 400, 600, 600]


@every_version
async def test_18_connector_0_is_no_space(rig, version):
    await assert_an_hour_is_metered(rig, Quirk.REPORTS_CONNECTOR_ZERO, version=version)
    assert list(rig.server.outlets()) == ["A01"]


@every_version
async def test_18_its_available_hides_no_fault(rig, version):
    sim = await rig.ready(Quirk.REPORTS_CONNECTOR_ZERO, version=version)
    sim.set_fault(True)
    await soon(lambda: rig.outlet().state == "fault")
    rig.server.reserve("A01", "anyone", 60)
    await soon(lambda: sim.heard[-1][0] == "ReserveNow")
    assert (rig.outlet().state, rig.alarms()) == ("fault", ["charger_fault"])


async def test_18_a_fault_of_the_whole_station_shows_on_its_connectors(rig):
    charger, states = await rig.by_hand(), []
    for connector, status in ((0, "Faulted"), (1, "Faulted"), (0, "Available"), (1, "Available")):
        await charger.call("StatusNotification", connectorId=connector, status=status)
        states.append(rig.outlet().state)
    assert states == ["fault", "fault", "fault", "available"]
