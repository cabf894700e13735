"""Random allocation problems, for tests and benchmarks."""

import dataclasses
import random

from baylight.optimizers.allocation import Problem, Resource, User, prospects

_HOLDING_GROWTH_PER_S = 0.002
_RESOURCES_TRIED_BY_A_HOLDER = 40


def random_problem(
    users: int,
    resources: int,
    seed: int = 0,
    *,
    side_m: float = 2000,
    spaces: tuple[int, int] = (1, 2),
    holders: float = 0.3,
) -> Problem:
    """Scatter users and resources over a square. A share `holders` tries to hold a space."""
    draw = random.Random(seed)
    between = draw.uniform
    places = [
        Resource(
            f"s{index}",
            between(0, side_m),
            between(0, side_m),
            draw.randint(*spaces),
            between(1, 6),
        )
        for index in range(resources)
    ]
    room = {place.id: place.spaces for place in places}
    drivers = []
    for index in range(users):
        user = User(
            f"u{index}",
            x_m=between(0, side_m),
            y_m=between(0, side_m),
            speed_m_s=between(4, 12),
            max_distance_m=between(200, 900),
            max_cost=between(6, 25),
            cost_weight=draw.random(),
            stay_hours=between(0.5, 4),
        )
        if draw.random() < holders:
            tried = draw.sample(places, min(resources, _RESOURCES_TRIED_BY_A_HOLDER))
            seen = prospects(user, tried, _HOLDING_GROWTH_PER_S)
            if held := next((p.resource for p in seen if p.suits and room[p.resource]), None):
                room[held] -= 1
                user = dataclasses.replace(user, reserved=held, reserved_for_s=between(0, 400))
        drivers.append(user)
    return Problem(_HOLDING_GROWTH_PER_S, tuple(places), tuple(drivers))
