"""One vehicle's tour of the generators: a dynamic program over time.

A state is a set of deliveries done and a charger. Each keeps one label for each tick, so this is
quick and proves nothing. A tick is `stride` slots: a vehicle arrives at any time, and leaves a
charger on a tick.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from baylight.arrays import Floats, Indices
from baylight.optimizers.routing.hops import Hop, Hops, Piece, pieces
from baylight.optimizers.routing.laps import Lap, Laps
from baylight.optimizers.routing.network import SLACK, Network, kwh_per_wear
from baylight.optimizers.routing.problem import Vehicle

_NEVER = -1e9
# A slight dislike of driving, which settles ties.
_THRIFT = 1e-4


class Stop(NamedTuple):
    """Deliveries to make or a lap's roads, then a charger to stay at until a slot starts.

    With no charger, it is the trip's end.
    """

    piece: Piece
    lap: tuple[int, ...]
    charger: int | None
    until_slot: int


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
        hops, stages = Hops(network, vehicle, chargers), sorted({p[2] for p in self._pieces})
        found = [hops.through(piece) for _, piece, _ in self._pieces]
        self._laps: dict[int, Sequence[Lap]] = {}
        self.may_fill = bool(kwh.max(axis=0).sum() > vehicle.full_kwh - vehicle.usable_kwh)
        self._room_worth, self._fillable = 0.0, np.zeros((self._ticks + 1, 1, 1))
        if self.may_fill:
            own = [network.streets(vehicle).kept(Laps).of(charger) for charger in chargers]
            for laps in dict.fromkeys(zip(*own, strict=True)):
                self._laps |= dict.fromkeys(range(len(found), len(found) + len(stages)), laps)
                self._pieces += [(done, (), done) for done in stages]
                found += [hops.around(laps)] * len(stages)
            self._value_room(stages, own)
        self._lay_out({done: number for number, done in enumerate(stages)}, found)

    def _value_room(self, stages: list[int], laps: list[list[Lap]]) -> None:
        """A kWh of room saves a drive, and so is worth what could be gained in that time.

        That holds only for the room that there is still time to fill.
        """
        vehicle, slot = self._vehicle, self._network.slot_minutes
        minutes = np.arange(self._ticks + 1) * self._stride * slot
        span = max(minutes[-1] - vehicle.start_min, slot)
        gain_per_min = float(self._kwh_by[:, -1].max()) / minutes[-1] + SLACK
        paces = [max(lap.wear / (lap.minutes + slot / 2) for lap in own) for own in laps]
        burn_per_min = max(paces) * kwh_per_wear(vehicle)
        self._room_worth = self._gain_by[:, -1].max() / minutes[-1] / (gain_per_min + burn_per_min)
        chargers = {self._network.names[node] for node in self._chargers}
        busy = [
            sum(
                delivery.service_min
                for index, delivery in enumerate(vehicle.deliveries)
                if not done >> index & 1 and delivery.node not in chargers
            )
            for done in stages
        ]
        idle = (minutes[-1] - minutes[:, None] - np.repeat(busy, len(self._chargers))).clip(0, span)
        self._fillable = gain_per_min * idle[:, :, None]

    def _lay_out(self, stages: dict[int, int], found: list[Hop]) -> None:
        """Tables with a row for each state and a column for each move into it."""
        vehicle, slot, count = self._vehicle, self._network.slot_minutes, len(self._chargers)
        stride, deadline = self._stride, vehicle.deadline_min
        self._start = len(stages) * count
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

    def run(self, foresight: float = 1.0) -> list[Stop] | None:
        """Labels are compared by what they have gained, plus this share of their room's worth."""
        vehicle, width, ticks = self._vehicle, self._start + 1, self._ticks
        value = np.full((ticks + 1, width), _NEVER)
        level = np.zeros_like(value)
        value[:, -1], level[:, -1] = 0.0, vehicle.usable_kwh
        chosen = np.zeros((ticks + 1, self._start), np.intp)
        states = np.arange(self._start)
        rows = states * self._source.shape[1]
        # The tables are indexed as flat arrays, which takes a third of the time.
        charger = (states % len(self._chargers) * self._kwh_by.shape[1])[:, None]
        began, soonest = charger - self._stay, charger + self._soonest
        lagged: Indices = self._source - self._lag * width
        last: Indices = self._source + self._last * width
        kwh_by, gain_by, cost = self._kwh_by, self._gain_by, _THRIFT * self._need
        room_worth = foresight * self._room_worth
        for tick in range(int(self._first.min(initial=ticks + 1)), ticks + 1):
            left = np.minimum(lagged + tick * width, last)
            arriving = level.take(left, mode="clip") - self._need
            until = charger + tick * self._stride
            since = np.maximum(began + tick * self._stride, soonest)
            offered = kwh_by.take(until) - kwh_by.take(since, mode="clip")
            gained = gain_by.take(until) - gain_by.take(since, mode="clip")
            stored = np.minimum(offered, vehicle.full_kwh - arriving)
            worth = value.take(left, mode="clip") + gained * stored / (offered + 1e-12) - cost
            worth[(arriving < -SLACK) | (self._first > tick)] = _NEVER
            score, leaving = worth, arriving + stored
            if room_worth:
                room = np.minimum(vehicle.full_kwh - leaving, self._fillable[tick])
                score = worth + room_worth * room
            chosen[tick] = best = score.argmax(axis=1)
            best += rows
            value[tick, :-1], level[tick, :-1] = worth.take(best), leaving.take(best)
        return self._read_back(value, level, chosen)

    def _read_back(self, value: Floats, level: Floats, chosen: Indices) -> list[Stop] | None:
        piece, source, last, need = self._exits
        in_time = np.arange(self._ticks + 1)[:, None] <= last
        sound = in_time & (level[:, source] >= need - SLACK)
        ends = np.where(sound, value[:, source] - _THRIFT * need, _NEVER)
        if not ends.size or ends.max() < _NEVER / 2:
            return None
        tick, way = divmod(int(ends.argmax()), len(source))
        state, stops = int(source[way]), [Stop(self._pieces[piece[way]][1], (), None, 0)]
        while state != self._start:
            move, place = (state, chosen[tick, state]), state % len(self._chargers)
            hop = self._piece[move]
            lap = self._laps[hop][place].roads if hop in self._laps else ()
            stops.append(
                Stop(self._pieces[hop][1], lap, self._chargers[place], tick * self._stride)
            )
            tick = int(min(tick - self._lag[move], self._last[move]))
            state = int(self._source[move])
        return stops[::-1]
