"""Which sets of cars can all be fulfilled, as rows found from minimum cuts.

Take any set of slots. What a car cannot get outside it, it must get inside it, and the sum of this
over the chosen cars must fit in those slots' limits. Cars can be fulfilled together exactly when
that holds for every set. A handful of sets decide it, and a flow that falls short names one.
"""

import numpy as np

from baylight.arrays import Flags, Floats
from baylight.optimizers.charging.day import SLACK_KWH, Day
from baylight.optimizers.charging.flow import Flow


class Cuts:
    """The rows found so far: `weights @ chosen <= limits`."""

    def __init__(self, day: Day) -> None:
        self.weights: Floats = np.zeros((0, len(day.need_kwh)))
        self.limits: Floats = np.zeros(0)
        self._day = day
        self._known: set[bytes] = set()

    def learn(self, flow: Flow, chosen: Flags | Floats) -> bool:
        """Add the rows that the flow shows `chosen` to break. False if none of them is new."""
        slots, _ = flow.bottleneck()
        # A day often has several crowded spells. A row for each saves rounds.
        spell = np.cumsum(np.diff(slots, prepend=False)) * slots
        spells = [spell == number for number in np.unique(spell[slots])]
        before = len(self.limits)
        for inside in (slots, *spells):
            if inside.tobytes() in self._known:
                continue
            outside_kwh = self._day.most_kwh.sum(axis=0, where=~inside[:, None])
            weights = np.maximum(self._day.need_kwh - outside_kwh, 0)
            limit = self._day.limit_kwh[inside].sum() + SLACK_KWH
            if weights @ chosen > limit:
                self._known.add(inside.tobytes())
                self._add(weights, limit)
        return len(self.limits) > before

    def forbid(self, cars: Flags) -> None:
        """Rule out having all of these, for a set that passes its row only by rounding."""
        self._add(cars.astype(float), float(cars.sum()) - 1)

    def _add(self, weights: Floats, limit: float) -> None:
        self.weights = np.vstack([self.weights, weights])
        self.limits = np.append(self.limits, limit)
