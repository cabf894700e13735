"""A tariff and a solar forecast, as the planner asks for them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from baylight.arrays import Floats
from baylight.inputs.generation import Generation
from baylight.inputs.tariffs import Tariff
from baylight.live.charging.surroundings import DemandCharge


@dataclass
class TariffMarket:
    """Demand is billed by the calendar month."""

    tariff: Tariff
    solar: Generation | None = None

    @property
    def sell_per_kwh(self) -> float:
        return self.tariff.sell_per_kwh

    @property
    def export_per_kwh(self) -> float:
        return self.tariff.export_per_kwh

    def buy_per_kwh(self, times: Floats) -> Floats:
        return self.tariff.buy_per_kwh(times)

    def solar_kw(self, times: Floats) -> Floats:
        return np.zeros(len(times)) if self.solar is None else self.solar.kw(times)

    def demand_charges(self, at: float) -> Sequence[DemandCharge]:
        month = datetime.fromtimestamp(at, self.tariff.zone).month
        return [
            DemandCharge(charge.name, charge.per_kw(month), charge.applies)
            for charge in self.tariff.demand_charges
            if charge.per_kw(month) > 0
        ]

    def billed_until(self, at: float) -> float:
        local = datetime.fromtimestamp(at, self.tariff.zone)
        years, month = divmod(local.month, 12)
        return datetime(local.year + years, month + 1, 1, tzinfo=self.tariff.zone).timestamp()
