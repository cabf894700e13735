"""What a kWh is worth to the operator, for each car in each period."""

from dataclasses import dataclass

import numpy as np

from baylight.arrays import Floats
from baylight.live.charging.demand import Demand
from baylight.live.charging.lot_ahead import LotAhead
from baylight_gateway.site.charging import Objective

TIE_BREAK = 2e-3
"""Of the prices' scale: too little to outweigh a price, and enough for the solver to see."""
UNSEEN_SHARE = 0.9
"""A car that is here counts for more than one that is only expected."""


@dataclass(frozen=True, eq=False)
class Worth:
    cars: Floats
    waves: Floats
    """By period, like the next."""
    surplus: Floats
    fine_per_kwh: float


def served_worth(objective: Objective, sell_per_kwh: float) -> float:
    """What the choice of the month's peak takes a kWh to be worth."""
    return sell_per_kwh if objective == "profit" else 10 * max(sell_per_kwh, 0.3)


def worth(
    objective: Objective,
    lot: LotAhead,
    demand: Demand,
    first_hours: Floats,
    staying: Floats,
    urgency: Floats,
) -> Worth:
    """`staying` is the chance, by car and period, that the car has not left early."""
    price, surplus = _prices(objective, lot)
    scale = max(float(np.abs(price).max()), float(surplus.max()), lot.sell_per_kwh, 0.01)
    peak_price = sum(charge.price_per_kw for charge in lot.peak_charges)
    ordinary = lot.sell_per_kwh if objective == "profit" else 3 * scale
    # Meeting a need outweighs any price, and a higher peak even for a quarter of an hour's gain.
    asked = ordinary if objective == "profit" else 20 * scale + 4 * peak_price
    by_car = np.where(demand.unasked, ordinary / (1 if objective == "profit" else 2), asked)
    if objective == "fulfilled":
        by_car = by_car * (1 + _chance_to_finish(demand))
    regret = np.maximum(ordinary - price, 0)
    cars = by_car[:, None] - price - (1 - staying) * regret

    ahead_h = lot.periods.hours.cumsum() - lot.periods.hours
    sooner = TIE_BREAK * scale / (1 + ahead_h / 6)
    cars += sooner * (1 + urgency[:, None])
    patient = np.ptp(price) > 0 or surplus.any() or peak_price > 0 or objective == "fulfilled"
    if not patient and (cars[:, 0] > 0).all():
        # Waiting gains nothing, so the present goes by urgency, which knows the doubts about each
        # car that the LP's single departure and need leave out.
        cars[:, 0] += asked * len(urgency) * urgency
    # A car that had stopped is tried at once, or it would be put off for ever.
    cars[:, 0] += demand.retried * (cars.max(initial=0) if objective != "profit" else scale)
    if demand.boosted.any():
        above_all = float(np.abs(cars).max()) + asked + 12 * peak_price
        cars[demand.boosted] = above_all * (1 + 1 / (1 + ahead_h) + (ahead_h == 0))
    # A departure brings a new plan, and power that a car leaves is passed on. So whatever it is
    # given now counts as used, though the LP credits it only with `first_hours`.
    cars[:, 0] *= np.minimum(lot.periods.hours[0] / np.maximum(first_hours, 1e-6), 10)
    waves = UNSEEN_SHARE * np.maximum(ordinary - price, 0) + sooner
    fine = 8 * float(np.abs(cars).max(initial=scale)) + 120 * peak_price
    return Worth(cars, np.where(ordinary > price, waves, 0), surplus, fine)


def _prices(objective: Objective, lot: LotAhead) -> tuple[Floats, Floats]:
    """The price of a kWh from the grid, and what is saved if it comes from spare solar."""
    price = lot.buy_per_kwh
    if objective == "energy":
        return np.zeros_like(price), np.zeros_like(price)
    saved = np.maximum(price - lot.export_per_kwh, 0)
    if objective == "solar":
        saved = saved + 2 * max(float(np.ptp(price)), lot.sell_per_kwh, 0.01)
    return price, saved * (lot.other_kw < 0)


def _chance_to_finish(demand: Demand) -> Floats:
    """The smaller the need, the more cars the same energy fills. It is the usual relaxation of a
    count, leaving out cars that cannot be filled even alone.
    """
    fillable = demand.left_kwh <= demand.most_kwh + 1e-6
    return np.asarray(fillable * 20 / np.maximum(demand.left_kwh, 1))
