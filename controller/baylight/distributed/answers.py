"""How one vehicle answers each question, from a record that never leaves it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from baylight.arrays import Floats
from baylight.distributed import messages
from baylight.optimizers import parking, v2g
from baylight.optimizers.errors import BadProblem, BrokenPlan
from baylight.optimizers.fields import build
from baylight.optimizers.parking.vehicles import NOWHERE, respond
from baylight.optimizers.v2g.batteries import Batteries
from baylight.optimizers.v2g.check import check_power
from baylight.optimizers.v2g.faults import require_targets_in_reach
from baylight.optimizers.v2g.vehicles import LocalVehicles


@dataclass(frozen=True)
class _Named:
    id: str


class OwnData:
    """`record` is the vehicle's entry in a v2g or a parking problem."""

    def __init__(self, record: object) -> None:
        self.id = build(_Named, record).id
        if not 0 < len(self.id) <= 200:
            raise BadProblem("A vehicle's id must have from 1 to 200 characters.")
        assert isinstance(record, Mapping)
        self._record = record
        self._parking: tuple[messages.Lots, parking.Problem] | None = None
        if "options" not in record:
            _ = self._vehicle  # A fault in the file should show before any operator does.

    def answer(self, question: messages.Question) -> messages.Response:
        """Raises BadProblem, Infeasible or BrokenPlan where it cannot."""
        match question:
            case messages.Introduce():
                return self._visit(question)
            case messages.Propose(day=day):
                wish_kw = _rows([question.wish_kw], 1, day.slots)
                price = np.array([question.price_per_kw])
                plans = self._side(day).propose(price, wish_kw, question.rho, question.stage)
                return messages.Proposal(
                    power_kw=plans.power_kw[0].tolist(),
                    wear=float(plans.wear[0]),
                    burning=bool(plans.burning[0]),
                )
            case messages.Quote(day=day):
                signal_price = _rows([question.signal_price], 1, day.slots)[0]
                costs = self._side(day).quote(np.array(question.prices_per_kw), signal_price)
                return messages.Quotes(costs=costs[0].tolist())
            case messages.Dispatched(day=day):
                if not self._vehicle.reaches(question.garage):
                    raise BrokenPlan(f"(9): {question.garage!r} is out of {self.id}'s reach.")
                power_kw = _rows([question.power_kw], 1, day.slots)
                check_power([self.id], self._side(day).batteries, power_kw)
            case messages.Prices(lots=lots):
                prices = _rows(question.prices, len(lots.facilities), lots.slots)
                best, _ = respond(self._alone_at(lots), prices)
                name = None if best.facility[0] == NOWHERE else lots.facilities[best.facility[0]]
                return messages.Choice(facility=name, slots=np.flatnonzero(best.slots[0]).tolist())
            case messages.Parked(facility=str(facility)):
                stay = parking.Stay(facility, tuple(question.slots))
                parking.check(self._alone_at(question.lots), {self.id: stay})
        return messages.Accepted()

    @cached_property
    def _vehicle(self) -> v2g.Vehicle:
        try:
            return build(v2g.Vehicle, self._record)
        except BadProblem as error:
            raise BadProblem(f"the vehicle{error}") from None

    def _visit(self, question: messages.Introduce) -> messages.Visit:
        vehicle = self._vehicle
        self._side(question.day)
        return messages.Visit(
            arrive_slot=vehicle.arrive_slot,
            depart_slot=vehicle.depart_slot,
            garages=[garage for garage in question.garages if vehicle.reaches(garage)],
        )

    def _side(self, day: messages.Day) -> LocalVehicles:
        vehicle, hours = self._vehicle, day.slot_minutes / 60
        if vehicle.depart_slot > day.slots:
            raise BadProblem(
                f"{self.id!r} has a depart_slot of {vehicle.depart_slot}, but the operator's day "
                f"ends at {day.slots}."
            )
        require_targets_in_reach([vehicle], hours)
        return LocalVehicles(Batteries.of([vehicle], day.slots, hours))

    def _alone_at(self, lots: messages.Lots) -> parking.Problem:
        if self._parking is None or self._parking[0] != lots:
            facilities = [{"id": name, "capacity": 1, "demand": 0} for name in lots.facilities]
            alone = lots.model_dump() | {"facilities": facilities, "vehicles": [self._record]}
            self._parking = lots, parking.Problem.from_json(alone)
        return self._parking[1]


def _rows(rows: Sequence[Sequence[float]], count: int, slots: int) -> Floats:
    if len(rows) != count or any(len(row) != slots for row in rows):
        raise BadProblem("The operator's question does not have one value a slot.")
    return np.array(rows).reshape(count, slots)
