"""The vehicles' own side of the problem, as arrays by vehicle and slot: (10) to (14)."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from baylight.arrays import Flags, Floats, Indices
from baylight.optimizers.v2g.problem import Vehicle

TOLERANCE = 1e-6


@dataclass(frozen=True)
class Batteries:
    """A level is the energy gained since arrival, at a slot's end. Rates are 0 while away.

    `kwh_per_charge_kw`, `kwh_per_discharge_kw` and `wear_per_kw` are columns, and for one slot.
    """

    charge_kw: Floats
    discharge_kw: Floats
    kwh_per_charge_kw: Floats
    kwh_per_discharge_kw: Floats
    wear_per_kw: Floats
    floor_kwh: Floats
    ceiling_kwh: Floats

    @classmethod
    def of(cls, vehicles: Sequence[Vehicle], slots: int, slot_hours: float) -> "Batteries":
        """A vehicle that arrives outside its limits heads for them at its full rate."""

        def column(name: str) -> Floats:
            return np.array([getattr(vehicle, name) for vehicle in vehicles], float)[:, None]

        def level(name: str) -> Floats:
            return (column(name) - column("soc")) * column("battery_kwh")

        slot, last = np.arange(slots), column("depart_slot") - 1
        parked = (column("arrive_slot") <= slot) & (slot <= last)
        charge_kw, discharge_kw = parked * column("charge_kw"), parked * column("discharge_kw")
        gain, loss = slot_hours * column("efficiency"), slot_hours / column("efficiency")
        floor = np.minimum(level("soc_min"), (charge_kw * gain).cumsum(axis=1))
        floor = np.where(slot == last, np.maximum(floor, level("soc_target")), floor)
        ceiling = np.maximum(level("soc_max"), -(discharge_kw * loss).cumsum(axis=1))
        # While away nothing moves, so the limits are set where they cannot bind.
        wide = 2 * column("battery_kwh")
        floor, ceiling = np.where(parked, floor, -wide), np.where(parked, ceiling, wide)
        wear = column("wear_per_kwh") * slot_hours
        return cls(charge_kw, discharge_kw, gain, loss, wear, floor, ceiling)

    def __len__(self) -> int:
        return len(self.charge_kw)

    def __getitem__(self, rows: slice | Indices | Flags) -> "Batteries":
        return Batteries(*(getattr(self, field.name)[rows] for field in fields(self)))

    def one_way(self, charging: Flags, discharging: Flags) -> "Batteries":
        """The same, but only charging, or only discharging, in the slots marked."""
        return replace(
            self,
            charge_kw=self.charge_kw * ~discharging,
            discharge_kw=self.discharge_kw * ~charging,
        )

    def gain_kwh(self, power_kw: Floats) -> Floats:
        """(11) and (12)."""
        return power_kw * np.where(power_kw > 0, self.kwh_per_charge_kw, self.kwh_per_discharge_kw)

    def wear(self, power_kw: Floats) -> Floats:
        return np.asarray((self.wear_per_kw * np.maximum(-power_kw, 0)).sum(axis=1))

    def overfill_kwh(self, power_kw: Floats) -> Floats:
        """By vehicle, the most by which the plan passes the ceiling."""
        return np.asarray((self.gain_kwh(power_kw).cumsum(axis=1) - self.ceiling_kwh).max(axis=1))

    def corridor(self) -> tuple[Floats, Floats]:
        """The lowest and highest levels from which every later limit can still be kept."""
        most = (self.charge_kw * self.kwh_per_charge_kw).cumsum(axis=1)
        least = -(self.discharge_kw * self.kwh_per_discharge_kw).cumsum(axis=1)
        low = most + np.maximum.accumulate((self.floor_kwh - most)[:, ::-1], axis=1)[:, ::-1]
        high = least + np.minimum.accumulate((self.ceiling_kwh - least)[:, ::-1], axis=1)[:, ::-1]
        return low, high

    def feasible(self, power_kw: Floats) -> Floats:
        """Replay a plan with the real efficiencies, and trim it where it leaves the corridor."""
        power_kw = power_kw.clip(-self.discharge_kw, self.charge_kw)
        gains = self.gain_kwh(power_kw)
        levels = gains.cumsum(axis=1)
        if ((self.floor_kwh <= levels) & (levels <= self.ceiling_kwh)).all():
            return power_kw
        low, high = self.corridor()
        level = np.zeros(len(self))
        for slot in range(power_kw.shape[1]):
            level = np.minimum(np.maximum(level + gains[:, slot], low[:, slot]), high[:, slot])
            levels[:, slot] = level
        gains = np.diff(levels, axis=1, prepend=0)
        power_kw = gains / np.where(gains > 0, self.kwh_per_charge_kw, self.kwh_per_discharge_kw)
        return power_kw.clip(-self.discharge_kw, self.charge_kw)

    def least_cost(self, price_per_kw: Floats, limit_price: Floats) -> Floats:
        """By vehicle, a cost that no plan beats at these prices of power, by weak duality.

        Any `limit_price` gives a true bound. It prices the ceiling if above 0, the floor if below.
        """
        burden = limit_price[:, ::-1].cumsum(axis=1)[:, ::-1]
        charging = self.charge_kw * (price_per_kw + burden * self.kwh_per_charge_kw)
        discharging = self.discharge_kw * (
            self.wear_per_kw - price_per_kw - burden * self.kwh_per_discharge_kw
        )
        limits = limit_price * np.where(limit_price > 0, self.ceiling_kwh, self.floor_kwh)
        return np.asarray((np.minimum(np.minimum(charging, discharging), 0) - limits).sum(axis=1))
