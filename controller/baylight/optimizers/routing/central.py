"""The paper's central model, Problem 1, for HiGHS. Numbers in brackets are its equations.

It is mended in four ways: (17b) is linear and counts the slot's length, a battery is capped on
leaving too, charging counts efficiency, and each node has copies so that a vehicle may return.
"""

import math
from dataclasses import dataclass

import numpy as np

from baylight.arrays import Floats, Indices
from baylight.optimizers.answer import Stopwatch
from baylight.optimizers.highs import Model
from baylight.optimizers.routing.network import Network, kwh_per_wear
from baylight.optimizers.routing.plan import Route, Visit
from baylight.optimizers.routing.problem import MOST_SLOTS, Vehicle, Window
from baylight.optimizers.routing.sharing import share

MOST_BINARIES = 1_500_000


@dataclass(frozen=True)
class Solved:
    """`bound` is a cost, and holds for the plans that return to a node no more than allowed."""

    routes: list[Route] | None
    bound: float
    proven: bool


def binaries(network: Network, visits: int) -> int:
    vehicles = network.problem.vehicles
    slots = sum(network.slots_by(vehicle.deadline_min) for vehicle in vehicles)
    return len(vehicles) * len(network.km) * visits**2 + slots * len(network.chargers) * visits


def solve_model(network: Network, visits: int, watch: Stopwatch, gap: float = 1e-6) -> Solved:
    model = Model(mip_feasibility_tolerance=1e-8)
    supply = model.add_rows(network.surplus_kw.size, upper=network.surplus_kw)  # (17a)
    parts = [_Part(model, network, vehicle, visits, supply) for vehicle in network.problem.vehicles]
    outcome = model.solve(watch.left_s, gap=gap)
    if outcome.values is None:
        return Solved(None, math.inf if outcome.infeasible else outcome.bound, outcome.infeasible)
    # The large constants blur times and energies, so only the choices are read.
    routes = share(network, [[part.route(outcome.values)] for part in parts], Stopwatch())
    return Solved(routes, outcome.bound, outcome.optimal)


class _Part:
    """One vehicle's variables. Copy c of node j is the place c * nodes + j."""

    def __init__(
        self, model: Model, network: Network, vehicle: Vehicle, visits: int, supply: Indices
    ) -> None:
        self._model, self._network, self._vehicle = model, network, vehicle
        self._copies = np.arange(visits) * len(network.names)
        self._count = visits * len(network.names)
        self._start = network.numbers[vehicle.start]
        self._long = vehicle.deadline_min + max(
            (d.service_min for d in vehicle.deliveries), default=0
        )
        self._add_route()
        self._add_times()
        self._add_deliveries()
        self._add_charging(supply)

    def _add_route(self) -> None:
        model, network, count = self._model, self._network, self._count
        open_roads = network.streets(self._vehicle).roads
        road, here, there = (a.ravel() for a in np.meshgrid(open_roads, self._copies, self._copies))
        tails, heads = network.tails[road] + here, network.heads[road] + there
        kept = (heads != self._start) & (tails != heads)
        self._road, self._tails, self._heads = road[kept], tails[kept], heads[kept]
        km = network.km[self._road] * (network.problem.objective == "distance")  # (1)
        self._drives = model.add_columns(km, 0, 1, integer=True)
        self._ends = network.numbers[self._vehicle.end] + self._copies
        self._stops = model.add_columns(np.zeros(len(self._ends)), 0, 1, integer=True)
        places, first = np.arange(count), np.arange(count) == self._start
        self._visited = model.add_columns(np.zeros(count), first, 1)
        visited = (places, self._visited, -1)
        model.add_rows(
            count, (self._heads, self._drives, 1), visited, lower=-1.0 * first, upper=-1.0 * first
        )
        leaving = (self._tails, self._drives, 1), (self._ends, self._stops, 1)
        model.add_rows(count, *leaving, visited, lower=0, upper=0)  # (5)
        later = places[len(network.names) :]
        each = np.arange(len(later))
        model.add_rows(
            len(later), (each, self._visited[later], 1), (each, self._visited[each], -1), upper=0
        )

    def _add_times(self) -> None:
        model, network, vehicle, count = self._model, self._network, self._vehicle, self._count
        latest = np.where(np.arange(count) == self._start, vehicle.start_min, vehicle.deadline_min)
        self._arrive = model.add_columns(np.zeros(count), vehicle.start_min, latest)  # (9)
        self._leave = model.add_columns(np.zeros(count), vehicle.start_min, self._long)
        places = np.arange(count)
        model.add_rows(count, (places, self._leave, 1), (places, self._arrive, -1), lower=0)
        minutes = network.minutes[self._road]
        self._follow(self._arrive, self._leave, minutes, self._long + minutes)  # (15)
        if not minutes.all():
            # Time alone does not rule out a separate loop of roads that take none.
            turn = model.add_columns(np.zeros(count), 0, count)
            self._follow(turn, turn, np.ones(len(minutes)), np.full(len(minutes), count + 1.0))
        finish = model.add_columns([float(network.problem.objective == "time")], 0)  # (3)
        each = np.arange(len(self._ends))
        terms = (
            (each, finish, 1),
            (each, self._arrive[self._ends], -1),
            (each, self._stops, -self._long),
        )
        model.add_rows(len(each), *terms, lower=-self._long)
        # Implied by (15), but lost on its relaxation.
        model.add_rows(1, (0, finish, 1), (0, self._drives, -minutes), lower=vehicle.start_min)
        self._windows: list[tuple[int, int, float]] = []
        for node, spans in network.hours(vehicle).items():
            for place in set((node + self._copies).tolist()) - {self._start}:
                windows = [Window("", *span) for span in spans]
                within = np.concatenate([self._arrives_in(np.array([place]), w) for w in windows])
                model.add_rows(1, (0, within, 1), (0, self._visited[place], -1), lower=0)

    def _follow(self, after: Indices, before: Indices, step: Floats, large: Floats) -> None:
        """On each road driven, `after` at its head is at least `before` at its tail plus `step`."""
        each = np.arange(len(self._road))
        terms = (each, after[self._heads], 1), (each, before[self._tails], -1)
        self._model.add_rows(len(each), *terms, (each, self._drives, -large), lower=step - large)

    def _arrives_in(self, places: Indices, window: Window) -> Indices:
        """For each place, a choice that it is visited within the window (8)."""
        model, each = self._model, np.arange(len(places))
        chosen = model.add_columns(np.zeros(len(places)), 0, 1, integer=True)
        arrive, spare = (each, self._arrive[places], 1), max(self._long - window.latest_min, 0)
        model.add_rows(len(each), (each, chosen, 1), (each, self._visited[places], -1), upper=0)
        model.add_rows(len(each), arrive, (each, chosen, -window.earliest_min), lower=0)
        model.add_rows(len(each), arrive, (each, chosen, spare), upper=window.latest_min + spare)
        self._windows += [(p, c, window.earliest_min) for p, c in zip(places, chosen, strict=True)]
        return chosen

    def _add_deliveries(self) -> None:
        model, each = self._model, np.arange(len(self._copies))
        self._serves = []
        for delivery in self._vehicle.deliveries:
            places = self._network.numbers[delivery.node] + self._copies
            serves = self._arrives_in(places, delivery)
            model.add_rows(1, (0, serves, 1), lower=1, upper=1)  # (4)
            stay = (each, self._leave[places], 1), (each, self._arrive[places], -1)
            model.add_rows(len(each), *stay, (each, serves, -delivery.service_min), lower=0)  # (6)
            self._serves.append((places, serves))

    def _add_charging(self, supply: Indices) -> None:
        model, network, vehicle, count = self._model, self._network, self._vehicle, self._count
        places, full, slot = np.arange(count), vehicle.full_kwh, network.slot_minutes
        first = (places == self._start) * vehicle.usable_kwh  # (11b)
        arriving = model.add_columns(
            np.zeros(count), first, np.where(places == self._start, first, full)
        )
        leaving = model.add_columns(np.zeros(count), 0, full)
        need = network.streets(vehicle).wear[self._road] * kwh_per_wear(vehicle)
        each = np.arange(len(need))
        change = (each, arriving[self._heads], 1), (each, leaving[self._tails], -1)
        model.add_rows(len(each), *change, (each, self._drives, full + need), upper=full)  # (16a)
        self._follow(arriving, leaving, -need, full + need)  # (16b)
        balance = model.add_rows(
            count, (places, leaving, 1), (places, arriving, -1), lower=0, upper=0
        )
        gain, width = vehicle.efficiency * slot / 60, network.surplus_kw.shape[1]
        self._charges = []
        # Two more rows that only tighten the relaxation: the energy of the whole trip, and the
        # time that driving and charging take together.
        energy = model.add_rows(
            1, (0, self._drives, -need), lower=-vehicle.usable_kwh, upper=full - vehicle.usable_kwh
        )
        driving = (0, self._drives, network.minutes[self._road])
        busy = model.add_rows(1, driving, upper=vehicle.deadline_min - vehicle.start_min)
        for node in sorted(network.chargers):
            row = network.generators.get(node)
            stop = min(network.slots_by(vehicle.deadline_min), MOST_SLOTS if row is None else width)
            slots = np.arange(network.first_slot(vehicle.start_min), stop)
            each, most_kw = np.arange(len(slots)), np.full(len(slots), vehicle.charge_kw)
            drawn = []
            if row is not None:
                most_kw, drawn = (
                    np.minimum(most_kw, network.surplus_kw[row, slots]),
                    [(each, supply[row * width + slots], 1)],
                )
            price = -gain * (network.problem.objective == "renewable" and row is not None)  # (2)
            for place in (node + self._copies).tolist():
                terms = [(each, balance[place], -gain), (each, energy, gain), *drawn]  # (17b)
                kw = model.add_columns(np.full(len(slots), price), 0, most_kw, terms=terms)
                on = model.add_columns(
                    np.zeros(len(slots)), 0, 1, integer=True, terms=[(each, busy, slot)]
                )
                model.add_rows(len(each), (each, kw, 1), (each, on, -most_kw), upper=0)  # (17c)
                model.add_rows(len(each), (each, on, 1), (each, self._visited[place], -1), upper=0)
                late = vehicle.deadline_min - slots * slot
                model.add_rows(
                    len(each),
                    (each, self._arrive[place], 1),
                    (each, on, late),
                    upper=vehicle.deadline_min,
                )  # (18a)
                model.add_rows(
                    len(each),
                    (each, self._leave[place], 1),
                    (each, on, -(slots + 1) * slot),
                    lower=0,
                )  # (18b)
                self._charges.append((place, slots, on, kw))

    def route(self, values: Floats) -> Route:
        network, vehicle = self._network, self._vehicle
        driven = np.flatnonzero(values[self._drives] > 0.5)
        onward = {int(self._tails[arc]): arc for arc in driven}
        opens = np.zeros(self._count)
        for place, chosen, earliest_min in self._windows:
            opens[place] = max(opens[place], earliest_min * round(values[chosen]))
        until = np.zeros(self._count)
        for place, slots, on, kw in self._charges:
            used = slots[(values[on] > 0.5) & (values[kw] > 1e-9)]
            until[place] = (used.max(initial=-1) + 1) * network.slot_minutes
        serving = [int(places[values[serves].argmax()]) for places, serves in self._serves]
        route: Route = []
        place, road, minute = self._start, None, vehicle.start_min
        while True:
            arrive = max(minute, float(opens[place]))
            serves = tuple(index for index, at in enumerate(serving) if at == place)
            stay = max((vehicle.deliveries[index].service_min for index in serves), default=0.0)
            name, leave = (
                network.names[place % len(network.names)],
                max(arrive + stay, float(until[place])),
            )
            route.append(Visit(name, arrive, leave, {}, road, serves))
            if place not in onward:
                return route
            place, road = int(self._heads[onward[place]]), int(self._road[onward[place]])
            minute = leave + float(network.minutes[road])
