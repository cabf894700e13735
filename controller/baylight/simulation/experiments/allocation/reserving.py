"""Drivers who reserve, through the very book, decisions and optimizer that run a live lot."""

import math
from collections.abc import Container

from baylight.live.reservations import Book, Decision, Point, Wishes
from baylight.optimizers.allocation import solve
from baylight.simulation.experiments.allocation.town import (
    DECISION_INTERVAL_S,
    HOLDING_GROWTH_PER_S,
    RATE_PER_S,
    SPEED_M_S,
    Place,
    Town,
)
from baylight.simulation.experiments.allocation.traffic import STEP_S, Car, Policy
from baylight_gateway.site import Site
from baylight_gateway.site.geography import to_degrees


class Reservation(Policy):
    def __init__(self, town: Town) -> None:
        super().__init__(town)
        self._book = Book(_site(town))
        self._spaces = list(self._book.spaces)
        self._station_of = {space: index for index, space in enumerate(self._spaces)}
        self._reported: dict[str, Place] = {}
        for lot in self._book.site.lots:
            self._book.set_online(lot.id, True, 0)
        for station in range(len(self._spaces)):
            self.vacate(station, 0)

    def enter(self, car: Car, now: float) -> None:
        driver = car.driver
        wishes = Wishes(
            max_distance_m=driver.max_distance_m,
            max_cost=driver.max_cost,
            cost_weight=driver.cost_weight,
            stay_hours=driver.stay_s / 3600,
            auto_accept=True,
            destination=_point(driver.destination),
            speed_m_s=SPEED_M_S,
        )
        self._book.ask(driver.id, _point(car.at), wishes, now)

    def tick(self, now: float) -> None:
        if now % DECISION_INTERVAL_S:
            return
        self._book.expire(now)
        decision = Decision(self._book, now)
        if decision.problem is not None:
            # With no time limit, the results do not depend on the machine.
            decision.apply(solve(decision.problem, time_limit_s=math.inf).assignments, now)

    def steer(self, car: Car, occupied: Container[int], now: float) -> int | None:
        self._report(car, now)
        space = self._book.requests[car.driver.id].space
        return None if space is None else self._station_of[space]

    def park(self, car: Car, station: int, now: float) -> float:
        self._report(car, now)
        self._book.see(self._spaces[station], "occupied", now)
        request = self._book.requests[car.driver.id]
        if request.status != "parked" or request.price is None:
            raise AssertionError(f"{request.id} reached its space and was not let in")
        return request.price

    def vacate(self, station: int, now: float) -> None:
        self._book.see(self._spaces[station], "vacant", now)

    def give_up(self, car: Car, now: float) -> None:
        self._book.cancel(self._book.requests[car.driver.id], now)

    def reserved(self) -> int:
        return sum(request.status == "reserved" for request in self._book.requests.values())

    def _report(self, car: Car, now: float) -> None:
        """As a phone does, send a position only when it has changed."""
        if self._reported.get(car.driver.id) != car.at:
            self._reported[car.driver.id] = car.at
            self._book.move(self._book.requests[car.driver.id], _point(car.at), now)


def _site(town: Town) -> Site:
    lots = [
        {
            "id": f"station{index}",
            **_point(place).model_dump(),
            "rate_per_hour": RATE_PER_S * 3600,
            "rows": [{"id": f"S{index}x", "count": 1}],
            "supply": {"limit_kw": 22},
        }
        for index, place in enumerate(town.stations)
    ]
    terms = {
        "decision_interval_s": DECISION_INTERVAL_S,
        "holding_growth_per_s": HOLDING_GROWTH_PER_S,
        "min_gain": 0,
        "near_m": SPEED_M_S * STEP_S,
    }
    return Site.model_validate({"version": 1, "lots": lots, "reservations": terms})


def _point(place: Place) -> Point:
    lat, lon = to_degrees((0, 0), *place)
    return Point(lat=lat, lon=lon)
