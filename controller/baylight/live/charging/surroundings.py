"""What the planner needs to know of the lot's wiring, its prices and its sun."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from baylight.arrays import Floats


@dataclass(frozen=True, slots=True, eq=False)
class Outlet:
    min_kw: float
    max_kw: float
    load_per_kw: Floats
    """On each of the lot's limits."""


class Limits(Protocol):
    """A lot's wiring as linear limits on the power of its cars."""

    @property
    def limit_kw(self) -> float: ...

    @property
    def spaces(self) -> Sequence[str]:
        """Those that have a charger."""

    def outlet(self, space: str, phases: int | None) -> Outlet:
        """For a car that draws on so many phases, or with None, on all that it is offered."""

    def room(self, building_kw: Floats, drawing: Collection[str] = ()) -> Floats:
        """What each limit leaves for cars (a row each) beside each of these loads, while the
        cars in those spaces draw power.
        """


@dataclass(frozen=True, slots=True)
class DemandCharge:
    name: str
    price_per_kw: float
    applies: Callable[[Floats], NDArray[np.bool_]]


class Market(Protocol):
    """Prices and solar at any array of times."""

    @property
    def sell_per_kwh(self) -> float: ...

    @property
    def export_per_kwh(self) -> float: ...

    def buy_per_kwh(self, times: Floats) -> Floats: ...

    def solar_kw(self, times: Floats) -> Floats: ...

    def demand_charges(self, at: float) -> Sequence[DemandCharge]:
        """Those of the billing period that holds this time."""

    def billed_until(self, at: float) -> float:
        """When that period ends."""
