"""The oscillator's tuned circuit. Frequencies are whole millihertz, which fit a small int."""

import math

# What the loop resonates with on each channel, and the inductor in series with it: see hardware/.
CHANNEL_NF = (68.75, 90.75, 115.75, 137.75)
BALLAST_UH = 10

MIN_LOOP_UH = 30
MAX_LOOP_UH = 1500

GATE_MS = 100
"""How long a board measures for one reading."""


def frequency_millihz(loop_uh: float, channel: int) -> int:
    return int(1e9 / (2 * math.pi * math.sqrt((loop_uh + BALLAST_UH) * CHANNEL_NF[channel] / 1e3)))


def shift_ppm(millihz: int, empty_millihz: int) -> float:
    """The fall in inductance, 1 - (empty / f)², in a form that keeps a 32-bit float's digits."""
    rise = (millihz - empty_millihz) / millihz
    return rise * (2 - rise) * 1e6


def without(millihz: int, load_ppm: float) -> int:
    """The frequency once a load is taken off the loop: the inverse of `shift_ppm`."""
    load = load_ppm / 1e6
    return millihz - round(millihz * load / (1 + math.sqrt(1 - load)))
