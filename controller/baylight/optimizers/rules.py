"""What the optimizers' checks share."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from baylight.arrays import Flags, Floats
from baylight.optimizers.errors import BrokenPlan


def require_same(planned: Collection[str], ids: Collection[str], rule: str = "") -> None:
    if odd := set(planned) ^ set(ids):
        raise BrokenPlan(f"{rule}{min(odd)} is in only one of the plan and the problem.")


def power_table(power_kw: Mapping[str, Sequence[float]], ids: Sequence[str], slots: int) -> Floats:
    """A row a vehicle, in the order of `ids`."""
    require_same(power_kw, ids)
    table_kw = np.zeros((len(ids), slots))
    for row, name in enumerate(ids):
        if len(power_kw[name]) != slots:
            raise BrokenPlan(f"{name} must have one power for each of {slots} slots.")
        table_kw[row] = power_kw[name]
    return table_kw


def forbid(names: Sequence[str], guilty: Flags, rule: str) -> None:
    """`guilty` has a row a name. In `rule`, {name} is the first guilty one and {} its column."""
    if guilty.any():
        row, *column = np.argwhere(guilty)[0]
        raise BrokenPlan(rule.format(*column, name=names[row]))
