"""The best that can be done for many sessions when all of them are known in advance."""

from dataclasses import dataclass

import numpy as np

from baylight.arrays import Floats, Indices
from baylight.optimizers.charging.rolling.method import optimum
from baylight.optimizers.charging.rolling.problem import PeakCharge
from baylight.optimizers.highs import Model


@dataclass(frozen=True)
class Taper:
    """A battery that takes at most `last_kw`, plus `kw_per_kwh` for each kWh that it lacks."""

    last_kw: float
    kw_per_kwh: float


@dataclass(frozen=True, eq=False)
class Stays:
    """Weeks of cars under one limit. Times are in hours, and `edges` bound the periods."""

    arrive: Floats
    leave: Floats
    need_kwh: Floats
    car_kw: float
    edges: Floats
    limit_kw: float
    worth_per_kwh: Floats
    other_kw: Floats
    """By period, like `worth_per_kwh` and the next: the building's load less its solar."""
    surplus_worth_per_kwh: Floats
    peak_charges: tuple[PeakCharge, ...] = ()
    taper: Taper | None = None


@dataclass(frozen=True, eq=False)
class Foreseen:
    delivered_kwh: Floats
    """By car."""
    power_kw: Floats
    """By period."""


def foresee(stays: Stays) -> Foreseen:
    """Exact if every arrival and departure is an edge and nothing tapers, and else a bound."""
    edges, hours = stays.edges, np.diff(stays.edges)
    first = np.clip(np.searchsorted(edges, stays.arrive, "right") - 1, 0, len(hours))
    counts = np.maximum(np.minimum(np.searchsorted(edges, stays.leave), len(hours)) - first, 0)
    car = np.repeat(np.arange(len(first)), counts)
    period = np.arange(len(car)) - np.repeat(counts.cumsum() - counts - first, counts)
    stay_h = np.minimum(stays.leave[car], edges[period + 1])
    stay_h -= np.maximum(stays.arrive[car], edges[period])

    model = Model()
    energy = model.add_columns(-stays.worth_per_kwh[period], upper=stays.car_kw * stay_h)
    model.add_rows(len(first), (car, energy, 1), upper=stays.need_kwh)
    every = np.arange(len(hours))
    total = model.add_columns(np.zeros(len(hours)), upper=_room_kw(stays, stays.limit_kw) * hours)
    model.add_rows(len(hours), (period, energy, 1), (every, total, -1), lower=0, upper=0)
    for charge in stays.peak_charges:
        where = np.flatnonzero(charge.applies)
        peak_kw = stays.other_kw[where].max(initial=charge.free_kw)
        above, rows = model.add_columns(charge.price_per_kw), np.arange(len(where))
        room_kwh = (_room_kw(stays, peak_kw) * hours)[where]
        model.add_rows(
            len(where), (rows, total[where], 1), (rows, above, -hours[where]), upper=room_kwh
        )
    if (surplus_kwh := np.maximum(-stays.other_kw, 0) * hours).any():
        surplus = model.add_columns(-stays.surplus_worth_per_kwh, upper=surplus_kwh)
        model.add_rows(len(hours), (every, surplus, 1), (every, total, -1), upper=0)
    if stays.taper:
        _taper(model, stays.taper, energy, car, stay_h, stays.need_kwh)

    kwh = np.maximum(optimum(model)[1][energy], 0)
    return Foreseen(
        np.bincount(car, kwh, len(first)).astype(float),
        np.bincount(period, kwh, len(hours)) / hours,
    )


def _room_kw(stays: Stays, import_kw: float) -> Floats:
    return np.maximum(import_kw - stays.other_kw, 0)


def _taper(
    model: Model, taper: Taper, energy: Indices, car: Indices, stay_h: Floats, need: Floats
) -> None:
    """In t hours a battery that lacks x takes at most (x + last / k)(1 - exp(-k t))."""
    lacks = model.add_columns(np.zeros(len(car)), upper=need[car])
    later = np.flatnonzero(np.diff(car, prepend=-1) == 0)
    rows = np.arange(len(later))
    earlier = (rows, lacks[later - 1], -1), (rows, energy[later - 1], 1)
    model.add_rows(len(later), (rows, lacks[later], 1), *earlier, upper=0)
    share, rows = -np.expm1(-taper.kw_per_kwh * stay_h), np.arange(len(car))
    most_kwh = share * taper.last_kw / taper.kw_per_kwh
    model.add_rows(len(car), (rows, energy, 1), (rows, lacks, -share), upper=most_kwh)
