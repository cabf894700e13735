import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from baylight_node.detector import FAULT, OCCUPIED, UNKNOWN, VACANT, tank
from tests.support.loop import EMPTY_MILLIHZ, Bench, millihz

MINUTE_MS = 60_000


def test_a_new_node_is_not_vacant_until_its_loop_has_held_still():
    bench = Bench()
    assert set(bench.ramp(3, 0, 10)) == {UNKNOWN}
    assert bench.hold(0)[-1] == VACANT
    assert bench.detector.frequency_hz == pytest.approx(EMPTY_MILLIHZ / 1000)


@pytest.mark.parametrize(
    ("settings", "fall_percent", "state"),
    [
        ({}, 0.019, VACANT),
        ({}, 0.021, OCCUPIED),
        ({"threshold_percent": 0.5}, 0.49, VACANT),
        ({"threshold_percent": 0.5}, 0.51, OCCUPIED),
    ],
)
def test_the_threshold_is_a_share_of_the_inductance(settings, fall_percent, state):
    bench = Bench(**settings)
    bench.hold(0)
    assert bench.hold(fall_percent)[-1] == state


@pytest.mark.parametrize("debounce_ms", [300, 1000, 4000])
def test_arriving_takes_the_debounce_and_leaving_twice_that(debounce_ms):
    bench = Bench(debounce_ms=debounce_ms)
    bench.hold(0, 15)
    # The median of three costs one reading.
    assert bench.hold(3, 15).index(OCCUPIED) == debounce_ms // 100 + 1
    assert bench.hold(0, 15).index(VACANT) == 2 * debounce_ms // 100 + 1


def test_a_car_that_cuts_the_corner_and_a_spike_change_nothing(bench):
    assert set(bench.hold(1, 0.8) + bench.hold(0) + bench.feed([0]) + bench.hold(0)) == {VACANT}


def test_between_hold_and_threshold_the_state_stays_as_it_was(bench):
    assert set(bench.hold(0.015, 3) + bench.hold(0)) == {VACANT}
    bench.hold(0.03)
    assert set(bench.hold(0.015, 60)) == {OCCUPIED}


def test_a_high_truck_is_held_though_only_its_axle_crossed_the_threshold(bench):
    bench.hold(1, 0.5)
    assert bench.hold(0.015)[-1] == OCCUPIED
    assert set(bench.hold(0.015, 86_400, MINUTE_MS)) == {OCCUPIED}
    bench.hold(1, 0.5)
    assert bench.hold(0)[-1] == VACANT


def test_a_neighbour_that_leaves_does_not_release_a_faint_truck(bench):
    bench.hold(1, 0.5)
    bench.hold(0.017, 60)
    bench.hold(0.026, 600, 1000)
    assert set(bench.hold(0.017, 600, 1000)) == {OCCUPIED}


def test_a_car_that_rolls_in_over_a_minute_is_not_taken_for_drift(bench):
    assert bench.ramp(0, 1.5, 60)[-1] == OCCUPIED


def test_a_short_stay_ends_though_the_cars_signal_crept(bench):
    bench.hold(1.6, 30)
    bench.ramp(1.6, 1.58, 1200, 1000)
    bench.ramp(1.58, 1.6, 1200, 1000)
    assert bench.hold(0.02)[-1] == VACANT


@pytest.mark.parametrize(("load_percent", "state"), [(0, VACANT), (0.03, OCCUPIED), (3, OCCUPIED)])
def test_two_weeks_of_weather_neither_fill_a_space_nor_tune_out_a_vehicle(
    bench, load_percent, state
):
    bench.hold(load_percent, 30)
    minutes = range(14 * 1440)
    weather = [0.05 * math.sin(2 * math.pi * m / 1440) - 0.1 * m / len(minutes) for m in minutes]
    falls = [load_percent + cold * (1 - load_percent / 100) for cold in weather]
    assert set(bench.feed(map(millihz, falls), MINUTE_MS)) == {state}
    assert bench.hold(weather[-1])[-1] == VACANT
    assert bench.hold(weather[-1] + 0.03)[-1] == OCCUPIED


def test_a_node_calibrated_under_a_car_is_right_once_that_car_has_left():
    bench = Bench()
    bench.hold(3)
    assert bench.hold(0)[-1] == VACANT
    assert bench.hold(0.03)[-1] == OCCUPIED
    bench.hold(0)
    bench.cut_power()
    assert VACANT not in bench.hold(3)


def test_recalibrating_takes_the_space_to_be_empty_and_is_remembered(bench):
    bench.hold(2)
    bench.detector.recalibrate()
    assert bench.detector.state == UNKNOWN
    assert bench.hold(2)[-1] == VACANT
    bench.cut_power()
    assert bench.hold(2)[-1] == VACANT


@pytest.mark.parametrize(
    ("reading", "fault"),
    [
        (0, "open"),
        (50_000, "open"),
        (tank.frequency_millihz(1, 0), "short"),
        (millihz(35), "short"),
        (millihz(-35), "range"),
    ],
)
@pytest.mark.parametrize(("load_percent", "state"), [(0, VACANT), (3, OCCUPIED)])
def test_a_damaged_loop_is_a_fault_until_it_is_mended(bench, reading, fault, load_percent, state):
    assert bench.feed([reading] * 30).index(FAULT) == 11
    assert bench.detector.fault == fault
    assert set(bench.hold(load_percent, 10)) <= {FAULT, UNKNOWN, state}
    assert (bench.detector.state, bench.detector.fault) == (state, None)


def test_a_node_never_calibrates_on_a_broken_loop():
    bench = Bench()
    assert bench.feed([0] * 50)[-1] == FAULT
    assert bench.flash is None


def test_a_loop_that_will_not_hold_still_is_a_fault(bench):
    swinging = [millihz(0.05 * math.sin(n / 3)) for n in range(1300)]
    assert bench.feed(swinging)[-1] == FAULT
    assert bench.detector.fault == "unstable"


def test_a_loop_that_flickers_between_a_car_and_a_break_is_not_vacant(bench):
    assert VACANT not in bench.feed(([0] * 4 + [millihz(3)] * 4) * 10)[11:]


@given(st.lists(st.tuples(st.integers(0, 2**30), st.integers(1, 40), st.integers(0, 9000))))
def test_no_run_of_readings_crashes_it_or_outlives_a_recalibration(runs):
    bench = Bench()
    for reading, count, step_ms in runs:
        bench.feed([reading] * count, step_ms)
        assert (bench.detector.fault is not None) == (bench.detector.state == FAULT)
    bench.detector.recalibrate()
    assert bench.hold(0, 10)[-1] == VACANT
    assert bench.hold(0.03)[-1] == OCCUPIED


@given(st.integers(30, 1500), st.integers(0, 3), st.integers(-3000, 100_000))
def test_the_tanks_conversions_undo_each_other(loop_uh, channel, load_ppm):
    loaded = tank.frequency_millihz(loop_uh, channel)
    resonant_uh = 1e15 / (math.tau * loaded / 1000) ** 2 / tank.CHANNEL_NF[channel]
    assert resonant_uh - tank.BALLAST_UH == pytest.approx(loop_uh, rel=1e-5)
    assert tank.shift_ppm(loaded, tank.without(loaded, load_ppm)) == pytest.approx(load_ppm, abs=1)
