"""The drives to each facility and back: the paper's function α, equation (1)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from baylight.arrays import Floats
from baylight.inputs.fleets.model import Facility
from baylight.inputs.roads import Roads
from baylight.inputs.roads.model import KERB_KMH, MAX_SNAP_M, straight_m
from baylight.inputs.values.cells import quoted


@dataclass(frozen=True)
class Streets:
    """Without a map, drives are straight lines at `speed_kmh`, as in the paper's tests."""

    roads: Roads | None = None
    speed_kmh: float = 30.0

    def legs(
        self, lat: Floats, lon: Floats, facilities: Sequence[Facility], *, back: bool
    ) -> tuple[Floats, Floats]:
        """Metres and seconds, a row a point. They are infinite for a point that is off the map."""
        at_lat, at_lon = np.array([(f.lat, f.lon) for f in facilities]).reshape(-1, 2).T
        if (roads := self.roads) is None:
            metres = np.empty((len(lat), len(facilities)))
            for column in range(len(facilities)):
                metres[:, column] = straight_m(lat, lon, at_lat[column], at_lon[column])
            return metres, metres * 3.6 / self.speed_kmh
        gates = [roads.snap(f.lat, f.lon, f"Facility {quoted(f.id)}") for f in facilities]
        nodes, away_m = roads.nearest(lat, lon)
        if back:
            metres, seconds = (found.T for found in roads.travel(gates, nodes))
        else:
            metres, seconds = roads.travel(nodes, gates)
        away_m[away_m > MAX_SNAP_M] = np.inf
        kerb_m = away_m[:, None] + roads.nearest(at_lat, at_lon)[1]
        return metres + kerb_m, seconds + kerb_m * 3.6 / KERB_KMH
