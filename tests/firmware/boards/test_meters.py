import random

import numpy as np
import pytest

from baylight.simulation.loop.space import Conditions
from baylight_node.detector import tank
from tests.support.chip import Chip


def readings(chip, board, duration_s, jitter=None):
    """Polled as the node does. The clocks wrap within the first second."""
    jitter, found = jitter or random.Random(0), []
    for _ in range(round(duration_s * 50)):
        chip.wait_us(jitter.uniform(19_000, 22_000))
        found.append(board.read_loop())
    return [reading for reading in found if reading is not None]


@pytest.mark.parametrize(("loop_uh", "channel"), [(1500, 3), (100, 0), (30, 0), (0, 0)])
def test_every_loop_is_measured_several_times_a_second(chip, plug_in, loop_uh, channel):
    millihz = tank.frequency_millihz(loop_uh, channel)
    chip.loop_hz = millihz / 1000
    found = readings(chip, plug_in(chip)(), 3)
    assert 15 <= len(found) <= 31
    assert np.median(found) == pytest.approx(millihz, rel=2e-5)


def test_a_pico_2_runs_faster_and_reads_the_same(plug_in):
    chip = Chip("pico")
    chip.clock_hz = 150_000_000
    assert readings(chip, plug_in(chip)(), 1)[-1] == pytest.approx(60_694_000, abs=100)


def test_a_stopped_oscillator_reads_zero_until_it_starts_again(chip, plug_in):
    board = plug_in(chip)()
    readings(chip, board, 1)
    chip.loop_hz = 0
    assert readings(chip, board, 0.5)[-1] == 0
    assert readings(chip, board, 1)[:8] == [0] * 8
    chip.loop_hz = 60_694
    assert readings(chip, board, 0.6)[-1] == pytest.approx(60_694_000, rel=3e-5)


def test_a_node_that_was_busy_for_seconds_reads_no_false_value(chip, plug_in):
    board = plug_in(chip)()
    readings(chip, board, 1)
    chip.stall_us(6e6)
    found = readings(chip, board, 1)
    assert len(found) >= 5
    assert found == pytest.approx([60_694_000] * len(found), rel=3e-5)


@pytest.mark.parametrize("call_us", [4, 12, 30, 80])
def test_counting_on_an_esp32_is_about_as_quiet_as_the_loop_model_assumes(plug_in, call_us):
    chance = random.Random(call_us)
    chip = Chip("esp32")
    # One call in fifty is interrupted by the radio.
    chip.call_us = lambda: (
        call_us * chance.uniform(0.95, 1.05) + (chance.random() < 0.02) * chance.uniform(20, 500)
    )
    found = readings(chip, plug_in(chip)(), 30, chance)
    errors_ppm = [tank.shift_ppm(reading, 60_694_000) for reading in found]
    assert np.sqrt(np.mean(np.square(errors_ppm))) < 1.3 * Conditions.noise_ppm
