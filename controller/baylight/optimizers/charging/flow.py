"""A maximum flow of energy between cars and slots, for many cars and few slots.

A path here runs through slots alone. One hop moves energy from one slot to another for all the
cars that can make that move, as one array operation. So the number of paths depends on the slots,
and the work for each grows in step with the cars.
"""

import numpy as np

from baylight.arrays import Flags, Floats, Indices

# Less than this is rounding, and no capacity.
_DUST_KWH = 1e-10


class Flow:
    """No later step lowers what a car gets in all, or what a slot gives in all."""

    def __init__(self, most_kwh: Floats, limit_kwh: Floats) -> None:
        self.energy_kwh = np.zeros_like(most_kwh)
        self.wanted_kwh = np.zeros(most_kwh.shape[1])
        self._most_kwh = most_kwh
        self._left_kwh = limit_kwh.copy()
        self._draws = np.zeros(most_kwh.shape, bool)
        self._can_rise = most_kwh > _DUST_KWH

    def serve(self, wanted_kwh: Floats, slots: Indices) -> None:
        """Give cars up to this much more, taking all that can be had from each slot in turn.

        Afterwards `wanted_kwh` holds what could not be given.
        """
        self.wanted_kwh = wanted_kwh.copy()
        slots = slots[self._left_kwh[slots] > _DUST_KWH]
        ahead_kwh = self._spare_kwh(slots).sum(axis=0)
        # Slots found to be out of reach of every wanting car stay so until more is wanted.
        closed = np.zeros(len(self._left_kwh), bool)
        for slot in slots.tolist():
            if closed[slot]:
                continue
            ahead_kwh -= self._spare_kwh(slot)
            self._give_directly(slot, ahead_kwh)
            while self._left_kwh[slot] > _DUST_KWH and (layers := self._layers(slot, closed)):
                self._push(self._widest_path(layers))

    def bottleneck(self) -> tuple[Flags, Flags]:
        """The smallest minimum cut: the full slots that hold cars back, and the cars that vie."""
        cars = self.wanted_kwh > _DUST_KWH
        slots = np.zeros(len(self._left_kwh), bool)
        while (new := (self._can_rise & cars).any(axis=1) & ~slots).any():
            slots |= new
            cars = cars | self._draws[new].any(axis=0)
        return slots, cars

    def _give_directly(self, slot: int, ahead_kwh: Floats) -> None:
        given_kwh = np.minimum(self.wanted_kwh, self._spare_kwh(slot))
        if given_kwh.sum() > self._left_kwh[slot]:
            # Any order is correct. Least laxity first leaves the fewest paths to be found later.
            cars = np.flatnonzero(given_kwh)
            laxity = (ahead_kwh - self.wanted_kwh)[cars] / self._most_kwh[slot, cars]
            cars = cars[np.argsort(laxity, kind="stable")]
            given_kwh[cars] = in_turn(given_kwh[cars], self._left_kwh[slot])
        self.wanted_kwh -= given_kwh
        self._left_kwh[slot] -= given_kwh.sum()
        self._add(slot, given_kwh)

    def _layers(self, slot: int, closed: Flags) -> list[Indices]:
        """Slots by their hops from `slot`, as far as the first that a wanting car can use.

        If there is none, close every slot that was seen and return no layers.
        """
        wanting = self.wanted_kwh > _DUST_KWH
        unseen = ~closed
        layers = [np.array([slot])]
        while len(layers[-1]):
            unseen[layers[-1]] = False
            cars = self._can_rise[layers[-1]].any(axis=0)
            if (cars & wanting).any():
                return layers
            others = np.flatnonzero(unseen)
            layers.append(others[(self._draws[others] & cars).any(axis=1)])
        closed |= ~unseen
        return []

    def _widest_path(self, layers: list[Indices]) -> list[tuple[int, Floats]]:
        """From the wanting cars back to the first layer: each slot, and what can move into it."""
        path = []
        movable_kwh = self.wanted_kwh
        for slots in reversed(layers):
            takers = self._can_rise[slots] & (movable_kwh > _DUST_KWH)
            slot = int(slots[np.count_nonzero(takers, axis=1).argmax()])
            path.append((slot, np.minimum(movable_kwh, self._spare_kwh(slot))))
            movable_kwh = self.energy_kwh[slot]
        return path

    def _push(self, path: list[tuple[int, Floats]]) -> None:
        last = path[-1][0]
        total_kwh = min(self._left_kwh[last], *(movable_kwh.sum() for _, movable_kwh in path))
        self._left_kwh[last] -= total_kwh
        source = None
        for slot, movable_kwh in path:
            moved_kwh = in_turn(movable_kwh, total_kwh)
            if source is None:
                self.wanted_kwh -= moved_kwh
            else:
                self._add(source, -moved_kwh)
            self._add(slot, moved_kwh)
            source = slot

    def _spare_kwh(self, slots: int | Indices) -> Floats:
        return np.maximum(self._most_kwh[slots] - self.energy_kwh[slots], 0)

    def _add(self, slot: int, change_kwh: Floats) -> None:
        energy_kwh = self.energy_kwh[slot]
        energy_kwh += change_kwh
        self._draws[slot] = energy_kwh > _DUST_KWH
        self._can_rise[slot] = self._most_kwh[slot] - energy_kwh > _DUST_KWH


def in_turn(asked_kwh: Floats, total_kwh: float) -> Floats:
    """Give each all that it asks, from first to last, until the total is gone."""
    if asked_kwh.sum() <= total_kwh:
        return asked_kwh
    whole = int(np.searchsorted(np.cumsum(asked_kwh)[:-1], total_kwh))
    given_kwh = np.zeros_like(asked_kwh)
    given_kwh[:whole] = asked_kwh[:whole]
    given_kwh[whole] = min(asked_kwh[whole], max(0.0, total_kwh - given_kwh.sum()))
    return given_kwh
