"""Our lots as places to charge, and the stops that a schedule makes at them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from baylight.arrays import Floats
from baylight.inputs.fleets.model import Horizon
from baylight.inputs.rounds.itineraries import Schedule
from baylight.inputs.rounds.model import Orders, Place, Station
from baylight.live.fleets import Booking, Stop
from baylight.live.fleets.bookings import LEAD_S
from baylight.live.reservations import Point
from baylight.live.rounds.model import Round
from baylight.optimizers.routing.problem import Objective
from baylight_gateway.site import Lot
from baylight_gateway.site.wiring import Wiring


@dataclass(frozen=True)
class Offer:
    """What a lot can give a fleet in each slot of a horizon."""

    lot: Lot
    spaces: Floats
    """Those with a charger that are free."""
    limit_kw: float
    solar_kw: Floats

    @property
    def charger_kw(self) -> float:
        """The slowest, since the stop may be given any."""
        wiring = Wiring(self.lot)
        return min((wiring.max_a(s) * wiring.kw_per_amp(s, 3) for s in wiring.spaces), default=0)

    def station(self, objective: Objective) -> Station:
        """A generator has a limit that all share. Only solar may count as renewable, though."""
        limited = objective != "renewable" or self.solar_kw.any() or not self.spaces.any()
        return Station(
            id=self.lot.id, place=Place(lat=self.lot.lat, lon=self.lot.lon), generates=bool(limited)
        )

    def power_kw(self, objective: Objective) -> Floats:
        kw = np.minimum(self.spaces.clip(0) * self.charger_kw, self.limit_kw)
        return np.asarray(np.minimum(kw, self.solar_kw) if objective == "renewable" else kw)


def stops_of(schedule: Schedule, orders: Orders, lots: Mapping[str, Lot]) -> Iterator[Stop]:
    vans = {van.id: van for van in orders.vans}
    for itinerary in schedule.itineraries:
        van = vans[itinerary.vehicle]
        for call in itinerary.calls:
            if call.charge_from and (lot := lots.get(call.site or "")):
                yield Stop(
                    vehicle=van.id,
                    lot=lot.id,
                    arrive_at=call.charge_from,
                    leave_at=call.charges[-1][0],
                    origin=Point(lat=lot.lat, lon=lot.lon),
                    charger=True,
                    # The charger meters what goes in, before the vehicle's losses.
                    need_kwh=min(round(100 * call.charge_kwh / van.efficiency + 5e-4, 3), 1000),
                    id_tag=van.id_tag,
                )


def continued(stops: list[Stop], before: Round, bookings: list[Booking], now: float) -> list[Stop]:
    """A session counts from the plugging in, so a stop that goes on needs what it has had too."""
    efficiency = {van.id: van.efficiency / 100 for van in before.orders.vans}
    calls = {each.vehicle: each.calls for each in before.schedule.itineraries}
    had_kwh = {}
    for stop in (booking.stop for booking in bookings if booking.status == "parked"):
        same = (call for call in calls[stop.vehicle] if call.charge_from == stop.arrive_at)
        left_kwh = sum(kwh for call in same for ends, kwh in call.charges if ends > now)
        had_kwh[stop.vehicle, stop.lot] = stop.need_kwh - left_kwh / efficiency[stop.vehicle]
    return [
        stop.model_copy(
            update={"need_kwh": stop.need_kwh + had_kwh.pop((stop.vehicle, stop.lot), 0)}
        )
        if stop.arrive_at <= now + 2 * LEAD_S
        else stop
        for stop in stops
    ]


def crowding(stops: list[Stop], offers: Mapping[str, Offer], horizon: Horizon) -> Iterator[str]:
    """The plan shares out power, and may send more vehicles than there are chargers to take it."""
    for name, offer in offers.items():
        there = np.zeros(horizon.slots)
        for stop in stops:
            if stop.lot == name:
                there[horizon.touched(stop.arrive_at, stop.leave_at)] += 1
        if (over := (there - offer.spaces.clip(0)).max(initial=0)) > 0:
            yield f"At times {name} has {over:.0f} too few free chargers, so vehicles would wait."
