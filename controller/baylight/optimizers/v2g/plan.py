"""Where each vehicle parks, and what it takes or gives in each slot."""

from dataclasses import dataclass

from baylight.optimizers.answer import Answer
from baylight.optimizers.v2g.metrics import Metrics


@dataclass(frozen=True, kw_only=True)
class Plan(Answer):
    """Power is on the grid's side, and negative to discharge. Only ADMM has `rounds`."""

    garage: dict[str, str]
    power_kw: dict[str, list[float]]
    metrics: Metrics
    rounds: int
