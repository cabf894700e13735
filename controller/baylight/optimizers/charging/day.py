"""A problem as arrays. Energy is in kWh a slot, and a table has a row a slot and a column a car."""

from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from baylight.arrays import Flags, Floats, Indices
from baylight.optimizers.charging.problem import Problem

# A plan may miss a rule by this much (kW or kWh). The methods keep to a tenth of it.
TOLERANCE = 1e-6
SLACK_KWH = TOLERANCE / 10


@dataclass(frozen=True)
class Day:
    """`need_kwh` meets a car's requirement, and `room_kwh` fills its battery.

    `most_kwh` is what a car can take in a slot: 0 when it is away.
    """

    earning: bool
    margin_per_kwh: Floats
    limit_kwh: Floats
    arrive: Indices
    depart: Indices
    need_kwh: Floats
    room_kwh: Floats
    most_kwh: Floats

    @classmethod
    def of(cls, problem: Problem) -> "Day":
        def column(name: str) -> Floats:
            return np.fromiter(map(attrgetter(name), problem.vehicles), float)

        arrive, depart = (column(name).astype(np.intp) for name in ("arrive_slot", "depart_slot"))
        slot = np.arange(problem.slots)[:, None]
        arrived, staying = slot >= arrive, slot < depart
        present = np.where(depart < arrive, arrived | staying, arrived & staying)  # (2), (1)
        hours, stored_kwh = problem.slot_minutes / 60, column("stored_kwh")
        return cls(
            earning=problem.objective == "revenue",
            margin_per_kwh=np.subtract(problem.sell_per_kwh, problem.buy_per_kwh, dtype=float),
            limit_kwh=np.array(problem.limit_kw, float) * hours,
            arrive=arrive,
            depart=depart,
            need_kwh=np.maximum(column("required_kwh") - stored_kwh, 0),
            room_kwh=column("battery_kwh") - stored_kwh,
            most_kwh=present * (column("max_kw") * hours),
        )

    def only(self, cars: Flags) -> "Day":
        return replace(
            self,
            arrive=self.arrive[cars],
            depart=self.depart[cars],
            need_kwh=self.need_kwh[cars],
            room_kwh=self.room_kwh[cars],
            most_kwh=self.most_kwh.compress(cars, axis=1),
        )

    def slots_by_margin(self) -> Indices:
        return np.argsort(-self.margin_per_kwh, kind="stable")

    def reach_kwh(self) -> Floats:
        """What each car could take if it had the lot to itself."""
        alone_kwh = np.minimum(self.most_kwh, self.limit_kwh[:, None]).sum(axis=0)
        return np.asarray(np.minimum(alone_kwh, self.room_kwh))

    def hopeless(self) -> Flags:
        return self.need_kwh > self.reach_kwh() + SLACK_KWH

    def revenue(self, energy_kwh: Floats) -> float:
        return float(self.margin_per_kwh @ energy_kwh.sum(axis=1))

    def short_kwh(self, energy_kwh: Floats) -> Floats:
        """What each car lacks when it leaves: exactly 0 for one that is fulfilled."""
        lacking_kwh = self.need_kwh - energy_kwh.sum(axis=0)
        return np.where(lacking_kwh > TOLERANCE, lacking_kwh, 0.0)


@dataclass(frozen=True)
class Schedule:
    """What a method gives: energy by slot and car, and a proven bound on the objective."""

    energy_kwh: Floats
    bound: float
