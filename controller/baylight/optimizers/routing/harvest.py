"""One vehicle's tour of the generators: a dynamic program over time.

A state is a set of deliveries done and a charger. Each keeps one label for each tick, so this is
quick and proves nothing. A tick is `stride` slots: a vehicle arrives at any time, and leaves a
charger on a tick.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from baylight.arrays import Floats, Indices
from baylight.optimizers.routing.hops import Hops, Piece, pieces
from baylight.optimizers.routing.network import SLACK, Network
from baylight.optimizers.routing.problem import Vehicle

Stop = tuple[Piece, int | None, int]
"""Deliveries to make, then a charger to stay at until a slot starts. None is the trip's end."""

_NEVER = -1e9


class Harvest:
    """`kwh` is what each charger can store in each slot, and `gains` the worth of a kWh there."""

    def __init__(
        self,
        network: Network,
        vehicle: Vehicle,
        orders: Sequence[Piece],
        chargers: Sequence[int],
        kwh: Floats,
        gains: Floats,
        stride: int,
    ) -> None:
        self._network, self._vehicle, self._chargers = network, vehicle, chargers
        self._stride, self._ticks = stride, -(-kwh.shape[1] // stride)
        padding = (0, 0), (1, self._ticks * stride - kwh.shape[1])
        self._kwh_by = np.pad(kwh, padding).cumsum(axis=1)
        self._gain_by = np.pad(kwh * gains, padding).cumsum(axis=1)
        self._pieces = list(pieces(orders))
        self._lay_out(Hops(network, vehicle, chargers))

    def _lay_out(self, hops: Hops) -> None:
        """Tables with a row for each state and a column for each move into it."""
        vehicle, slot, count = self._vehicle, self._network.slot_minutes, len(self._chargers)
        stride, deadline = self._stride, vehicle.deadline_min
        stages = {done: n for n, done in enumerate(sorted({p[2] for p in self._pieces}))}
        self._start = len(stages) * count
        found = [hops.through(piece) for _, piece, _ in self._pieces]
        minutes, floor, latest, kwh, service = (
            np.array([getattr(hop, name) for hop in found])
            for name in ("minutes", "floor", "latest", "kwh", "service")
        )
        before, after = np.array([[stages[p[0]], stages[p[2]]] for p in self._pieces]).T
        piece, origin, target = np.indices((len(found), count + 1, count + 1))
        starting, ending = origin == count, target == count
        source = np.where(starting, self._start, before[piece] * count + origin)
        latest = np.minimum(latest, deadline - minutes)
        possible = (latest >= vehicle.start_min - SLACK) & (floor <= deadline + SLACK)
        possible &= ~starting | (before[piece] == 0)
        last = np.floor(latest / slot / stride + SLACK).clip(0, self._ticks)
        last[starting] = self._ticks
        stay = np.maximum(np.ceil(service / slot - SLACK), 1)
        driving = np.where(starting, 0, np.ceil(minutes / slot - SLACK))
        lag = np.ceil((driving + stay) / stride)
        soonest = np.ceil(np.maximum(floor, vehicle.start_min + minutes) / slot - SLACK)

        exits = possible & ending & (after[piece] == len(stages) - 1)
        self._exits = piece[exits], source[exits], last[exits].astype(np.intp), kwh[exits]
        moves = possible & ~ending
        state = (after[piece] * count + target)[moves]
        order = np.argsort(state, kind="stable")
        state = state[order]
        column = np.arange(len(state)) - np.searchsorted(state, state)

        def table(values: Any, blank: float, kind: type = np.intp) -> NDArray[Any]:
            laid: NDArray[Any] = np.full((self._start, column.max(initial=0) + 1), blank, kind)
            laid[state, column] = values[moves][order]
            return laid

        self._piece, self._source = table(piece, 0), table(source, 0)
        self._lag, self._last = table(lag, 1), table(last, 0)
        self._stay, self._soonest = table(lag * stride - driving, 1), table(soonest, 0)
        self._first = table(np.ceil((soonest + stay) / stride), self._ticks + 1)
        self._need = table(kwh, 0, float)

    def run(self, room_worth: float) -> tuple[list[Stop], float] | None:
        """The stops, and the fullest that the battery gets.

        Labels are compared by what they have gained plus `room_worth` for each kWh driven.
        """
        vehicle, width, ticks = self._vehicle, self._start + 1, self._ticks
        value = np.full((ticks + 1, width), _NEVER)
        level, driven = np.zeros_like(value), np.zeros_like(value)
        value[:, -1], level[:, -1] = 0.0, vehicle.usable_kwh
        chosen = np.zeros((ticks + 1, self._start), np.intp)
        states = np.arange(self._start)
        rows = states * self._source.shape[1]
        # The tables are indexed as flat arrays, which takes a third of the time.
        charger = (states % len(self._chargers) * self._kwh_by.shape[1])[:, None]
        began, soonest = charger - self._stay, charger + self._soonest
        lagged: Indices = self._source - self._lag * width
        last: Indices = self._source + self._last * width
        kwh_by, gain_by, bonus = self._kwh_by, self._gain_by, room_worth * self._need
        for tick in range(int(self._first.min(initial=ticks + 1)), ticks + 1):
            left = np.minimum(lagged + tick * width, last)
            arriving = level.take(left, mode="clip") - self._need
            until = charger + tick * self._stride
            since = np.maximum(began + tick * self._stride, soonest)
            offered = kwh_by.take(until) - kwh_by.take(since, mode="clip")
            gained = gain_by.take(until) - gain_by.take(since, mode="clip")
            stored = np.minimum(offered, vehicle.full_kwh - arriving)
            score = value.take(left, mode="clip") + gained * stored / (offered + 1e-12) + bonus
            score[(arriving < -SLACK) | (self._first > tick)] = _NEVER
            chosen[tick] = best = score.argmax(axis=1)
            best += rows
            value[tick, :-1] = score.take(best)
            level[tick, :-1] = arriving.take(best) + stored.take(best)
            driven[tick, :-1] = driven.take(left.take(best), mode="clip") + self._need.take(best)
        return self._read_back(value - max(room_worth + 1e-6, 0) * driven, level, chosen)

    def _read_back(
        self, value: Floats, level: Floats, chosen: Indices
    ) -> tuple[list[Stop], float] | None:
        piece, source, last, need = self._exits
        in_time = np.arange(self._ticks + 1)[:, None] <= last
        sound = in_time & (level[:, source] >= need - SLACK)
        ends = np.where(sound, value[:, source] - 1e-6 * need, _NEVER)
        if not ends.size or ends.max() < _NEVER / 2:
            return None
        tick, way = divmod(int(ends.argmax()), len(source))
        state, fullest = int(source[way]), 0.0
        stops: list[Stop] = [(self._pieces[piece[way]][1], None, 0)]
        while state != self._start:
            move, charger = (
                (state, chosen[tick, state]),
                self._chargers[state % len(self._chargers)],
            )
            stops.append((self._pieces[self._piece[move]][1], charger, tick * self._stride))
            fullest = max(fullest, level[tick, state])
            tick, state = (
                int(min(tick - self._lag[move], self._last[move])),
                int(self._source[move]),
            )
        return stops[::-1], fullest
