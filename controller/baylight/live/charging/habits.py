"""When a car will really leave and what it really needs, judged by past sessions like it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from baylight.arrays import Floats
from baylight.live.charging.cars import PastSession, PluggedCar
from baylight.live.charging.history import History, Sessions, is_weekend
from baylight.live.charging.periods import HOUR_S
from baylight_gateway.site.charging import Charging

OUTCOMES = 40
FEWEST_SESSIONS = 10
RECENT_SESSIONS = 500
DOUBT = 0.05
"""The weight spread over all the outcomes, so that one close match is never taken as certain."""
PUNCTUAL_H = 0.25


@dataclass(frozen=True, eq=False)
class Outcomes:
    """Ways in which sessions may go: a row for each car, whose chances add up to 1."""

    leave_at: Floats
    left_kwh: Floats
    """What the car still needs."""
    chance: Floats

    def mean(self, values: Floats) -> Floats:
        return np.asarray((values * self.chance).sum(axis=1))

    def median(self, values: Floats) -> Floats:
        order = np.argsort(values, axis=1)
        rows = np.arange(len(values))
        middle = (self.chance[rows[:, None], order].cumsum(axis=1) >= 0.5).argmax(axis=1)
        return np.asarray(values[rows, order[rows, middle]])


class Habits:
    def __init__(self, history: History, settings: Charging) -> None:
        self._history = history
        self._settings = settings
        self._guesses: dict[tuple[object, ...], Floats] = {}

    def outcomes(self, now: float, cars: Sequence[PluggedCar]) -> Outcomes:
        """Given that each car is still here, and still wants more."""
        guesses: dict[tuple[object, ...], Floats] = {}
        for car in cars:
            key = (car.session, car.driver, car.leave_at, car.need_kwh)
            guesses[key] = self._guesses[key] if key in self._guesses else self._guess(car)
        self._guesses = guesses
        stacked = np.array([*guesses.values()]).reshape(len(cars), 3, OUTCOMES)
        leave_at, need_kwh, chance = stacked.transpose(1, 0, 2)
        left_kwh = need_kwh - np.array([car.delivered_kwh for car in cars])[:, None]
        # An outcome that is just overtaken fades, since its like would have been a little later.
        chance = chance * _fading((leave_at - now) / (0.3 * HOUR_S)) * _fading(left_kwh / 0.7)
        return Outcomes(
            np.where(leave_at > now, leave_at, now + HOUR_S / 2),
            np.where(left_kwh > 0, left_kwh, 1.0),
            chance / chance.sum(axis=1, keepdims=True),
        )

    def punctual_share(self) -> float:
        """Of the drivers who lately stated a departure. With few of them, their word is taken."""
        recent = self._history.sessions[-RECENT_SESSIONS:]
        late_h = recent["stay_h"] - recent["stated_stay_h"]
        late_h = late_h[~np.isnan(late_h)]
        return 1 - float((np.abs(late_h) > PUNCTUAL_H).sum()) / (len(late_h) + FEWEST_SESSIONS)

    def due_kwh(self, car: PluggedCar, by: float) -> float:
        """What the car would have by then, if its likely need were spread over its likely stay."""
        leave_at, need_kwh, weight = self._guess(car)
        late_s, need = np.average([np.maximum(leave_at - by, 0), need_kwh], axis=1, weights=weight)
        stay_s = max(by - car.arrived_at, 1)
        return float(need * stay_s / (stay_s + late_s))

    def least_left_kwh(self, cars: Sequence[PluggedCar]) -> Floats:
        """What each would still need if its driver overstated as much as one in ten lately did."""
        recent = self._history.sessions[-RECENT_SESSIONS:]
        shares = recent["need_kwh"] / recent["stated_kwh"]
        shares = np.sort(shares[~np.isnan(shares)])
        share = min(shares[len(shares) // 10], 1) if len(shares) >= FEWEST_SESSIONS else 1
        return np.array([(car.need_kwh or 0) * share - car.delivered_kwh for car in cars])

    def _guess(self, car: PluggedCar) -> Floats:
        """Rows of departures, whole needs and weights."""
        at = car.arrived_at
        session = PastSession(at, at, 0, car.driver, car.space, car.leave_at, car.need_kwh)
        this, past = self._history.columns([session]), self._history.sessions
        if len(past) < FEWEST_SESSIONS:
            stay_h, need_kwh, weight = self._without_history(this)
        else:
            stay_h, need_kwh, weight = _from_history(this, past)
        return np.array([at + stay_h * HOUR_S, need_kwh, weight])

    def _without_history(self, this: Sessions) -> tuple[Floats, Floats, Floats]:
        """A driver's word is taken. Without it, anything from half to twice the default."""
        spread = np.geomspace(0.5, 2, OUTCOMES)
        shuffled = spread[np.arange(OUTCOMES) * 17 % OUTCOMES]
        return (
            _or(this["stated_stay_h"], self._settings.default_stay_hours * spread),
            _or(this["stated_kwh"], self._settings.default_need_kwh * shuffled),
            np.ones(OUTCOMES),
        )


def _from_history(this: Sessions, past: Sessions) -> tuple[Floats, Floats, Floats]:
    unlike = _unlikeness(this, past)
    nearest = np.argpartition(unlike, min(OUTCOMES, len(past)) - 1)[:OUTCOMES]
    nearest = np.resize(nearest, OUTCOMES)
    like = past[nearest]
    weight = np.exp(unlike.min() - unlike[nearest])

    # Some keep to a length of stay and some to a time of leaving, so go half way between.
    stay_h = like["stay_h"] + _later_h(this, like) / 2
    # Those who left when they said they would are evidence that this driver will, too.
    late_h = like["stay_h"] - like["stated_stay_h"]
    as_stated_h = this["stated_stay_h"] + np.where(np.abs(late_h) > PUNCTUAL_H, np.nan, late_h)
    stay_h = _or(
        as_stated_h, np.where(np.isnan(late_h), _or(this["stated_stay_h"], stay_h), stay_h)
    )
    share_taken = _or(like["need_kwh"] / like["stated_kwh"], np.ones(1))
    need_kwh = _or(this["stated_kwh"] * share_taken, like["need_kwh"])
    return np.maximum(stay_h, 1 / 60), need_kwh, weight / weight.sum() + DOUBT / OUTCOMES


def _unlikeness(this: Sessions, past: Sessions) -> Floats:
    """Each unit makes a past session count e times less. The weights are rounded from those that
    made stays and needs in the JPL log likeliest, on every other weekday from 20 May 2019.
    """
    stay_h = np.abs(past["stated_stay_h"] - this["stated_stay_h"])
    need = np.abs(np.log(past["stated_kwh"] / this["stated_kwh"]))
    later_h, days_ago = _later_h(this, past), np.abs(this["day"] - past["day"])
    leave_h = np.abs(past["stated_stay_h"] + later_h - this["stated_stay_h"])
    # A driver's app remembers the last answers, so the very same figures point to the same
    # driver even where no card is read.
    stated = _or(0.8 * stay_h**0.5 + 1.4 * (stay_h > 0.025) + 0.4 * leave_h**0.5, np.zeros(1))
    stated += _or(2.5 * need**0.5 + 1.5 * (need > 1e-4), np.zeros(1))
    for column in ("stated_stay_h", "stated_kwh"):
        stated += 8 * (np.isnan(past[column]) != np.isnan(this[column]))
    return np.asarray(
        stated
        + 5 * ((past["driver"] != this["driver"]) & (this["driver"] != 0))
        + 1.0 * (past["space"] != this["space"])
        + 1.5 * (is_weekend(past["day"]) != is_weekend(this["day"]))
        + 0.5 * (days_ago % 7 != 0)
        + 0.7 * np.abs(later_h)
        + 0.5 * np.abs(later_h) ** 0.5
        + days_ago / 90
    )


def _later_h(this: Sessions, past: Sessions) -> Floats:
    """How much later in the day each past session began."""
    return np.asarray((past["clock_h"] - this["clock_h"] + 12) % 24 - 12)


def _or(values: Floats, otherwise: Floats) -> Floats:
    return np.where(np.isnan(values), otherwise, values)


def _fading(ahead: Floats) -> Floats:
    return np.where(ahead > 0, 1, np.exp(np.minimum(ahead, 0)) / 2 + 1e-3)
