"""PJM's performance score (Manual 12, section 4.5.6). docs/regulation.md gives the sources."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from baylight.arrays import Floats

SAMPLE_S = 10
HOUR = 360
WINDOW = 30
"""Five minutes of samples: what is correlated at a time, and also the longest delay."""
FLAT = 0.01
"""A signal that varies by less than this share of its mean size is compared by its slope. The
manual names no figure."""


@dataclass(frozen=True, slots=True)
class Score:
    correlation: float
    delay: float
    precision: float

    @property
    def total(self) -> float:
        return (self.correlation + self.delay + self.precision) / 3


def performance_score(asked_kw: ArrayLike, given_kw: ArrayLike) -> Score | None:
    """Of up to an hour, sampled every 10 s. None if too little was asked to tell.

    The 10 s that PJM allows for the signal to travel are not taken off.
    """
    asked, given = np.asarray(asked_kw, float), np.asarray(given_kw, float)
    if len(asked) < 3 or not asked.any():
        return None
    size = np.abs(asked).mean()
    correlation, delay = _best_matches(asked / size, given / size)
    precision = max(0, 1 - np.abs(given - asked).mean() / size)
    return Score(float(correlation.mean()), float(delay.mean()), float(precision))


def _best_matches(asked: Floats, given: Floats) -> tuple[Floats, Floats]:
    """For each window of the signal, the two scores at the shift where their sum is greatest."""
    width = min(WINDOW, len(asked))
    signals, responses = (sliding_window_view(each, width) for each in (asked, given))
    signals, responses = (each - each.mean(axis=1, keepdims=True) for each in (signals, responses))
    signal_sd, response_sd = signals.std(axis=1), responses.std(axis=1)
    ramp = np.arange(width) - (width - 1) / 2
    signal_slope, response_slope = (each @ ramp / (ramp @ ramp) for each in (signals, responses))
    count = len(signals)
    correlation, delay = np.zeros(count), np.zeros(count)
    for shift in range(min(WINDOW + 1, count)):
        early, late = slice(count - shift), slice(shift, count)
        spread = signal_sd[early] * response_sd[late]
        pearson = (signals[early] * responses[late]).mean(axis=1) / np.maximum(spread, 1e-9)
        by_slope = 1 - np.abs(signal_slope[early] - response_slope[late])
        match = np.where(signal_sd[early] < FLAT, by_slope, pearson).clip(0, 1)
        # A response that is nothing like the signal has no delay to speak of.
        prompt = (1 - shift / WINDOW) * (match > 1e-6)
        better = np.flatnonzero(match + prompt > correlation[early] + delay[early])
        correlation[better], delay[better] = match[better], prompt[better]
    return correlation, delay
