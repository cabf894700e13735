"""The control centre's side of the decomposition. It knows nothing of any vehicle."""

import math

import numpy as np

from baylight.arrays import Floats, Ints

# Section VI-A of the paper.
FIRST_STEP = 0.01
STEP_GROWTH, STEP_CUT, STEP_DECAY = 1.1, 0.1, 1e-3


class Operator:
    def __init__(self, capacity: Ints, demand: Ints) -> None:
        self._capacity, self._demand = capacity, demand
        self._fee = np.zeros(capacity.shape)
        self._reward = np.zeros(capacity.shape)
        self._step = FIRST_STEP
        self._last_worth: float | None = None
        self.iteration = 0
        self.bound = math.inf
        """The least value of (14) so far. It is proven only if no worth was out of date."""

    @property
    def prices(self) -> Floats:
        """The fee for a space, less the reward for meeting demand: a row a facility."""
        return self._fee - self._reward

    def update(self, load: Ints, worth: float) -> None:
        """Take in the vehicles' answer to `prices`: where they park, and their total worth."""
        rent = (self._fee * self._capacity - self._reward * self._demand).sum()
        self.bound = min(self.bound, worth + float(rent))
        self.iteration += 1
        if self._last_worth is not None:
            self._step *= STEP_GROWTH if worth < self._last_worth else STEP_CUT
        ceiling = FIRST_STEP * (1 - STEP_DECAY) ** self.iteration
        # A reward raises the vehicles' worth, so the rule as printed cuts the step to nothing
        # while demand is unmet. A floor keeps the prices moving.
        self._step = min(max(self._step, ceiling * STEP_CUT), ceiling)
        self._last_worth = worth
        self._fee = np.maximum(0, self._fee - self._step * (self._capacity - load))  # (17)
        self._reward = np.maximum(0, self._reward - self._step * (load - self._demand))  # (18)


def whole_bound(bound: float) -> float:
    """Slots are whole, so a bound may be rounded down, after allowing for rounding errors."""
    return math.floor(bound + 1e-6 + 1e-9 * abs(bound)) if math.isfinite(bound) else bound
