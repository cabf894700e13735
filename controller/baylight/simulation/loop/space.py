"""Months in the life of one space: who parks there, and what its node reads."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from baylight.arrays import Floats, Ints
from baylight.simulation.loop import circuit, traffic
from baylight.simulation.loop.traffic import Knots, Stay
from baylight.simulation.loop.weather import DAY_S, HOUR_S, temperature_k

_FINE_S = 0.1
_QUIET_S = 60.0


@dataclass(frozen=True)
class Conditions:
    daily_swing_k: float = 20
    drift_ppm_per_k: float = 30
    noise_ppm: float = 15
    spike_share: float = 1e-4
    """Readings that are wildly off, as when a charger's contactor opens."""
    splash: float = 0.0015
    """The most that a neighbour's vehicle shows here, as a share of what it shows there."""
    coupling: float = 0.002
    channel: int = 0
    neighbour_channel: int = 2
    passes_per_hour: float = 1
    days_between_cuts: float = 30
    long_share: float = 0.01


@dataclass(frozen=True)
class History:
    stays: list[Stay]
    times_ms: Ints
    readings_millihz: Ints
    boots: list[int]
    """The readings that are the first after power came on."""


def draw_history(seed: int, stays: int, conditions: Conditions) -> History:
    """Readings come ten a second while anything moves, and one a minute while nothing does."""
    random = np.random.default_rng(seed)
    own = traffic.draw_stays(random, stays, conditions.long_share)
    end_s = own[-1].present_s[1] + HOUR_S
    neighbours = [_draw_neighbour(random, end_s) for _side in range(2)]
    passes = traffic.draw_passes(random, end_s, conditions.passes_per_hour)
    cuts = _draw_cuts(random, end_s, conditions.days_between_cuts)

    moves = [knots for stay in own for knots in (stay.arriving, stay.leaving)]
    near = [k for side in neighbours for stay in side for k in (stay.arriving, stay.leaving)]
    times_ms = _reading_times_ms(moves, near + passes, cuts, end_s)
    times_s = times_ms / 1000

    warmth = temperature_k(random, times_s, conditions.daily_swing_k)
    cold = -warmth * conditions.drift_ppm_per_k * 1e-6
    theirs = [traffic.fall(side, times_s) for side in neighbours]
    fall = traffic.fall(own, times_s) + cold + _passing(passes, times_s)
    for their_fall in theirs:
        fall += their_fall * conditions.splash * random.uniform(0.3, 1)

    own_hz = circuit.frequency_hz(random.uniform(95, 105), conditions.channel, fall)
    hz = own_hz.copy()
    for their_fall in theirs:
        loop_uh, phase = random.uniform(95, 105), random.uniform(0, 2 * np.pi, len(hz))
        their_hz = circuit.frequency_hz(loop_uh, conditions.neighbour_channel, their_fall + cold)
        hz += circuit.crosstalk_hz(own_hz, their_hz, conditions.coupling, phase)

    error = random.normal(0, conditions.noise_ppm * 1e-6, len(hz))
    spikes = random.random(len(hz)) < conditions.spike_share
    error[spikes] += random.normal(0, 0.01, spikes.sum())
    boots = np.searchsorted(times_s, [0, *(end for _, end in cuts)])
    readings = (hz * (1 + error / 2) * 1000).astype(np.int64)
    return History(own, times_ms, readings, sorted({int(b) for b in boots if b < len(hz)}))


def _draw_neighbour(random: np.random.Generator, end_s: float) -> list[Stay]:
    stays = traffic.draw_stays(random, int(end_s / (3 * HOUR_S)) + 10, long_share=0)
    return [stay for stay in stays if stay.present_s[0] < end_s]


def _draw_cuts(random: np.random.Generator, end_s: float, days: float) -> list[tuple[float, float]]:
    """From a blink to eight hours. Vehicles come and go during them."""
    starts_s = random.uniform(60, end_s, random.poisson(end_s / (days * DAY_S)))
    return [(s, s + np.exp(random.uniform(0, np.log(8 * HOUR_S)))) for s in starts_s]


def _passing(passes: list[Knots], times_s: Floats) -> Floats:
    fall = np.zeros_like(times_s)
    for knots in passes:
        at_s, values = zip(*knots, strict=True)
        span = slice(*np.searchsorted(times_s, [at_s[0], at_s[-1]]))
        fall[span] += np.interp(times_s[span], at_s, values)
    return fall


def _reading_times_ms(
    moves: list[Knots], nearby: list[Knots], cuts: list[tuple[float, float]], end_s: float
) -> Ints:
    busy = [
        (start_s, stop_s)
        for knots in moves + nearby
        for (start_s, before), (stop_s, after) in pairwise(knots)
        if before != after
    ]
    boots_s = [0.0, *(end for _, end in cuts)]
    busy += [(boot_s, boot_s + 3) for boot_s in boots_s]
    parts = [np.arange(0, end_s, _QUIET_S)]
    parts += [np.arange(start_s - 3 * _FINE_S, stop_s + 3, _FINE_S) for start_s, stop_s in busy]
    parts += [np.arange(knots[0][0], knots[-1][0] + 30, 1.0) for knots in moves]
    ticks = np.unique(np.round(np.concatenate(parts) / _FINE_S).astype(np.int64))
    times_s = ticks * _FINE_S
    powered = (times_s >= 0) & (times_s < end_s)
    for start_s, stop_s in cuts:
        powered &= (times_s < start_s) | (times_s >= stop_s)
    return ticks[powered] * round(_FINE_S * 1000)
