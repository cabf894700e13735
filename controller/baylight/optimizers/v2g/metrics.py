"""The paper's costs, rewards and metrics of a plan: (19) to (28), (42) and (43)."""

from dataclasses import dataclass

import numpy as np

from baylight.arrays import Floats, Indices
from baylight.optimizers.v2g.batteries import TOLERANCE, Batteries
from baylight.optimizers.v2g.problem import Problem


@dataclass(frozen=True)
class Metrics:
    """Unweighted. `total_kw` is the signal plus the fleet's power, and the variance is its own.

    `energy_ratio` is the mean ROE. The states of charge are those at departure.
    """

    parking_cost: float
    energy_cost: float
    wear_cost: float
    penalty: float
    regulation_reward: float
    compute_profit: float
    social_cost: float
    compute_kwh: float
    variance_kw2: float
    signal_variance_kw2: float
    mean_soc: float
    soc_deviation: float
    energy_ratio: float
    total_kw: list[float]


def measure(problem: Problem, batteries: Batteries, garage: Indices, power_kw: Floats) -> Metrics:
    garages, vehicles = problem.garages, problem.vehicles
    stay_slots = np.array([vehicle.depart_slot - vehicle.arrive_slot for vehicle in vehicles])
    hours = np.bincount(garage, stay_slots, len(garages)) * problem.slot_hours
    bought_kwh = np.bincount(garage, power_kw.sum(axis=1), len(garages)) * problem.slot_hours
    parking = float(hours @ [each.parking_per_hour for each in garages])
    energy = float(bought_kwh @ [each.energy_per_kwh for each in garages])
    profit = float(hours @ [problem.compute_profit_per_hour(each) for each in garages])
    wear = float(batteries.wear(power_kw).sum())
    total_kw = problem.signal_kw + power_kw.sum(axis=0)
    penalty = problem.penalty_per_kw2 * float(total_kw @ total_kw)

    size_kwh, soc, target = (
        np.array([(each.battery_kwh, each.soc, each.soc_target) for each in vehicles])
        .reshape(-1, 3)
        .T
    )
    gained_kwh, needed_kwh = batteries.gain_kwh(power_kw).sum(axis=1), (target - soc) * size_kwh
    met = gained_kwh >= needed_kwh - TOLERANCE
    ratio = np.where(met, 1, gained_kwh / np.maximum(needed_kwh, TOLERANCE))
    last_soc = soc + gained_kwh / size_kwh
    return Metrics(
        parking_cost=parking,
        energy_cost=energy,
        wear_cost=wear,
        penalty=penalty,
        regulation_reward=problem.regulation_reward - penalty,
        compute_profit=profit,
        social_cost=parking + energy + wear + penalty - problem.regulation_reward - profit,
        compute_kwh=float(hours @ [problem.compute_kw(each) for each in garages]),
        variance_kw2=float(total_kw.var()),
        signal_variance_kw2=float(np.var(problem.signal_kw)),
        mean_soc=float(last_soc.mean()) if vehicles else 0.0,
        soc_deviation=float(last_soc.std()) if vehicles else 0.0,
        energy_ratio=float(ratio.mean()) if vehicles else 1.0,
        total_kw=total_kw.tolist(),
    )
