"""Random parking problems, drawn as in section VI of Lam et al."""

from dataclasses import replace

import numpy as np

from baylight.optimizers.parking.problem import Options, Problem

SLOTS = 100
SIDE_KM = 5.0
KM_PER_SLOT = 30 * 2 / SLOTS
_DRAWN_AT_ONCE = 10_000


def random_problem(
    vehicles: int,
    facilities: int,
    seed: int = 0,
    *,
    capacity_share: float = 0.5,
    contiguous: bool = False,
) -> Problem:
    """A vehicle with no facility in reach is drawn again, so that all are to be parked."""
    random = np.random.default_rng(seed)
    places = random.uniform(0, SIDE_KM, (facilities, 2))
    parts, count = [], 0
    while count < vehicles:
        drawn = _options(random, places, min(_DRAWN_AT_ONCE, 2 * vehicles))
        drawn[0] = count + np.unique(drawn[0], return_inverse=True)[1]
        parts.append(drawn[:, drawn[0] < vehicles])
        count = int(parts[-1][0].max(initial=count - 1)) + 1
    vehicle, facility, first, end, least, drive = np.concatenate(parts, axis=1)
    options = Options(vehicle, facility, first, end, least, drive, np.zeros(len(first), bool))
    capacity = np.full((facilities, SLOTS), max(1, int(capacity_share * vehicles)))
    names = (
        tuple(f"{c}{n}" for n in range(size)) for c, size in (("v", vehicles), ("f", facilities))
    )
    problem = Problem(next(names), next(names), capacity, 0 * capacity, options, contiguous)
    demand = random.integers(0, problem.present(options) // facilities + 1)
    return replace(problem, demand=np.minimum(demand, capacity))


def coarsened(problem: Problem, slots: int) -> Problem:
    """The same time in fewer slots. Windows shrink to whole slots, and all needs round up."""
    old, fine = problem.options, problem.slots
    first, end = -(-old.first_slot * slots // fine), old.end_slot * slots // fine
    # The paper draws each minimum from within its window, so it never outgrows the window here.
    least = np.minimum(-(-old.min_slots * slots // fine), end - first)
    options = replace(old, first_slot=first, end_slot=end, min_slots=least)[end > first]
    spans = [slice(n * fine // slots, -(-(n + 1) * fine // slots)) for n in range(slots)]
    demand = np.stack([problem.demand[:, span].max(1) for span in spans], 1)
    capacity = np.stack([problem.capacity[:, span].min(1) for span in spans], 1)
    return replace(problem, options=options, demand=demand, capacity=capacity)


def _options(random: np.random.Generator, places: np.ndarray, count: int) -> np.ndarray:
    to_km, back_km = np.linalg.norm(random.uniform(0, SIDE_KM, (2, count, 1, 2)) - places, axis=-1)
    to_slots, back_slots = np.ceil(np.array([to_km, back_km]) / KM_PER_SLOT).astype(np.int64)
    driving = (to_slots + back_slots).min(1, keepdims=True)
    free_from = random.integers(0, SLOTS - driving + 1)
    back_by = free_from + driving + random.integers(0, SLOTS - driving + 1)
    first, end = free_from + to_slots, np.minimum(back_by - back_slots, SLOTS)
    at = np.nonzero((to_km + back_km <= random.uniform(4, 5, (count, 1))) & (end > first))
    least = random.integers(1, end[at] - first[at] + 1)
    return np.array([*at, first[at], end[at], least, to_slots[at]])
