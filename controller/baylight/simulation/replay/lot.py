"""The lot, minute by minute: cars come, take what they are offered and can hold, and go."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from baylight.arrays import Floats, Indices
from baylight.inputs.sessions import Session
from baylight.live.charging import PastSession
from baylight.simulation.replay.chargers import STEP_H, STEP_S, Chargers
from baylight.simulation.replay.policies import Policy, Sight, Wishes
from baylight.simulation.replay.study import Knowledge, Study

FULL_KWH = 1e-6

Progress = Callable[[float], None]


@dataclass(frozen=True, eq=False)
class Charged:
    delivered_kwh: Floats
    """By session."""
    power_kw: Floats
    """All cars together, by step."""


def replay(study: Study, policy: Policy, progress: Progress | None = None) -> Charged:
    count, chargers = len(study.sessions), study.chargers
    arrived_at = study.times[study.arrive]
    stated_at, stated_kwh = statements(study)
    delivered_kwh, drawn_kw, offered_kw = np.zeros(count), np.zeros(count), np.zeros(count)
    total_kw = np.zeros(len(study.times))
    events = np.unique(np.r_[study.arrive, study.leave])
    arriving = _by_step(study.arrive, events)
    here = np.zeros(0, np.intp)

    for index, (first, end) in enumerate(pairwise(events.tolist())):
        for car in here[study.leave[here] <= first].tolist():
            told = (stated_at[car], stated_kwh[car])
            left_at = study.times[study.leave[car]]
            past = _past(study.sessions[car], arrived_at[car], left_at, delivered_kwh[car], *told)
            policy.left(past)
        here = np.append(here, arriving[index])
        here = here[study.leave[here] > first]
        sessions = [study.sessions[car] for car in here]
        who = [s.station or "" for s in sessions], [s.user for s in sessions]
        known = arrived_at[here], stated_at[here], stated_kwh[here]
        wanted_kwh = study.wanted_kwh[here]
        for step in range(first, end):
            got_kwh = delivered_kwh[here]
            lacks_kwh = np.where(wanted_kwh - got_kwh > FULL_KWH, wanted_kwh - got_kwh, 0)
            # While every battery is full, nothing that a policy wishes can move any energy.
            if not lacks_kwh.any():
                break
            now, solar_kw = float(study.times[step]), float(study.solar_kw[step])
            accepted_kw = chargers.accepted_kw(lacks_kwh)
            seen = got_kwh, np.minimum(drawn_kw[here], accepted_kw), offered_kw[here]
            room_kw = chargers.limit_kw + solar_kw
            sight = Sight(now, room_kw, solar_kw, step == first, here, *who, *known, *seen)
            offers_kw, power_kw = share(policy.wishes(sight), accepted_kw, chargers, room_kw)
            offered_kw[here], drawn_kw[here] = offers_kw, power_kw
            delivered_kwh[here] += power_kw * STEP_H
            total_kw[step] = power_kw.sum()
            policy.metered(now, total_kw[step] - solar_kw)
        if progress:
            progress((index + 1) / (len(events) - 1))
    return Charged(delivered_kwh, total_kw)


def share(
    wishes: Wishes, accepted_kw: Floats, chargers: Chargers, room_kw: float
) -> tuple[Floats, Floats]:
    """The gateway's part: each car's limit and what it draws. What one leaves goes to the next."""
    wished_kw = wishes.power_kw
    if (total_kw := wished_kw.sum()) > room_kw:
        wished_kw = wished_kw * room_kw / total_kw
        wished_kw = np.where(wished_kw >= chargers.min_kw - 1e-2, wished_kw, 0)
    drawn_kw = np.minimum(wished_kw, accepted_kw)
    spare_kw = wishes.spare_kw + min(total_kw, room_kw) - drawn_kw.sum()
    line = wishes.line
    while spare_kw > 1e-9 and len(line):
        more_kw = (accepted_kw - drawn_kw)[line]
        left_kw = spare_kw - (more_kw.cumsum() - more_kw)
        starts = np.maximum(wished_kw[line], drawn_kw[line] + left_kw) >= chargers.min_kw - 1e-2
        given_kw = np.clip(left_kw, 0, more_kw) * starts
        drawn_kw[line] += given_kw
        if starts[left_kw > 0].all():
            break
        # What is too little to start a car may still speed up one that is charging.
        spare_kw, line = spare_kw - given_kw.sum(), line[wished_kw[line] >= chargers.min_kw]
    return np.maximum(wished_kw, drawn_kw), drawn_kw


def statements(study: Study) -> tuple[Floats, Floats]:
    """The departure and need that a policy is told of each car as it arrives."""
    if study.knowledge == "actual":
        return study.times[study.leave], study.wanted_kwh
    stated_at = np.array([session.stated_depart_s for session in study.sessions], float)
    stated_kwh = np.array([session.stated_kwh for session in study.sessions], float)
    return stated_at // STEP_S * STEP_S, stated_kwh


def as_history(session: Session, knowledge: Knowledge) -> PastSession:
    told = session.stated_depart_s, session.stated_kwh
    if knowledge == "actual":
        told = session.depart_s, session.energy_kwh
    happened = session.arrive_s, session.depart_s, session.energy_kwh
    return PastSession(*happened, session.user, session.station or "", *told)


def _past(
    session: Session, arrived_at: float, left_at: float, kwh: float, stated_at: float, need: float
) -> PastSession:
    """What the lot saw of it: the energy delivered here, not the energy in the log."""
    told = [None if np.isnan(value) else float(value) for value in (stated_at, need)]
    happened = float(arrived_at), float(left_at), float(kwh)
    return PastSession(*happened, session.user, session.station or "", *told)


def _by_step(steps: Indices, events: Indices) -> list[Indices]:
    order = np.argsort(steps, kind="stable")
    return np.split(order, np.searchsorted(steps[order], events[1:]))
