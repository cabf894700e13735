"""Distances and times by road, where the users have them."""

from collections.abc import Sequence

import numpy as np

from baylight.arrays import Floats, Indices
from baylight.optimizers.allocation.problem import Resource, User


class ByRoad:
    def __init__(self, users: Sequence[User], resources: Sequence[Resource]) -> None:
        # The last column, of NaN, is for resources behind no gate.
        gates = max(len(user.drives) for user in users)
        self._drives = np.full((len(users), gates + 1, 2), np.nan)
        for row, user in zip(self._drives, users, strict=True):
            row[: len(user.drives)] = np.reshape(user.drives, (-1, 2))
        self._gate = np.array(
            [gates if r.gate is None else min(r.gate, gates) for r in resources], np.intp
        )
        self._from_gate_m = np.array([resource.from_gate_m for resource in resources])

    def drive(
        self, users: Indices | int, resources: Indices, straight_m: Floats, speed_m_s: Floats
    ) -> tuple[Floats, Floats]:
        """Never shorter than the straight line, by which far resources are ruled out."""
        gate, inside_m = self._gate[resources], self._from_gate_m[resources]
        road_m = self._drives[users, gate, 0] + inside_m
        road_s = self._drives[users, gate, 1] + inside_m / speed_m_s
        return np.fmax(road_m, straight_m), np.where(
            np.isnan(road_s), straight_m / speed_m_s, road_s
        )
