"""What energy and peak power cost a site, and what it earns."""

from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import ArrayLike

from baylight.arrays import Flags, Floats, Ints
from baylight.inputs.local_time import wall_clock
from baylight.inputs.series import Series
from baylight.inputs.tariffs.timetable import Timetable

DEFAULT_SELL_PER_KWH = 0.30


@dataclass(frozen=True)
class DemandCharge:
    """Billed for each calendar month, on the highest power drawn while it applies."""

    name: str
    per_kw_by_month: tuple[float, ...]
    zone: ZoneInfo
    hours: Timetable | None = None
    """Not zero while the charge applies. Without it, the charge applies at all hours."""

    def per_kw(self, month: int) -> float:
        """January is 1."""
        return self.per_kw_by_month[month - 1]

    def applies(self, times_s: ArrayLike) -> Flags:
        clock = wall_clock(times_s, self.zone)
        billed = np.array(self.per_kw_by_month)[clock.month] > 0
        return np.asarray(billed if self.hours is None else billed & (self.hours.at(clock) != 0))


@dataclass(frozen=True)
class Tariff:
    """The price of a kWh is the timetable's plus the market's."""

    name: str
    zone: ZoneInfo
    timetable: Timetable
    market: Series | None = None
    demand_charges: tuple[DemandCharge, ...] = ()
    sell_per_kwh: float = DEFAULT_SELL_PER_KWH
    """What drivers pay."""
    export_per_kwh: float = 0.0
    """What the grid pays."""
    currency: str | None = None
    warnings: tuple[str, ...] = ()

    def buy_per_kwh(self, times_s: ArrayLike) -> Floats:
        prices = self.timetable.at(wall_clock(times_s, self.zone))
        return prices if self.market is None else prices + self.market.at(times_s)

    def months(self, times_s: ArrayLike) -> Ints:
        """The billing month of each instant, as year * 12 + (month - 1)."""
        return wall_clock(times_s, self.zone).months_since_1970 + 1970 * 12

    def gap_warning(self, start_s: float, end_s: float) -> str | None:
        return self.market.gap_warning("prices", start_s, end_s) if self.market else None


def flat_tariff(
    buy_per_kwh: float, zone: ZoneInfo, sell_per_kwh: float = DEFAULT_SELL_PER_KWH
) -> Tariff:
    return Tariff("Flat price", zone, Timetable.flat(buy_per_kwh), sell_per_kwh=sell_per_kwh)
