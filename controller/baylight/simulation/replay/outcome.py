"""Runs one policy on a study, and draws up its bill."""

from dataclasses import dataclass

import numpy as np

from baylight.arrays import Floats
from baylight.simulation.replay.chargers import STEP_H
from baylight.simulation.replay.hindsight import hindsight
from baylight.simulation.replay.live_policy import LivePolicy
from baylight.simulation.replay.lot import Charged, Progress, as_history, replay, statements
from baylight.simulation.replay.policies import QUEUES, InLine
from baylight.simulation.replay.study import Study

POLICIES = ("baylight", *QUEUES, "uncontrolled", "hindsight")
FULFILLED_KWH = 0.01
BROKEN_KWH = 0.1


@dataclass(frozen=True)
class Figures:
    sessions: int
    wanted_kwh: float
    delivered_kwh: float
    fulfilled: int
    """How many sessions got what they wanted."""
    peak_kw: float
    energy_cost: float
    demand_cost: float
    profit: float
    promised_kwh: float
    promises_broken: int
    """Cars that stayed until the time stated, and left wanting part of what was promised."""


@dataclass(frozen=True, eq=False)
class Outcome:
    policy: str
    limit_kw: float
    figures: Figures
    import_kw: Floats
    """By step."""


def run(study: Study, policy: str, progress: Progress | None = None) -> Outcome:
    promised_kwh = np.zeros(len(study.sessions))
    if policy == "hindsight":
        charged = hindsight(study, progress)
    elif policy == "baylight":
        live = live_policy(study)
        charged = replay(study, live, progress)
        promised_kwh[[*live.promised_kwh]] = [*live.promised_kwh.values()]
    else:
        charged = replay(study, InLine(policy, study.chargers, study.settings), progress)
    import_kw = np.maximum(charged.power_kw - study.solar_kw, 0)
    figures = _figures(study, charged, import_kw, promised_kwh)
    return Outcome(policy, study.chargers.limit_kw, figures, import_kw)


def live_policy(study: Study) -> LivePolicy:
    earlier = (as_history(session, study.knowledge) for session in study.earlier)
    return LivePolicy(study.settings, study.chargers, study.market, earlier)


def _figures(study: Study, charged: Charged, import_kw: Floats, promised_kwh: Floats) -> Figures:
    """Solar that the cars use costs what it would have earned as export."""
    market, delivered_kwh = study.market, float(charged.delivered_kwh.sum())
    solar_kwh = (charged.power_kw - import_kw).sum() * STEP_H
    energy_cost = import_kw @ study.buy_per_kwh * STEP_H + solar_kwh * market.export_per_kwh
    demand_cost = sum(
        charge.price_per_kw * import_kw[when].max(initial=0)
        for charge, when in study.demand_charges
    )
    stayed = study.times[study.leave] >= statements(study)[0]
    owed_kwh = np.minimum(promised_kwh, study.wanted_kwh) - charged.delivered_kwh
    return Figures(
        sessions=len(study.sessions),
        wanted_kwh=_rounded(study.wanted_kwh.sum()),
        delivered_kwh=_rounded(delivered_kwh),
        fulfilled=int((study.wanted_kwh - charged.delivered_kwh <= FULFILLED_KWH).sum()),
        peak_kw=_rounded(import_kw.max()),
        energy_cost=_rounded(energy_cost),
        demand_cost=_rounded(demand_cost),
        profit=_rounded(market.sell_per_kwh * delivered_kwh - energy_cost - demand_cost),
        promised_kwh=_rounded(promised_kwh.sum()),
        promises_broken=int((stayed & (owed_kwh > BROKEN_KWH)).sum()),
    )


def _rounded(value: float) -> float:
    return round(float(value), 4) + 0.0
