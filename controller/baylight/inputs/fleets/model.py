"""A fleet's vehicles, the facilities that they may use, and the time that a plan covers."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BaseModel, ConfigDict, Field

from baylight.arrays import Ints


class Vehicle(BaseModel):
    """The paper's tuple in section III-C. Times are Unix seconds, and charges are in per cent."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    id: str = Field(min_length=1, max_length=100)
    lat: float = Field(ge=-90, le=90)
    lon: float = Field(ge=-180, le=180)
    return_lat: float = Field(ge=-90, le=90)
    return_lon: float = Field(ge=-180, le=180)
    free_from: float
    back_by: float
    battery_kwh: float | None = Field(None, gt=0, le=1000)
    soc: float | None = Field(None, ge=0, le=100)
    target_soc: float | None = Field(None, ge=0, le=100)
    kwh_per_km: float = Field(0.18, ge=0, le=10)
    charge_kw: float = Field(11, gt=0, le=2000)
    efficiency: float = Field(90, ge=10, le=100)
    max_km: float | None = Field(None, ge=0)
    min_stay_minutes: float = Field(0, ge=0, le=1e6)
    parked_at: str | None = None
    id_tag: str | None = Field(None, pattern=r"^[ -~]{1,20}$")
    may_discharge: bool = False
    floor_percent: float = Field(50, ge=0, le=100)


@dataclass(frozen=True, eq=False)
class Facility:
    id: str
    lat: float
    lon: float
    charger_kw: float
    capacity: Ints
    demand: Ints


@dataclass(frozen=True)
class Horizon:
    start: float
    slot_s: float
    slots: int

    @classmethod
    def covering(cls, start: float, end: float, slot_s: float) -> "Horizon":
        return cls(start, slot_s, max(1, math.ceil((end - start) / slot_s - 1e-9)))

    def at(self, slot: int) -> float:
        return self.start + slot * self.slot_s

    def slot_from(self, moments: ArrayLike) -> Ints:
        """The first slot that starts at or after each."""
        return self._inside(np.ceil(self._in_slots(moments) - 1e-6))

    def slot_of(self, moments: ArrayLike) -> Ints:
        """The slot that holds each, and so the end of those that are over by then."""
        return self._inside(np.floor(self._in_slots(moments) + 1e-6))

    def touched(self, start: float, end: float) -> slice:
        return slice(int(self.slot_of(start)), int(self.slot_from(end)))

    def _in_slots(self, moments: ArrayLike) -> np.ndarray:
        return np.asarray((np.asarray(moments, float) - self.start) / self.slot_s)

    def _inside(self, slots: np.ndarray) -> Ints:
        return np.asarray(slots.clip(0, self.slots), np.int64)
