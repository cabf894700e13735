"""Who gets power. A policy is shown the cars that are here, and nothing else of the log."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from baylight.arrays import Floats, Indices
from baylight.live.charging import PastSession
from baylight.simulation.replay.chargers import Chargers
from baylight_gateway.site.charging import Charging


@dataclass(frozen=True, slots=True, eq=False)
class Sight:
    """What a lot can see now. Each array has a place for each plugged-in car."""

    now: float
    room_kw: float
    solar_kw: float
    changed: bool
    """A car has come or gone since the last step."""
    ids: Indices
    spaces: list[str]
    drivers: list[str | None]
    arrived_at: Floats
    stated_leave_at: Floats
    """NaN where nothing is stated, like the next."""
    stated_kwh: Floats
    delivered_kwh: Floats
    power_kw: Floats
    limit_kw: Floats


@dataclass(frozen=True, slots=True, eq=False)
class Wishes:
    power_kw: Floats
    spare_kw: float
    """Power to share beyond `power_kw`, together with whatever cars leave of that."""
    line: Indices
    """The cars that share it, from the first served."""


class Policy(Protocol):
    def wishes(self, sight: Sight) -> Wishes: ...

    def metered(self, now: float, import_kw: float) -> None: ...

    def left(self, session: PastSession) -> None: ...


@dataclass(frozen=True)
class InLine:
    """Each car in turn takes all it can, in the order of one of `QUEUES`, or else uncontrolled."""

    name: str
    chargers: Chargers
    settings: Charging

    def wishes(self, sight: Sight) -> Wishes:
        if self.name == "uncontrolled":
            return Wishes(
                np.zeros(len(sight.ids)), np.inf, np.argsort(sight.arrived_at, kind="stable")
            )
        line = np.argsort(QUEUES[self.name].rank(sight, self), kind="stable")
        if self.settings.stop_at_need:
            line = line[~(sight.delivered_kwh >= sight.stated_kwh)[line]]
        return Wishes(np.zeros(len(sight.ids)), sight.room_kw, line)

    def leave_at(self, sight: Sight) -> Floats:
        """As stated, or else as the settings assume. So is the next."""
        assumed_at = sight.arrived_at + self.settings.default_stay_hours * 3600
        return np.where(np.isnan(sight.stated_leave_at), assumed_at, sight.stated_leave_at)

    def lacking_kwh(self, sight: Sight) -> Floats:
        assumed_kwh = self.settings.default_need_kwh
        need_kwh = np.where(np.isnan(sight.stated_kwh), assumed_kwh, sight.stated_kwh)
        return need_kwh - sight.delivered_kwh

    def metered(self, now: float, import_kw: float) -> None:
        """It takes no notice of peaks."""

    def left(self, session: PastSession) -> None:
        """It learns nothing."""


class Queue(NamedTuple):
    """The car of least rank is first. `serves` is for a report's legend."""

    serves: str
    rank: Callable[[Sight, InLine], Floats]


def _laxity(sight: Sight, line: InLine) -> Floats:
    return line.leave_at(sight) - line.lacking_kwh(sight) / line.chargers.max_kw * 3600


QUEUES = {
    "fcfs": Queue("cars as they came", lambda sight, _: sight.arrived_at),
    "edf": Queue("the earliest departure first", lambda sight, line: line.leave_at(sight)),
    "llf": Queue("the least slack first", _laxity),
}
