"""The dual decomposition for an operator that sees plans and never a vehicle's options.

The paper's primal recovery reads the vehicles' windows. Here prices do that work too: each vehicle
gets its own, which count where the others are, and the operator takes the offers that still help.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from baylight.arrays import Flags, Floats, Ints
from baylight.optimizers.answer import Stopwatch
from baylight.optimizers.errors import Infeasible
from baylight.optimizers.parking.crowding import Crowding, first_stiffness, strict_price
from baylight.optimizers.parking.operator import Operator, whole_bound
from baylight.optimizers.parking.problem import Problem
from baylight.optimizers.parking.search import PROMISED_GAP
from baylight.optimizers.parking.vehicles import NOWHERE

_COMMON_ROUNDS = 20
_PERSONAL_ROUNDS = 60
_STIFFENING = 1.1
_MOST_STRICT_ROUNDS = 100


@dataclass(frozen=True)
class Offer:
    """A vehicle that has no usable option offers the facility NOWHERE and no slots."""

    facility: int
    slots: Flags


Fleet = Callable[[Sequence[Floats]], list[Offer]]
"""Prices for each vehicle in; the best stay of each at its prices out."""


def bargain(lots: Problem, count: int, fleet: Fleet, watch: Stopwatch) -> tuple[list[Offer], float]:
    """Stays that obey (12), and a bound. Only the capacity and demand of `lots` are read."""
    book, operator = _Book(lots, count, fleet), Operator(lots.capacity, lots.demand)
    for _ in range(_COMMON_ROUNDS):
        book.hold(book.ask_all(operator.prices))
        operator.update(book.load, book.worth)
        if book.is_done or watch.expired:
            break

    fee, reward = np.maximum(operator.prices, 0), np.maximum(-operator.prices, 0)
    crowding = Crowding(lots, fee, reward, first_stiffness(book.load))
    for number in range(_PERSONAL_ROUNDS):
        if book.is_done or watch.expired:
            break
        book.haggle(crowding.price)
        crowding.update(book.load, _STIFFENING)
        if number % 4 == 3:
            book.ask_all(crowding.fee - crowding.reward)
    strict = partial(strict_price, lots)
    for _ in range(_MOST_STRICT_ROUNDS):
        if book.is_done or (book.best is not None and watch.expired) or not book.haggle(strict):
            break
    if book.best is None:
        raise book.failure()
    return book.best, book.bound


class _Book:
    """Every offer so far, the one held for each vehicle, the best plan and the best bound."""

    def __init__(self, lots: Problem, count: int, fleet: Fleet) -> None:
        self._lots, self._fleet = lots, fleet
        self._known: list[dict[tuple[int, bytes], Offer]] = [{} for _ in range(count)]
        self._held: list[Offer] = []
        self._best_slots = -1
        self.load = np.zeros(lots.capacity.shape, np.int64)
        self.best: list[Offer] | None = None
        self.bound = float(lots.capacity.sum())
        self.worth = 0.0

    @property
    def is_done(self) -> bool:
        return self.bound < 0 or 0 <= self.bound <= self._best_slots * (1 + PROMISED_GAP)

    def ask_all(self, prices: Floats) -> list[Offer]:
        """When all answer the same prices, their answers bound the optimum through (14)."""
        offers = self._ask([prices] * len(self._known))
        self.worth = float(((1 - prices) * self._load_of(offers)).sum())
        rent = prices * np.where(prices > 0, self._lots.capacity, self._lots.demand)
        self.bound = min(self.bound, whole_bound(self.worth + float(rent.sum())))
        return offers

    def hold(self, offers: list[Offer]) -> None:
        self._held, self.load = offers, self._load_of(offers)
        slots = int(self.load.sum())
        if slots > self._best_slots and not self._faults().any():
            self.best, self._best_slots = list(offers), slots

    def haggle(self, price_given: Callable[[Ints], Floats]) -> bool:
        """One round at personal prices. Vehicles then move in turn. False if none does."""
        self._ask([price_given(self.load - self._load_of([own])) for own in self._held])
        moved = False
        for vehicle, own in enumerate(self._held):
            if own.facility == NOWHERE:
                continue
            self.load[own.facility] -= own.slots
            offers = [own, *self._known[vehicle].values()]
            gain = 1 - price_given(self.load)[[offer.facility for offer in offers]]
            worth = (gain * [offer.slots for offer in offers]).sum(axis=1)
            if worth.max() > worth[0] + 1e-7:
                own = self._held[vehicle] = offers[worth.argmax()]
                moved = True
            self.load[own.facility] += own.slots
        self.hold(self._held)
        return moved

    def failure(self) -> Infeasible:
        facility, slot = np.argwhere(self._faults())[0]
        lots, verdict = self._lots, "exists" if self.bound < 0 else "was found"
        return Infeasible(
            f"No plan within every capacity and demand (12) {verdict}. In the last one, "
            f"{lots.facilities[facility]!r} holds {self.load[facility, slot]} in slot {slot}, and "
            f"needs from {lots.demand[facility, slot]} to {lots.capacity[facility, slot]}."
        )

    def _ask(self, prices: list[Floats]) -> list[Offer]:
        offers = self._fleet(prices)
        for known, offer in zip(self._known, offers, strict=True):
            if offer.facility != NOWHERE:
                known[offer.facility, offer.slots.tobytes()] = offer
        return offers

    def _load_of(self, offers: Sequence[Offer]) -> Ints:
        load = np.zeros_like(self.load)
        for offer in offers:
            if offer.facility != NOWHERE:
                load[offer.facility] += offer.slots
        return load

    def _faults(self) -> Flags:
        return (self.load > self._lots.capacity) | (self.load < self._lots.demand)
