"""The one object that a running lot, or a replay of a log, asks what to charge."""

import threading
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import tzinfo

import numpy as np

from baylight.live.charging.admission import Admission
from baylight.live.charging.building import Building
from baylight.live.charging.cars import LotPlan, PastSession, PluggedCar
from baylight.live.charging.crowd import as_stated
from baylight.live.charging.day_ahead import DayAhead, Waves
from baylight.live.charging.demand import Demand, demand_of
from baylight.live.charging.habits import Habits, Outcomes
from baylight.live.charging.history import History
from baylight.live.charging.intake import Intake
from baylight.live.charging.lot_ahead import LotAhead, Peaks, look_ahead
from baylight.live.charging.objectives import served_worth
from baylight.live.charging.peak import PeakTargets
from baylight.live.charging.periods import HOUR_S, Periods
from baylight.live.charging.schedule import read_plan, state_problem
from baylight.live.charging.surroundings import Limits, Market, Outlet
from baylight.optimizers.charging.rolling import Problem, solve
from baylight_gateway.site.charging import Charging


class Planner:
    """It remembers only what can be seen again. Promises, past sessions and the month's peak are
    the caller's to keep and hand back. Any thread may call it.
    """

    def __init__(self, settings: Charging, limits: Limits, market: Market, zone: tzinfo) -> None:
        self._settings, self._limits, self._market, self._zone = settings, limits, market, zone
        self._lock = threading.Lock()
        self._history = History(zone)
        typical = _typical(limits)
        self._habits = Habits(self._history, settings)
        self._day_ahead = DayAhead(self._history, typical)
        self._peaks = PeakTargets(self._history, market, limits.limit_kw, typical)
        self._intake = Intake()
        self._admission = Admission(settings, limits, self._intake, self._habits)
        self._building = Building(zone)
        self._likely_kwh: dict[tuple[str | None, float], float] = {}
        self.last_problem: Problem | None = None
        """The LP behind the last plan."""

    def learn(self, past: Iterable[PastSession]) -> None:
        """A car that left short teaches the need that it was last thought to have."""
        with self._lock:
            self._history.add(
                replace(session, energy_kwh=max(session.energy_kwh, likely_kwh))
                for session in past
                for likely_kwh in [self._likely_kwh.get((session.space, session.arrived_at), 0)]
            )

    def demand_charges_at(self, now: float) -> tuple[str, ...]:
        """The names of those that an import at this time counts towards."""
        charges = self._market.demand_charges(now)
        return tuple(charge.name for charge in charges if charge.applies(np.array([now]))[0])

    def replan(
        self,
        now: float,
        cars: Iterable[PluggedCar],
        peak_kw: Peaks = 0.0,
        building_kw: float | None = None,
    ) -> LotPlan:
        """Makes a promise to each driver who has stated a departure and a need, and has none."""
        with self._lock:
            settings = self._settings
            present = sorted(cars, key=lambda car: (car.arrived_at, car.session))
            self._intake.watch(now, present)
            lot, waves = self._look_ahead(now, present, peak_kw, building_kw)
            present = self._admission.admit(lot, waves, present)
            outcomes = self._habits.outcomes(now, present)
            outlets = [self._limits.outlet(car.space, car.phases) for car in present]
            least_kwh = self._habits.least_left_kwh(present)
            demand = demand_of(
                lot, present, outlets, outcomes, least_kwh, self._intake, settings.stop_at_need
            )
            self._likely_kwh = _still_hungry(present, demand, outcomes)
            problem = state_problem(settings.objective, lot, present, demand, outcomes, waves)
            self.last_problem = problem
            slot_s = settings.slot_minutes * 60.0
            return read_plan(lot, present, demand, problem, solve(problem), slot_s)

    def quote(
        self,
        now: float,
        cars: Iterable[PluggedCar],
        *,
        leave_at: float,
        need_kwh: float,
        space: str | None = None,
        arrive_at: float | None = None,
        peak_kw: Peaks = 0.0,
        building_kw: float | None = None,
    ) -> float:
        """The kWh that a car could be promised as things stand. Nothing is held for it."""
        with self._lock:
            present, spaces = list(cars), self._limits.spaces
            taken = {car.space for car in present}
            space = space or next((free for free in spaces if free not in taken), "")
            arrive_at = max(arrive_at or now, now)
            if space not in spaces or leave_at <= arrive_at or need_kwh <= 0:
                return 0.0
            car = PluggedCar("", space, arrive_at, leave_at=leave_at, need_kwh=need_kwh)
            lot, waves = self._look_ahead(now, [*present, car], peak_kw, building_kw)
            return self._admission.promisable_kwh(lot, waves, present, car, leave_at, need_kwh)

    def _look_ahead(
        self, now: float, cars: Sequence[PluggedCar], peaks: Peaks, building_kw: float | None
    ) -> tuple[LotAhead, Waves]:
        settings, market = self._settings, self._market
        until = max((car.leave_at or 0 for car in cars), default=0)
        horizon_s = settings.horizon_hours * HOUR_S
        periods = Periods.ahead(now, settings.slot_minutes * 60, horizon_s, until, self._zone)
        load_kw = None
        if building_kw is not None:
            gross_kw = building_kw + float(market.solar_kw(np.array([now]))[0])
            self._building.read(now, gross_kw)
            load_kw = self._building.load_kw(now, gross_kw, periods.slot_edges[:-1])
        targets_kw = None
        if settings.objective != "energy" and market.demand_charges(now):
            kwh_worth = served_worth(settings.objective, market.sell_per_kwh)
            targets_kw = self._peaks.targets_kw(now, as_stated(cars, settings), kwh_worth)
        drawing = {car.space for car in cars if car.power_kw > 0}
        lot = look_ahead(periods, self._limits, market, load_kw, drawing, peaks, targets_kw)
        return lot, self._day_ahead.waves(now, now + horizon_s, cars)


def _still_hungry(
    cars: Sequence[PluggedCar], demand: Demand, outcomes: Outcomes
) -> dict[tuple[str | None, float], float]:
    """The likely whole need of each car that still takes power, by its space and arrival."""
    hungry = (demand.left_kwh > 0) & (demand.retried == 0)
    left_kwh = outcomes.mean(outcomes.left_kwh)
    return {
        (cars[row].space, cars[row].arrived_at): cars[row].delivered_kwh + float(left_kwh[row])
        for row in np.flatnonzero(hungry).tolist()
    }


def _typical(limits: Limits) -> Outlet:
    outlets = [limits.outlet(space, None) for space in limits.spaces]
    if not outlets:
        return Outlet(0, 1, np.zeros(len(limits.room(np.zeros(1)))))
    min_kw, max_kw = np.mean([(outlet.min_kw, outlet.max_kw) for outlet in outlets], axis=0)
    load_per_kw = np.mean([outlet.load_per_kw for outlet in outlets], axis=0)
    return Outlet(float(min_kw), float(max_kw), load_per_kw)
