"""Random charging problems of every shape, for tests and benchmarks."""

import random
from typing import Literal

from baylight.optimizers.charging import Problem, Vehicle


def random_problem(
    objective: Literal["revenue", "fulfilled"],
    cars: int,
    slots: int,
    seed: int = 0,
    *,
    supply: float = 1.0,
) -> Problem:
    """Mixed rates, uneven limits, and margins of either sign; every second seed is cyclic.

    The day's limits add up to about `supply` times the cars' needs.
    """
    draw = random.Random(seed)
    cyclic, slot_minutes = seed % 2 == 1, 1440 / max(slots, 24)
    vehicles = []
    for index in range(cars):
        arrive, stay = draw.randrange(slots), draw.randint(1, max(1, slots // 2))
        depart = (arrive + stay) % slots if cyclic else min(arrive + stay, slots)
        battery_kwh, max_kw = draw.choice((24, 40, 60)), draw.choice((2.3, 3.6, 7.4, 11, 22))
        stored_kwh = round(draw.uniform(0, battery_kwh), 2)
        reach_kwh = max_kw * (stay if cyclic else depart - arrive) * slot_minutes / 60
        required_kwh = round(stored_kwh + reach_kwh * draw.uniform(-0.1, 0.9), 2)
        required_kwh = min(max(required_kwh, 0), battery_kwh)
        vehicles.append(
            Vehicle(f"v{index}", arrive, depart, battery_kwh, stored_kwh, required_kwh, max_kw)
        )
    need_kwh = sum(max(0, car.required_kwh - car.stored_kwh) for car in vehicles)
    mean_kw = supply * need_kwh / (slots * slot_minutes / 60)
    return Problem(
        objective=objective,
        slot_minutes=slot_minutes,
        cyclic=cyclic,
        buy_per_kwh=tuple(round(draw.uniform(-0.05, 0.3), 2) for _ in range(slots)),
        sell_per_kwh=(0.15,) * slots,
        limit_kw=tuple(round(mean_kw * draw.uniform(0.2, 1.8), 1) for _ in range(slots)),
        vehicles=tuple(vehicles),
    )
