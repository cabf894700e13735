"""The temperature of a loop under an open-air lot."""

import numpy as np

from baylight.arrays import Floats

HOUR_S = 3600.0
DAY_S = 24 * HOUR_S


def temperature_k(random: np.random.Generator, times_s: Floats, daily_swing_k: float) -> Floats:
    """Above the year's mean: the season, the day, spells of weather, and sudden showers."""
    end_s = times_s[-1]
    day_phase, year_phase = random.uniform(0, 2 * np.pi, 2)
    day = daily_swing_k / 2 * np.sin(2 * np.pi * times_s / DAY_S + day_phase)
    season = 12 * np.sin(2 * np.pi * times_s / (365 * DAY_S) + year_phase)

    spell_times_s = np.arange(0, end_s + 3 * DAY_S, 3 * DAY_S)
    spells = np.interp(times_s, spell_times_s, random.normal(0, 4, len(spell_times_s)))

    showers = np.zeros_like(times_s)
    for start_s in random.uniform(0, end_s, random.poisson(end_s / (4 * DAY_S))):
        knots_s = start_s + np.array([0, 600, 3 * HOUR_S])
        span = slice(*np.searchsorted(times_s, knots_s[[0, -1]]))
        showers[span] += np.interp(times_s[span], knots_s, [0, -random.uniform(3, 12), 0])
    total: Floats = day + season + spells + showers
    return total
