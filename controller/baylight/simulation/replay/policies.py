"""Who gets power. A policy is shown the cars that are here, and nothing else of the log."""

from dataclasses import dataclass
from typing import Protocol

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
    """Each car in turn takes all it can: by arrival, by departure or by laxity."""

    name: str
    chargers: Chargers
    settings: Charging

    def wishes(self, sight: Sight) -> Wishes:
        assumed_at = sight.arrived_at + self.settings.default_stay_hours * 3600
        place = np.where(np.isnan(sight.stated_leave_at), assumed_at, sight.stated_leave_at)
        if self.name == "llf":
            assumed_kwh = self.settings.default_need_kwh
            need_kwh = np.where(np.isnan(sight.stated_kwh), assumed_kwh, sight.stated_kwh)
            place = place - (need_kwh - sight.delivered_kwh) / self.chargers.max_kw * 3600
        elif self.name != "edf":
            place = sight.arrived_at
        line = np.argsort(place, kind="stable")
        if self.name == "uncontrolled":
            return Wishes(np.zeros(len(line)), np.inf, line)
        if self.settings.stop_at_need:
            line = line[~(sight.delivered_kwh >= sight.stated_kwh)[line]]
        return Wishes(np.zeros(len(place)), sight.room_kw, line)

    def metered(self, now: float, import_kw: float) -> None:
        """It takes no notice of peaks."""

    def left(self, session: PastSession) -> None:
        """It learns nothing."""
