"""One vehicle's best route and charging: A* along the roads (the paper's Problem 3).

A label is a vehicle about to leave a node. It may drive one road or stay to charge for one more
slot, so returns to a node, slower but shorter paths and access hours need no special case. It
charges all that it can; `power.py` later hands back what is not needed.
"""

import heapq
import math
from dataclasses import dataclass
from typing import NamedTuple

from baylight.arrays import Floats
from baylight.optimizers.routing.network import SLACK, Network, first_open, kwh_per_wear
from baylight.optimizers.routing.outlook import Outlook
from baylight.optimizers.routing.plan import Route, Visit
from baylight.optimizers.routing.problem import MOST_SLOTS, Objective, Vehicle
from baylight.optimizers.routing.tails import Tails

_SAME_VISIT = -2


class Label(NamedTuple):
    pending: int
    node: int
    arrive: float
    leave: float
    kwh: float
    cost: float
    road: int | None
    charged: tuple[tuple[int, float], ...]
    before: "Label | None"


@dataclass(frozen=True)
class Result:
    """`bound` holds only for a search with no prices and no haste. Infinite: there is no route."""

    route: Route | None
    cost: float
    bound: float
    steps: int


class Search:
    """With no `free_kw`, the battery is taken never to run out. `prices` are for a kW in a slot."""

    def __init__(
        self,
        network: Network,
        vehicle: Vehicle,
        tails: Tails,
        objective: Objective,
        free_kw: Floats | None = None,
        prices: Floats | None = None,
    ) -> None:
        self._network, self._vehicle, self._objective = network, vehicle, objective
        self._free_kw, self._prices = free_kw, prices
        outlook = Outlook(network, vehicle, tails)
        self._estimate, self._burn_per_min = outlook.estimate(objective), outlook.burn_per_min
        self._hours = network.hours(vehicle)
        self._end = network.numbers[vehicle.end]
        self._chargers = set() if free_kw is None or not vehicle.charge_kw else network.chargers
        self._slots = network.slots_by(vehicle.deadline_min)
        self._kwh_per_kw = vehicle.efficiency * network.slot_minutes / 60
        self._full_kwh = vehicle.full_kwh
        self._harvests = objective == "renewable"
        self._at: dict[int, list[int]] = {}
        for index, delivery in enumerate(vehicle.deliveries):
            self._at.setdefault(network.numbers[delivery.node], []).append(index)
        self._offers: dict[int, tuple[list[float], list[float]]] = {}

    def run(self, most_steps: float, haste: float = 0.0, cutoff: float = math.inf) -> Result:
        """Find a route cheaper than `cutoff`. `haste` trades the proof for getting on."""
        vehicle, network = self._vehicle, self._network
        self._haste, self._cutoff, self._count = haste, cutoff, 0
        self._queue: list[tuple[int, float, int, Label, bool]] = []
        self._seen: dict[tuple[int, int], list[tuple[float, float, float]]] = {}
        exits, scale = network.streets(vehicle).exits, kwh_per_wear(vehicle)
        per_km = float(self._objective == "distance")
        kwh = math.inf if self._free_kw is None else vehicle.usable_kwh
        start, everything = network.numbers[vehicle.start], (1 << len(vehicle.deliveries)) - 1
        self._arrive(None, everything, start, vehicle.start_min, kwh, 0.0, None)
        steps = 0
        while self._queue:
            rank, _, _, label, done = heapq.heappop(self._queue)
            if done:
                return Result(self._route(label), label.cost, label.cost, steps)
            if (steps := steps + 1) > most_steps:
                return Result(None, math.inf, (rank - 1) / 1e6, steps)
            pending, node, _, leave, kwh, cost, *_ = label
            for head, km, minutes, wear, road in exits[node]:
                if (left := kwh - wear * scale) >= -SLACK:
                    paid = cost + km * per_km
                    self._arrive(label, pending, head, leave + minutes, left, paid, road)
            if node in self._chargers and kwh < self._full_kwh - SLACK:
                self._stay(label)
        return Result(None, math.inf, cutoff, steps)

    def _arrive(
        self,
        before: Label | None,
        pending: int,
        node: int,
        minute: float,
        kwh: float,
        cost: float,
        road: int | None,
    ) -> None:
        hours = self._hours if before else {}
        soonest = first_open(hours, node, minute) if hours else minute
        self._offer(Label(pending, node, soonest, soonest, kwh, cost, road, (), before))
        if node not in self._at:
            return
        here = [(1 << i, self._vehicle.deliveries[i]) for i in self._at[node] if pending >> i & 1]
        times = {first_open(hours, node, max(minute, d.earliest_min)) for _, d in here}
        for arrive in sorted(times) if before else [minute]:
            due = [(b, d) for b, d in here if d.earliest_min <= arrive <= d.latest_min + SLACK]
            for stay in sorted({delivery.service_min for _, delivery in due}):
                left = pending - sum(bit for bit, d in due if d.service_min <= stay)
                self._serve(Label(left, node, arrive, arrive + stay, kwh, cost, road, (), before))

    def _serve(self, label: Label) -> None:
        """Charge while serving, and perhaps to the end of the slot in which the service ends."""
        network, ends = self._network, label.leave
        if label.node not in self._chargers:
            self._offer(label)
            return
        if self._prices is not None or (self._harvests and label.node in network.depots):
            self._offer(label)
        whole = min(network.slots_by(ends), self._slots)
        first = network.first_slot(label.arrive)
        for slot in range(first, whole):
            label = self._charged(label, slot) or label
        self._offer(label)
        straddled = first <= whole < min(network.first_slot(ends), self._slots)
        if straddled and (longer := self._charged(label, whole)):
            self._offer(longer)

    def _stay(self, label: Label) -> None:
        """Charge in the next slot that has power, or wait for each that is cheaper still."""
        cheapest = math.inf
        kws, prices = self._offered(label.node)
        for slot in range(self._network.first_slot(label.leave), len(kws)):
            if kws[slot] > SLACK and prices[slot] < cheapest:
                if longer := self._charged(label, slot):
                    self._offer(longer)
                if not (cheapest := prices[slot]):
                    return

    def _charged(self, label: Label, slot: int) -> Label | None:
        pending, node, arrive, leave, kwh, cost, *_ = label
        kws, prices = self._offered(node)
        kw = min(kws[slot], (self._full_kwh - kwh) / self._kwh_per_kw) if slot < len(kws) else 0
        if kw <= SLACK:
            return None
        stored = kw * self._kwh_per_kw
        cost += kw * prices[slot]
        if self._harvests and node in self._network.generators:
            cost -= stored
        leave = max(leave, (slot + 1) * self._network.slot_minutes)
        charged = ((slot, kw),)
        return Label(pending, node, arrive, leave, kwh + stored, cost, _SAME_VISIT, charged, label)

    def _offered(self, node: int) -> tuple[list[float], list[float]]:
        """The power and its price in each slot at a charger."""
        if node not in self._offers:
            assert self._free_kw is not None
            row, most_kw = self._network.generators.get(node), self._vehicle.charge_kw
            if row is None:
                kws = [most_kw] * min(self._slots, MOST_SLOTS)
            else:
                kws = self._free_kw[row, : self._slots].clip(max=most_kw).tolist()
            self._offers[node] = kws, [0.0] * len(kws)
            if row is not None and self._prices is not None:
                self._offers[node] = kws, self._prices[row].tolist()
        return self._offers[node]

    def _offer(self, label: Label) -> None:
        pending, node, arrive, leave, kwh, cost, *_ = label
        if not pending and node == self._end and arrive <= self._vehicle.deadline_min + SLACK:
            total = cost + arrive if self._objective == "time" else cost
            self._push(total, -1.0, label._replace(cost=total), True)
        seen = self._seen.setdefault((pending, node), [])
        if self._harvests:
            if self._outdone(seen, leave, kwh, cost):
                return
        else:
            for other_leave, other_kwh, other_cost in reversed(seen):
                if (
                    other_leave <= leave + SLACK
                    and other_kwh >= kwh - SLACK
                    and other_cost <= cost + SLACK
                ):
                    return
        least, left = self._estimate(pending, node, leave, kwh)
        if least < math.inf:
            seen.append((leave, kwh, cost))
            self._push(cost + least, left, label, False)

    def _outdone(
        self, seen: list[tuple[float, float, float]], leave: float, kwh: float, cost: float
    ) -> bool:
        """To one that gathers energy, a fuller battery is safer but has less room."""
        gain_per_min = self._vehicle.charge_kw * self._vehicle.efficiency / 60
        span = self._vehicle.deadline_min - leave
        for other_leave, other_kwh, other_cost in reversed(seen):
            if other_leave > leave + SLACK or other_cost > cost + SLACK:
                continue
            if other_kwh < kwh - SLACK:
                if other_kwh >= self._burn_per_min * span:
                    return True
            else:
                spilt = min(other_kwh - kwh, other_kwh + gain_per_min * span - self._full_kwh)
                if other_cost + spilt <= cost + SLACK:
                    return True
        return False

    def _push(self, least: float, left: float, label: Label, done: bool) -> None:
        if least < self._cutoff - 1e-6:
            self._count += 1
            # Rounded, so that among equals the one with the least left to do comes first.
            rank = math.floor((least + self._haste * max(left, 0.0)) * 1e6 + 0.37)
            heapq.heappush(self._queue, (rank, left, self._count, label, done))

    def _route(self, last: Label) -> Route:
        labels = [last]
        while labels[-1].before:
            labels.append(labels[-1].before)
        route: Route = []
        count = len(self._vehicle.deliveries)
        pending = (1 << count) - 1
        for label in reversed(labels):
            if label.road != _SAME_VISIT:
                name = self._network.names[label.node]
                route.append(Visit(name, label.arrive, label.leave, {}, label.road))
            if served := pending ^ label.pending:
                route[-1].serves = tuple(i for i in range(count) if served >> i & 1)
            route[-1].leave_min, pending = label.leave, label.pending
            route[-1].charge_kw.update(label.charged)
        return route
