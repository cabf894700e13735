"""Who comes to the lot, and when: made up, or from a real charging log."""

import itertools
import math
import random
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time

from baylight.inputs.sessions import Session
from baylight_gateway.site import Site

HOUR_S = 3600
MEAN_STAY_S = 1.6 * HOUR_S
# The share of the spaces that drivers ask for, through the night and at the height of the day.
QUIET_LOAD, BUSY_LOAD = 0.45, 0.72
OPENING = time(8, 30)


@dataclass(frozen=True)
class Visit:
    arrive_at: float
    leave_at: float
    need_kwh: float | None = None
    """None for a car that does not plug in."""
    stated_leave_at: float | None = None
    stated_kwh: float | None = None
    card: str = ""
    max_a: float = 32
    phases: int = 3

    @property
    def would_give(self) -> bool:
        """Most three-phase cars can discharge, and their drivers consent."""
        return self.phases == 3 and self.card.endswith(tuple("0123456"))


def invented(site: Site, since: float) -> Iterator[Visit]:
    """Endless traffic. Each hour has its own seed, so a restarted demo meets the same cars."""
    plugged_share = sum(space.charger is not None for space in site.spaces.values()) / len(
        site.spaces
    )
    for hour in itertools.count(int(since // HOUR_S)):
        chance, at = random.Random(hour), float(hour * HOUR_S)
        load = BUSY_LOAD if 6 <= datetime.fromtimestamp(at, site.zone).hour < 19 else QUIET_LOAD
        per_s = load * len(site.spaces) / MEAN_STAY_S
        while (at := at + chance.expovariate(per_s)) < (hour + 1) * HOUR_S:
            stay_s = MEAN_STAY_S * chance.uniform(0.3, 1.7)
            if chance.random() >= plugged_share:
                yield Visit(at, at + stay_s, stated_leave_at=at + stay_s)
                continue
            phases = chance.choice((1, 3, 3, 3))
            need_kwh = round(stay_s / HOUR_S * chance.uniform(1.3, 2.6) * phases, 1)
            stated_leave_at = at + stay_s * chance.uniform(0.85, 1.1)
            card = f"CARD{chance.randrange(10_000):04d}"
            visit = Visit(at, at + stay_s, need_kwh, stated_leave_at, need_kwh, card, 16, phases)
            if site.regulation is not None and visit.would_give:
                little_kwh = round(need_kwh / 3, 1)  # So that it has time to spare for the grid.
                visit = replace(visit, need_kwh=little_kwh, stated_kwh=little_kwh)
            yield visit


def replayed(sessions: Sequence[Session]) -> Iterator[Visit]:
    cards: dict[object, str] = {}
    for number, session in enumerate(sessions):
        card = cards.setdefault(session.user or number, f"CARD{len(cards):04d}")
        yield Visit(
            session.arrive_s,
            session.depart_s,
            session.energy_kwh,
            session.stated_depart_s,
            session.stated_kwh,
            card,
        )


def opening_today(site: Site) -> float:
    return datetime.combine(datetime.now(site.zone), OPENING, site.zone).timestamp()


def busy_morning(sessions: Sequence[Session]) -> float:
    """When a third of the cars have come, on the first day that is nearly as busy as any."""
    arrivals: Counter[date] = Counter(session.arrive.date() for session in sessions)
    enough = 0.8 * max(arrivals.values())
    day = next(day for day, count in arrivals.items() if count >= enough)
    that_day = [session for session in sessions if session.arrive.date() == day]
    return that_day[len(that_day) // 3].arrive_s


def spaces_needed(sessions: Sequence[Session]) -> int:
    """The most cars that the log has at once, and room for those on their way."""
    steps = [(each.arrive_s, 1) for each in sessions]
    steps += [(each.depart_s, -1) for each in sessions]
    most = max(itertools.accumulate(step for _, step in sorted(steps)))
    return math.ceil(most * 1.1) + 1
