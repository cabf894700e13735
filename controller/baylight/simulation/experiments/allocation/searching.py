"""Drivers who find a space by themselves: the paper's NG and G."""

import math
from collections.abc import Container

from baylight.simulation.experiments.allocation.traffic import Car, Policy


class NoGuidance(Policy):
    """Try the station nearest the destination, then the nearest untried one, round and round."""

    def steer(self, car: Car, occupied: Container[int], now: float) -> int | None:
        stations = self.town.stations
        if car.target is None:
            return car.driver.stations[0]
        if car.at != stations[car.target] or car.target not in occupied:
            return car.target
        car.tried.add(car.target)
        if car.tried.issuperset(car.driver.stations):
            car.tried = {car.target}
        untried = (each for each in car.driver.stations if each not in car.tried)
        return min(untried, key=lambda each: math.dist(car.at, stations[each]), default=car.target)


class Guidance(Policy):
    """Head for the free station nearest the destination, knowing at each moment which are free."""

    def steer(self, car: Car, occupied: Container[int], now: float) -> int | None:
        return next((each for each in car.driver.stations if each not in occupied), None)
