"""One plan for the vehicles of a fleet that have not yet been given a space."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from baylight.arrays import Ints
from baylight.inputs.fleets.formulation import Formulation, Visit
from baylight.inputs.fleets.model import Facility, Horizon, Vehicle
from baylight.inputs.fleets.streets import Streets
from baylight.live.fleets.bookings import Stop
from baylight.live.fleets.fleet import Fleet, Trip
from baylight.live.fleets.room import Kind, horizon_for
from baylight.live.reservations import Point
from baylight.optimizers.parking import Plan
from baylight_gateway.site import Lot, Site

_NO_ROOM = "The lots in its reach are full, closed or out of touch."


@dataclass(frozen=True)
class Planning:
    site: Site
    fleet: Fleet
    vehicles: Sequence[Vehicle]
    """Those to be planned."""
    fixed: Sequence[Stop]
    """Of the others, the stops that still count towards demand."""
    room: Mapping[Kind, Ints]
    now: float

    def formulate(self, streets: Streets) -> Formulation:
        horizon = horizon_for(self.now, self.fleet.ends_at)
        facilities = [self._facility(kind, horizon) for kind in self._kinds.values()]
        from_now = [
            v.model_copy(update={"free_from": max(v.free_from, self.now)}) for v in self.vehicles
        ]
        stops = (trip.stop for trip in self.fleet.trips.values())
        preferred = {stop.vehicle: str(Kind(stop.lot, stop.charger)) for stop in stops}
        return Formulation(from_now, facilities, horizon, streets, preferred=preferred)

    def outcome(
        self, formulation: Formulation, plan: Plan
    ) -> tuple[dict[str, Trip], dict[str, str], list[str]]:
        """The trips, why the other vehicles have none, and the lots whose demand is not met."""
        visits = formulation.visits(plan)
        trips = {v.id: self._trip(v, visits[v.id]) for v in self.vehicles if v.id in visits}
        unplaced = formulation.explained(plan).unplaced
        unplaced |= {name: _NO_ROOM for name, why in unplaced.items() if why == plan.unplaced[name]}
        return trips, unplaced, [self._kinds[name].lot for name in plan.short]

    @property
    def _kinds(self) -> dict[str, Kind]:
        """Spaces without a charger come first, and so go to vehicles that need none."""
        return {
            str(kind): kind
            for kind in self.room
            if not kind.charger or self.site.lot(kind.lot).chargers
        }

    def _facility(self, kind: Kind, horizon: Horizon) -> Facility:
        lot, demand = self.site.lot(kind.lot), np.zeros(horizon.slots, np.int64)
        for wanted in self.fleet.demand if kind.charger else ():
            if wanted.lot == lot.id:
                slots = horizon.touched(wanted.start, wanted.end)
                demand[slots] = np.maximum(demand[slots], wanted.vehicles)
        for stop in self.fixed:
            if (stop.lot, stop.charger) == kind:
                demand[horizon.touched(stop.arrive_at, stop.leave_at)] -= 1
        demand[: int(horizon.slot_from(self.now))] = 0
        power_kw = self._sure_kw(lot) if kind.charger else 0
        return Facility(
            str(kind), lot.lat, lot.lon, power_kw, self.room[kind].clip(0), demand.clip(0)
        )

    def _sure_kw(self, lot: Lot) -> float:
        """The slowest charger's power, or a vehicle's share of the supply if that is less."""
        slowest_kw = min(lot.supply.kw_per_amp(each) * each.max_a for each in lot.chargers)
        charging = sum(vehicle.target_soc is not None for vehicle in self.fleet.vehicles.values())
        return min(slowest_kw, lot.supply.limit_kw / max(1, min(charging, len(lot.charger_at))))

    def _trip(self, vehicle: Vehicle, visit: Visit) -> Trip:
        kind = self._kinds[visit.facility]
        stop = Stop(
            vehicle=vehicle.id,
            lot=kind.lot,
            charger=kind.charger,
            arrive_at=visit.arrive_at,
            leave_at=visit.leave_at,
            origin=Point(lat=vehicle.lat, lon=vehicle.lon),
            need_kwh=min(visit.charge_kwh, 1000),
            **vehicle.model_dump(include={"id_tag", "may_discharge", "floor_percent"}),
        )
        times = {"set_off_at": visit.set_off_at, "back_at": visit.back_at}
        return Trip(stop=stop, drive_km=visit.drive_km, **times)


def amended(trip: Trip, old: Vehicle, new: Vehicle) -> Trip:
    """For a vehicle that is parked already: it stays where it is, with its new time and need."""

    def gain_kwh(vehicle: Vehicle) -> float:
        points = 0 if vehicle.target_soc is None else vehicle.target_soc - (vehicle.soc or 0)
        return (vehicle.battery_kwh or 0) * points / vehicle.efficiency

    later_s = new.back_by - old.back_by
    changes = new.model_dump(include={"id_tag", "may_discharge", "floor_percent"}) | {
        "leave_at": max(trip.stop.leave_at + later_s, trip.stop.arrive_at),
        "need_kwh": min(max(trip.stop.need_kwh + gain_kwh(new) - gain_kwh(old), 0), 1000),
    }
    stop = trip.stop.model_copy(update=changes)
    return trip.model_copy(update={"stop": stop, "back_at": trip.back_at + later_s})
