"""What each car draws in each slot."""

from dataclasses import dataclass

from baylight.optimizers.answer import Answer


@dataclass(frozen=True, kw_only=True)
class Plan(Answer):
    """`short_kwh` has the cars that leave with less than they require, and by how much."""

    power_kw: dict[str, list[float]]
    short_kwh: dict[str, float]
    revenue: float
