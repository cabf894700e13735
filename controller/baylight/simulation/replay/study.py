"""What is to be replayed, and on what terms."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import Literal

import numpy as np

from baylight.arrays import Floats, Indices
from baylight.inputs.generation import Generation
from baylight.inputs.sessions import Session, SessionLog
from baylight.inputs.tariffs import Tariff, flat_tariff
from baylight.inputs.tariffs.model import DEFAULT_SELL_PER_KWH
from baylight.live.charging.market import TariffMarket
from baylight.live.charging.surroundings import DemandCharge
from baylight.simulation.replay.chargers import STEP_S, Chargers
from baylight_gateway.errors import InputError
from baylight_gateway.site.charging import Charging, Objective

Knowledge = Literal["actual", "stated"]

LONGEST_DAYS = 5 * 366


@dataclass(kw_only=True)
class StudyMarket(TariffMarket):
    """A study is billed for its own days. Cars that stay on after them count in its last month."""

    start_s: float
    end_s: float
    prorate: bool = False

    def billed_until(self, at: float) -> float:
        return min(super().billed_until(at), self.end_s) if at < self.end_s else np.inf

    def bills(self) -> list[tuple[float, float]]:
        """When each billing period begins and ends."""
        edges = [self.start_s]
        while edges[-1] < self.end_s:
            edges.append(self.billed_until(edges[-1]))
        return list(zip(edges[:-1], [*edges[1:-1], np.inf], strict=True))

    def share_of_month(self, at: float) -> float:
        at = min(at, self.end_s - 1)
        first = datetime.fromtimestamp(at, self.tariff.zone).date().replace(day=1)
        begins = datetime.combine(first, time(), self.tariff.zone).timestamp()
        ends = super().billed_until(at)
        return (min(ends, self.end_s) - max(begins, self.start_s)) / (ends - begins)

    def demand_charges(self, at: float) -> Sequence[DemandCharge]:
        share = self.share_of_month(at) if self.prorate else 1
        return [
            DemandCharge(charge.name, charge.price_per_kw * share, charge.applies)
            for charge in super().demand_charges(min(at, self.end_s - 1))
        ]


@dataclass(frozen=True)
class Study:
    sessions: tuple[Session, ...]
    earlier: tuple[Session, ...]
    """Those that ended before the first day. A policy may learn from them."""
    chargers: Chargers
    market: StudyMarket
    knowledge: Knowledge = "actual"
    settings: Charging = field(default_factory=Charging)

    @cached_property
    def arrive(self) -> Indices:
        """In steps since the first midnight, like `leave`."""
        return self.steps([session.arrive_s for session in self.sessions])

    @cached_property
    def leave(self) -> Indices:
        return self.steps([session.depart_s for session in self.sessions])

    @cached_property
    def wanted_kwh(self) -> Floats:
        return np.array([session.energy_kwh for session in self.sessions], float)

    @cached_property
    def times(self) -> Floats:
        """When each step begins, until the last car has left."""
        return self.market.start_s + STEP_S * np.arange(self.leave.max() + 1)

    @cached_property
    def solar_kw(self) -> Floats:
        return self.market.solar_kw(self.times)

    @cached_property
    def buy_per_kwh(self) -> Floats:
        return self.market.buy_per_kwh(self.times)

    @cached_property
    def demand_charges(self) -> list[tuple[DemandCharge, np.ndarray]]:
        """Each charge of each billing period, with the steps in which it applies."""
        charges = []
        for begins, ends in self.market.bills():
            within = (self.times >= begins) & (self.times < ends)
            for charge in self.market.demand_charges(begins):
                applies = within.copy()
                applies[within] = charge.applies(self.times[within])
                charges.append((charge, applies))
        return charges

    def steps(self, times_s: Sequence[float]) -> Indices:
        return ((np.array(times_s) - self.market.start_s) // STEP_S).astype(np.intp)


def _chosen_days(
    log: SessionLog, first_day: date | None, last_day: date | None
) -> tuple[tuple[Session, ...], float, float]:
    """The sessions that arrive on those days, and the midnights around the days."""
    if first_day and last_day and first_day > last_day:
        raise InputError(f"--from {first_day} is after --to {last_day}.")
    if not log.sessions:
        raise InputError("The log holds no session that can be replayed.")
    days = [session.arrive.date() for session in log.sessions]
    if not (sessions := log.arriving(first_day, last_day)):
        raise InputError(
            f"No session arrives on the days chosen. The log runs from {min(days)} to {max(days)}."
        )
    first_day, last_day = max(first_day or date.min, min(days)), last_day or max(days)
    last_day = min(last_day, max(days) + timedelta(days=31))
    last_leaves = max(session.depart.date() for session in sessions)
    if (last_leaves - first_day).days > LONGEST_DAYS:
        raise InputError(
            f"The sessions run from {first_day} to {last_leaves}, and a study may span five years"
            " at most. Choose days with --from and --to."
        )
    start_s = datetime.combine(first_day, time(), log.zone).timestamp()
    end_s = datetime.combine(last_day + timedelta(days=1), time(), log.zone).timestamp()
    # A log's own offsets may disagree with the zone that it is read in.
    arrivals = [session.arrive_s // STEP_S * STEP_S for session in sessions]
    return sessions, min(start_s, min(arrivals)), max(end_s, max(arrivals) + STEP_S)


def study_of(
    log: SessionLog,
    chargers: Chargers,
    *,
    days: tuple[date | None, date | None] = (None, None),
    tariff: Tariff | None = None,
    sell_per_kwh: float = DEFAULT_SELL_PER_KWH,
    solar: Generation | None = None,
    prorate: bool = False,
    knowledge: Knowledge = "actual",
    objective: Objective | None = None,
) -> Study:
    """With no objective, it is profit if there is a tariff, and else energy."""
    sessions, start_s, end_s = _chosen_days(log, *days)
    objective = objective or ("profit" if tariff else "energy")
    settings = Charging(objective=objective, stop_at_need=knowledge == "actual")
    tariff = replace(tariff or flat_tariff(0, log.zone), sell_per_kwh=sell_per_kwh)
    market = StudyMarket(tariff, solar, start_s=start_s, end_s=end_s, prorate=prorate)
    earlier = tuple(session for session in log.sessions if session.depart_s <= start_s)
    return Study(sessions, earlier, chargers, market, knowledge, settings)
