"""From places, times and charges to the parking problem's slots, and from its plan back again."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from baylight.arrays import Floats
from baylight.inputs.fleets.model import Facility, Horizon, Vehicle
from baylight.inputs.fleets.streets import Streets
from baylight.inputs.roads.model import MAX_SNAP_M
from baylight.inputs.values.cells import quoted
from baylight.optimizers.errors import BadProblem
from baylight.optimizers.parking import Plan, Problem
from baylight.optimizers.parking.problem import Options, require_size

MAX_PAIRS = 6_000_000

# In the order in which they are tested. The last that any facility gets as far as is reported.
_REASONS = (
    f"It starts or ends over {MAX_SNAP_M:.0f} m from any road of the map. Check lat and lon.",
    "Every facility is beyond its max_km.",
    "It is not free for long enough to reach a facility, park and get back.",
    "Its battery would run out on the way.",
    "Even a full battery would be below target_soc after the drive back.",
    "No facility in its reach has chargers.",
    "It is not free for long enough to charge to target_soc, or to stay min_stay_minutes.",
)


@dataclass(frozen=True)
class Visit:
    """A stay, in the operator's terms. Times are Unix seconds."""

    facility: str
    set_off_at: float
    arrive_at: float
    leave_at: float
    back_at: float
    drive_km: float
    charge_kwh: float
    """From the charger."""


class Formulation:
    """Its arrays have a row a vehicle and a column a facility."""

    def __init__(
        self,
        vehicles: Sequence[Vehicle],
        facilities: Sequence[Facility],
        horizon: Horizon,
        streets: Streets,
        *,
        contiguous: bool = True,
        preferred: Mapping[str, str] | None = None,
    ) -> None:
        """Of options that are worth the same, a vehicle takes its `preferred`, or the nearest."""
        require_size(len(vehicles), len(facilities), horizon.slots)
        if len(vehicles) * len(facilities) > MAX_PAIRS:
            raise BadProblem(f"Vehicles times facilities is past the limit of {MAX_PAIRS:,}.")
        self.horizon, self._vehicles = horizon, vehicles
        self._numbers = {facility.id: number for number, facility in enumerate(facilities)}
        parked = self._named(self._parked_at())
        to_m, to_s = streets.legs(*self._places("lat", "lon"), facilities, back=False)
        back_m, back_s = streets.legs(
            *self._places("return_lat", "return_lon"), facilities, back=True
        )
        to_m[parked] = to_s[parked] = 0
        on_map = np.isfinite(to_m + back_m) & (parked | ~parked.any(1, keepdims=True))
        for leg in (to_m, to_s, back_m, back_s):
            leg[~on_map] = 0
        self._to_s, self._back_s, self._km = to_s, back_s, (to_m + back_m) / 1000

        first = horizon.slot_from(np.maximum(self._each("free_from"), horizon.start) + to_s)  # (10)
        end = horizon.slot_of(self._each("back_by") - back_s)  # (11)
        battery_kwh, per_m = self._each("battery_kwh"), self._each("kwh_per_km") / 1000
        arrives_kwh = battery_kwh * self._each("soc") / 100 - per_m * to_m
        leaves_kwh = battery_kwh * np.nan_to_num(self._each("target_soc")) / 100 + per_m * back_m
        lacks_kwh = np.nan_to_num(leaves_kwh - arrives_kwh).clip(0)
        self._kwh = lacks_kwh * 100 / self._each("efficiency")
        power_kw = np.minimum(self._each("charge_kw"), [each.charger_kw for each in facilities])
        charging_s = 3600 * self._kwh / np.maximum(power_kw, 1e-3)  # (2)
        stay_s = np.maximum(charging_s, 60 * self._each("min_stay_minutes"))
        least = np.ceil(stay_s / horizon.slot_s - 1e-6).clip(1).astype(np.int64)
        # A comparison with NaN is false, so a vehicle that leaves a figure out passes its test.
        tests = (
            on_map,
            ~(self._km > self._each("max_km")),  # (7)
            end > first,
            ~(arrives_kwh < 0),
            ~(leaves_kwh > battery_kwh + 1e-9),
            (power_kw > 0) | (self._kwh == 0),
            least <= end - first,
        )
        passed = np.logical_and.accumulate(tests).sum(0, dtype=np.int8)
        self._furthest = passed.max(1, initial=0)
        k, f = np.nonzero(passed == len(tests))
        order = np.lexsort((self._km[k, f], ~self._named(preferred or {})[k, f], k))
        at = k[order], f[order]
        drive = np.ceil(to_s[at] / horizon.slot_s).astype(np.int64)
        self.problem = Problem(
            tuple(vehicle.id for vehicle in vehicles),
            tuple(self._numbers),
            np.array([each.capacity for each in facilities], np.int64).reshape(-1, horizon.slots),
            np.array([each.demand for each in facilities], np.int64).reshape(-1, horizon.slots),
            Options(*at, first[at], end[at], least[at], drive, parked[at]),
            contiguous,
        )

    def explained(self, plan: Plan) -> Plan:
        """With the rule that leaves each vehicle without options."""
        reasons = {
            vehicle.id: _REASONS[furthest]
            for vehicle, furthest in zip(self._vehicles, self._furthest.tolist(), strict=True)
            if furthest < len(_REASONS) and vehicle.id in plan.unplaced
        }
        return replace(plan, unplaced=plan.unplaced | reasons)

    def visits(self, plan: Plan) -> dict[str, Visit]:
        visits = {}
        for k, vehicle in enumerate(self._vehicles):
            stay = plan.stays.get(vehicle.id)
            if stay is not None and stay.facility in self._numbers:
                at = k, self._numbers[stay.facility]
                arrive, leave = self.horizon.at(stay.slots[0]), self.horizon.at(stay.slots[-1] + 1)
                times = (
                    arrive - float(self._to_s[at]),
                    arrive,
                    leave,
                    leave + float(self._back_s[at]),
                )
                amounts = round(float(self._km[at]), 3), round(float(self._kwh[at]), 3)
                visits[vehicle.id] = Visit(stay.facility, *times, *amounts)
        return visits

    def _each(self, field: str) -> Floats:
        return np.array([getattr(each, field) for each in self._vehicles], float).reshape(-1, 1)

    def _places(self, lat: str, lon: str) -> tuple[Floats, Floats]:
        return self._each(lat).ravel(), self._each(lon).ravel()

    def _parked_at(self) -> dict[str, str]:
        for vehicle in self._vehicles:
            if vehicle.parked_at is not None and vehicle.parked_at not in self._numbers:
                raise BadProblem(
                    f"Vehicle {quoted(vehicle.id)} is parked_at {quoted(vehicle.parked_at)}, which"
                    " is not among the facilities."
                )
        return {each.id: each.parked_at for each in self._vehicles if each.parked_at}

    def _named(self, facility_of: Mapping[str, str]) -> np.ndarray:
        named = [self._numbers.get(facility_of.get(each.id, ""), -1) for each in self._vehicles]
        return np.asarray(np.array(named).reshape(-1, 1) == np.arange(len(self._numbers)))
