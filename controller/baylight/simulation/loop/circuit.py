"""From a loop's inductance to its oscillator's frequency, with a neighbour's pulling on it."""

import numpy as np

from baylight.arrays import Floats
from baylight_node.detector.tank import BALLAST_UH, CHANNEL_NF, GATE_MS


def frequency_hz(loop_uh: float, channel: int, fall: Floats) -> Floats:
    """`fall` is the share of the loop's own inductance that metal and cold have taken away."""
    henries = (loop_uh * (1 - fall) + BALLAST_UH) * 1e-6
    return 1 / (2 * np.pi * np.sqrt(henries * CHANNEL_NF[channel] * 1e-9))


def crosstalk_hz(own_hz: Floats, other_hz: Floats, coupling: float, phase: Floats) -> Floats:
    """What a neighbour adds to a reading, by Adler's equation for injection locking.

    Within the lock range the oscillator takes the neighbour's frequency. Outside it, it is pulled
    towards it and beats with it, and a gate averages away all but the last part of a beat.
    """
    lock_hz = coupling * own_hz / 2
    apart_hz = other_hz - own_hz
    beat_hz = np.sqrt(np.maximum(apart_hz**2 - lock_hz**2, 0))
    ripple_hz = np.minimum(lock_hz / np.maximum(np.pi * beat_hz * GATE_MS / 1000, 1), beat_hz)
    pulled_hz: Floats = apart_hz - np.sign(apart_hz) * beat_hz + ripple_hz * np.sin(phase)
    return pulled_hz
