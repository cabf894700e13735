"""Each vehicle's own subproblem, and the sharing of those among an executor's workers."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

from baylight.arrays import Floats
from baylight.optimizers.routing.network import SLACK, Network
from baylight.optimizers.routing.plan import Route
from baylight.optimizers.routing.power import powered, used_kwh, worth
from baylight.optimizers.routing.problem import Problem, Vehicle
from baylight.optimizers.routing.search import Search
from baylight.optimizers.routing.tails import Tails

T = TypeVar("T")
Job = TypeVar("Job")

_BATCH = 50
_WIDTH = 3000
_HASTES = (0.03, 0.3, 3.0)


@dataclass(frozen=True)
class Trip:
    """A vehicle's route if it found one, and the least that any can cost: infinite if none can."""

    route: Route | None
    bound: float


def each(
    network: Network,
    executor: Executor | None,
    work: Callable[[Network, Job], T],
    jobs: Sequence[Job],
) -> list[T]:
    """`work` on each job, in order. It must be picklable, and read nothing but its arguments."""
    if executor is None or not jobs:
        return [work(network, job) for job in jobs]
    size = min(_BATCH, math.ceil(len(jobs) / 8))
    batches = [jobs[first : first + size] for first in range(0, len(jobs), size)]
    bare = replace(network.problem, vehicles=(), deliveries=())
    return [done for batch in executor.map(partial(_batch, bare, work), batches) for done in batch]


def _batch(problem: Problem, work: Callable[[Network, Job], T], jobs: Sequence[Job]) -> list[T]:
    network = Network(problem)
    return [work(network, job) for job in jobs]


def best_trip(
    network: Network,
    vehicle: Vehicle,
    *,
    steps: int,
    free_kw: Floats | None = None,
    prices: Floats | None = None,
) -> Trip:
    """The shortest trip or, if that is the objective, the soonest done. `steps` limits a search.

    Without `free_kw` the vehicle has the generators to itself.
    """
    by_time = network.problem.objective == "time"
    objective = network.problem.objective if by_time else "distance"
    free_kw = network.surplus_kw if free_kw is None else free_kw
    tails = Tails(network, vehicle, by_time, _WIDTH)
    # A search takes a step for each node on the route, however easy that is to find.
    steps += len(network.names) * (1 + len(vehicle.deliveries) // 8)
    easy = Search(network, vehicle, tails, objective).run(steps)
    bound = min(easy.bound, tails.dropped)
    if easy.bound == math.inf:
        return Trip(None, bound)
    if easy.route and used_kwh(network, vehicle, easy.route)[-1] <= vehicle.usable_kwh + SLACK:
        return Trip(easy.route, bound)

    search = Search(network, vehicle, tails, objective, free_kw, prices)
    found = search.run(steps)
    bound = max(bound, min(found.bound, tails.dropped))
    # With nothing found yet, a longer search is all that stands between the vehicle and refusal.
    for haste, longer in (*((haste, 1) for haste in _HASTES), (0.3, 10)):
        if found.route or found.bound == math.inf:
            break
        found = search.run(steps * longer, haste)
    if found.route is None:
        return Trip(None, tails.dropped if found.bound == math.inf else bound)
    route = powered(network, vehicle, found.route, free_kw, gather=False, prices=prices)
    assert route is not None
    route = _without_idling(network, vehicle, route)
    return Trip(route, min(bound, worth(network, vehicle, route, objective)))


def _without_idling(network: Network, vehicle: Vehicle, route: Route) -> Route:
    """Leave each stop once its work is done, and drive on to the next that has some."""
    hours, result = network.hours(vehicle), [route[0]]
    for index, visit in enumerate(route):
        arrive = visit.arrive_min
        if index and not (visit.serves or visit.charge_kw or network.numbers[visit.node] in hours):
            assert visit.road is not None
            arrive = result[-1].leave_min + float(network.minutes[visit.road])
        service = max((vehicle.deliveries[i].service_min for i in visit.serves), default=0.0)
        charged = (max(visit.charge_kw, default=-1) + 1) * network.slot_minutes
        result.append(replace(visit, arrive_min=arrive, leave_min=max(arrive + service, charged)))
    return result[1:]
