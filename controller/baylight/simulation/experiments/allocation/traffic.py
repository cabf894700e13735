"""Drive a town's cars under one policy, and take the paper's metrics (its section 3.1)."""

import math
from collections import deque
from collections.abc import Container
from dataclasses import dataclass, field
from statistics import fmean

from baylight.simulation.experiments.allocation.town import (
    PATIENCE_S,
    SPEED_M_S,
    Driver,
    Place,
    Town,
)

STEP_S = 3


@dataclass
class Car:
    driver: Driver
    at: Place
    target: int | None = None
    tried: set[int] = field(default_factory=set)
    wandered: bool = False


class Policy:
    """How drivers choose a station. All but `steer` matter only where spaces are reserved."""

    def __init__(self, town: Town) -> None:
        self.town = town

    def steer(self, car: Car, occupied: Container[int], now: float) -> int | None:
        """The station to head for. With none, the car heads for its destination."""
        raise NotImplementedError

    def enter(self, car: Car, now: float) -> None:
        pass

    def tick(self, now: float) -> None:
        pass

    def park(self, car: Car, station: int, now: float) -> float:
        """Return what the driver pays."""
        return car.driver.unreserved_charge

    def vacate(self, station: int, now: float) -> None:
        pass

    def give_up(self, car: Car, now: float) -> None:
        pass

    def reserved(self) -> int:
        return 0


@dataclass(frozen=True)
class Metrics:
    """Shares of the spaces' time, means over drivers who parked, and shares of all drivers."""

    occupied: float
    reserved: float
    cost: float
    time_to_space_s: float
    wandering: float
    gave_up: float


def run_traffic(town: Town, policy: Policy) -> Metrics:
    return _Traffic(town, policy).run()


class _Traffic:
    def __init__(self, town: Town, policy: Policy) -> None:
        self._town, self._policy = town, policy
        self._leaves_at: dict[int, float] = {}
        self._costs: list[float] = []
        self._times_s: list[float] = []

    def run(self) -> Metrics:
        town, policy = self._town, self._policy
        coming = deque(town.drivers)
        cars: list[Car] = []
        occupied, reserved, wandered = [], [], []
        for now in range(0, math.ceil(town.duration_s), STEP_S):
            for station in [each for each, at in self._leaves_at.items() if at <= now]:
                del self._leaves_at[station]
                policy.vacate(station, now)
            while coming and coming[0].asks_at_s <= now:
                cars.append(Car(coming[0], coming.popleft().start))
                policy.enter(cars[-1], now)
            policy.tick(now)
            done = [self._drive(car, now) for car in cars]
            wandered += [car.wandered for car, ended in zip(cars, done, strict=True) if ended]
            cars = [car for car, ended in zip(cars, done, strict=True) if not ended]
            occupied.append(len(self._leaves_at))
            reserved.append(policy.reserved())
        return Metrics(
            occupied=fmean(occupied) / len(town.stations),
            reserved=fmean(reserved) / len(town.stations),
            cost=fmean(self._costs),
            time_to_space_s=fmean(self._times_s),
            wandering=fmean(wandered),
            gave_up=1 - len(self._costs) / len(wandered),
        )

    def _drive(self, car: Car, now: float) -> bool:
        """One step. True once the car has parked or given up."""
        driver, stations, before = car.driver, self._town.stations, car.target
        car.target = self._policy.steer(car, self._leaves_at, now)
        spent_s = now - driver.asks_at_s
        due = spent_s >= math.dist(driver.start, driver.destination) / SPEED_M_S
        beaten = (
            before is not None
            and before in self._leaves_at
            and (car.at == stations[before] or (due and car.target != before))
        )
        if beaten or (due and car.target is None):
            car.wandered = True
            if spent_s >= PATIENCE_S:
                self._policy.give_up(car, now)
                return True
        goal = driver.destination if car.target is None else stations[car.target]
        car.at = _toward(car.at, goal)
        if car.target is None or car.at != goal or car.target in self._leaves_at:
            return False
        # Half a step less, since a car leaves at the first step after its time.
        self._leaves_at[car.target] = now + driver.stay_s - STEP_S / 2
        self._costs.append(driver.cost(goal, self._policy.park(car, car.target, now)))
        self._times_s.append(spent_s)
        return True


def _toward(at: Place, goal: Place) -> Place:
    if (distance_m := math.dist(at, goal)) <= SPEED_M_S * STEP_S:
        return goal
    share = SPEED_M_S * STEP_S / distance_m
    return at[0] + share * (goal[0] - at[0]), at[1] + share * (goal[1] - at[1])
