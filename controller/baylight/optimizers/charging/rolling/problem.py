"""Cars against periods of unequal length, in each of which a car's power is constant."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from baylight.arrays import Floats
from baylight.optimizers.errors import BadProblem


@dataclass(frozen=True, eq=False)
class PeakCharge:
    """A price on the highest import in the periods where it `applies`, above `free_kw`."""

    applies: NDArray[np.bool_]
    free_kw: float
    price_per_kw: float


@dataclass(frozen=True, eq=False)
class Problem:
    """Maximise the worth of the energy, less peak charges and a fine for each promised kWh missed.

    A car that leaves within a period holds its power for all of it, so that the limits are kept
    at every instant, and gains energy only for `stay_hours`.
    """

    hours: Floats
    """By period."""
    stay_hours: Floats
    """By car and period, like the next two."""
    max_kw: Floats
    worth_per_kwh: Floats
    min_kw: Floats
    """By car, like the next two. In the first period, a car gets nothing or at least this."""
    need_kwh: Floats
    promised_kwh: Floats
    load_per_kw: Floats
    """By limit and car."""
    limits: Floats
    """By limit and period."""
    other_kw: Floats
    """By period: the building's load less its solar."""
    surplus_worth_per_kwh: Floats
    """By period: what a kWh gains by coming from solar that would have been exported."""
    fine_per_kwh: float
    peak_charges: tuple[PeakCharge, ...] = ()

    def __post_init__(self) -> None:
        cars, periods, limits = len(self.need_kwh), len(self.hours), len(self.limits)
        for name, shape in self._shapes(cars, periods, limits).items():
            values = getattr(self, name)
            if values.shape != shape:
                raise BadProblem(f"{name} has the shape {values.shape}, not {shape}.")
            if not np.isfinite(values).all():
                raise BadProblem(f"{name} holds a value that is not a finite number.")
            if name not in ("worth_per_kwh", "other_kw") and (values < 0).any():
                raise BadProblem(f"{name} holds a negative value.")
        if (self.promised_kwh > self.need_kwh).any():
            raise BadProblem("promised_kwh holds a promise of more than the car needs.")
        if not periods or not self.hours.all():
            raise BadProblem("hours must hold at least one period, and none of no length.")

    @staticmethod
    def _shapes(cars: int, periods: int, limits: int) -> dict[str, tuple[int, ...]]:
        return {
            **dict.fromkeys(("hours", "other_kw", "surplus_worth_per_kwh"), (periods,)),
            **dict.fromkeys(("min_kw", "need_kwh", "promised_kwh"), (cars,)),
            **dict.fromkeys(("stay_hours", "max_kw", "worth_per_kwh"), (cars, periods)),
            "load_per_kw": (limits, cars),
            "limits": (limits, periods),
        }


@dataclass(frozen=True, eq=False)
class Plan:
    power_kw: Floats
    """By car and period."""
    objective: float
    bound: float
    """The optimum with no `min_kw`."""
