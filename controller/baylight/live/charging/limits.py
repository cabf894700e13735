"""A lot's circuits and phases, as the planner asks for them."""

from collections.abc import Collection

import numpy as np

from baylight.arrays import Floats
from baylight.live.charging.surroundings import Outlet
from baylight_gateway.site import Lot
from baylight_gateway.site.wiring import MIN_A, Wiring


class WiredLimits:
    """The same bounds that the gateway holds to, so that it has nothing to clip."""

    def __init__(self, lot: Lot) -> None:
        self._wiring = wiring = Wiring(lot)
        self.limit_kw = lot.supply.limit_kw
        self.spaces = wiring.spaces
        self._limits = np.array([bound.limit for bound in wiring.bounds])
        self._building_per_kw = np.array(wiring.building(1))
        self._most = np.array(wiring.total({space: wiring.max_a(space) for space in self.spaces}))
        self._outlets = {
            (space, phases): self._outlet(space, phases)
            for space in self.spaces
            for phases in (1, 2, 3)
        }

    def outlet(self, space: str, phases: int | None) -> Outlet:
        """A space that has no charger gets no power."""
        nothing = Outlet(0, 0, np.zeros(len(self._limits)))
        return self._outlets.get((space, phases if phases in (1, 2) else 3), nothing)

    def room(self, building_kw: Floats, drawing: Collection[str] = ()) -> Floats:
        left = self._limits[:, None] - np.outer(self._building_per_kw, building_kw)
        idle = {space: a for space, a in self._wiring.safe_a.items() if space not in drawing}
        # The gateway holds idle chargers' defaults free, which matters only where a bound binds.
        held = np.array(self._wiring.total(idle))[:, None] * (self._most[:, None] > left)
        return np.asarray(np.maximum(left - held, 0))

    def _outlet(self, space: str, phases: int) -> Outlet:
        kw_per_amp = self._wiring.kw_per_amp(space, phases)
        load_per_kw = np.zeros(len(self._limits))
        for bound, load in self._wiring.loads(space, phases):
            load_per_kw[bound] += load / kw_per_amp
        return Outlet(MIN_A * kw_per_amp, self._wiring.max_a(space) * kw_per_amp, load_per_kw)
