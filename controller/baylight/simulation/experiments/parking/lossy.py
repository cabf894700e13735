"""Vehicles whose messages go missing, as in the paper's fourth test."""

import numpy as np

from baylight.arrays import Floats
from baylight.optimizers.parking.problem import Problem
from baylight.optimizers.parking.vehicles import Plans, respond


class LossyVehicles:
    """Each side works with the last that it heard from the other."""

    def __init__(self, problem: Problem, loss: float, seed: int) -> None:
        self._problem, self._loss, self._random = problem, loss, np.random.default_rng(seed)
        self._made = respond(problem, np.zeros(problem.capacity.shape))
        self._heard = Plans.empty(problem), np.zeros(len(problem.vehicles))

    def __call__(self, prices: Floats) -> tuple[Plans, Floats]:
        self._pass_on(respond(self._problem, prices), self._made)
        self._pass_on(self._made, self._heard)
        return self._heard

    def _pass_on(self, sent: tuple[Plans, Floats], held: tuple[Plans, Floats]) -> None:
        arrived = self._random.random(len(self._problem.vehicles)) >= self._loss
        sources, targets = ((*vars(plans).values(), worth) for plans, worth in (sent, held))
        for source, target in zip(sources, targets, strict=True):
            target[arrived] = source[arrived]
