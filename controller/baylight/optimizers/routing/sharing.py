"""Choose one of each vehicle's routes, and share out the surplus over their stays, by HiGHS."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from baylight.arrays import Floats, Indices
from baylight.optimizers.answer import Stopwatch
from baylight.optimizers.highs import Model
from baylight.optimizers.routing.network import Network
from baylight.optimizers.routing.plan import Route
from baylight.optimizers.routing.power import stays, used_kwh, worth

_MOST_NODES = 50


class _Stay(NamedTuple):
    """What has been stored by its end must reach the next charger, and must fit."""

    vehicle: int
    option: int
    visit: int
    row: int
    first_slot: int
    slots: int
    least_kwh: float
    most_kwh: float


def share(
    network: Network, choices: Sequence[Sequence[Route]], watch: Stopwatch
) -> list[Route] | None:
    """The best that these routes can do together, or None if they cannot all be powered.

    With one route for each vehicle this is a linear program.
    """
    problem = network.problem
    owners = [number for number, routes in enumerate(choices) for _ in routes]
    options = [route for routes in choices for route in routes]
    places: list[_Stay] = []
    costs, possible = [], []
    for option, (number, route) in enumerate(zip(owners, options, strict=True)):
        vehicle = problem.vehicles[number]
        short = used_kwh(network, vehicle, route) - vehicle.usable_kwh
        found = stays(network, vehicle, route)
        reached = [*(visit for visit, _, _ in found), -1]
        possible.append(short[reached[0]] <= 1e-8)
        gathers = problem.objective == "renewable"
        costs.append(0.0 if gathers else worth(network, vehicle, route, problem.objective))
        for (visit, row, span), after in zip(found, reached[1:], strict=True):
            limits = short[after], vehicle.full_kwh + short[visit]
            source = -1 if row is None else row
            places.append(_Stay(number, option, visit, source, span.start, len(span), *limits))
    choosing = len(options) > len(choices)
    model = Model(mip_max_nodes=_MOST_NODES)
    picks = model.add_columns(costs, 0, possible, integer=choosing)
    model.add_rows(len(choices), (owners, picks, 1), lower=1, upper=1)
    powers = _add_power(model, network, places, picks, choosing)
    values = model.solve(watch.left_s, gap=1e-4).values
    if values is None:
        return None
    if choosing:
        # Again as a linear program, whose tolerances are tighter.
        chosen = np.flatnonzero(values[picks] > 0.5)
        return share(network, [[options[option]] for option in chosen], Stopwatch())
    return _with_power(options, places, values[powers])


def _add_power(
    model: Model, network: Network, places: list[_Stay], picks: Indices, choosing: bool
) -> Indices:
    vehicles, count = network.problem.vehicles, len(places)
    table = np.array(places, float).reshape(count, len(_Stay._fields)).T
    owner, option, _, row, first_slot, slots = table[:6].astype(np.intp)
    each, stay = np.arange(count), np.repeat(np.arange(count), slots)
    slot = first_slot[stay] + np.arange(len(stay)) - (np.cumsum(slots) - slots)[stay]
    gain = np.array([v.efficiency for v in vehicles])[owner[stay]] * network.slot_minutes / 60
    most_kw = np.array([v.charge_kw for v in vehicles], float)[owner[stay]]
    shared = row[stay] >= 0
    cells = row[stay][shared] * network.surplus_kw.shape[1] + slot[shared]
    most_kw[shared] = np.minimum(most_kw[shared], network.surplus_kw.ravel()[cells])
    # A small price keeps a vehicle from taking what it has no use for.
    price = np.where(shared & (network.problem.objective == "renewable"), -gain, 1e-6)
    kw = model.add_columns(price, 0, most_kw)
    stored = model.add_columns(np.zeros(count))
    follows = np.flatnonzero(np.diff(option) == 0) + 1
    before = (follows, stored[follows - 1], -1)
    model.add_rows(count, (each, stored, 1), before, (stay, kw, -gain), lower=0, upper=0)
    model.add_rows(count, (each, stored, 1), (each, picks[option], -table[6]), lower=-1e-8)
    model.add_rows(count, (each, stored, 1), (each, picks[option], -table[7]), upper=1e-8)
    model.add_rows(network.surplus_kw.size, (cells, kw[shared], 1), upper=network.surplus_kw)
    if choosing:
        every = np.arange(len(kw))
        model.add_rows(len(kw), (every, kw, 1), (every, picks[option[stay]], -most_kw), upper=0)
    return kw


def _with_power(routes: list[Route], places: list[_Stay], kws: Floats) -> list[Route]:
    result, taken = [list(route) for route in routes], 0
    for place in places:
        own = enumerate(kws[taken : taken + place.slots].tolist(), place.first_slot)
        charge_kw, taken = {slot: kw for slot, kw in own if kw > 1e-9}, taken + place.slots
        route = result[place.vehicle]
        route[place.visit] = replace(route[place.visit], charge_kw=charge_kw)
    return result


def distinct(routes: Sequence[Route]) -> list[Route]:
    """Routes that differ only in their power are one choice."""
    shapes = {tuple((v.road, v.arrive_min, v.leave_min) for v in route): route for route in routes}
    return list(shapes.values())
