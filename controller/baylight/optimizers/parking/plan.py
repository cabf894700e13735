"""Where each vehicle parks, and when."""

from dataclasses import dataclass

from baylight.optimizers.answer import Answer


@dataclass(frozen=True, slots=True)
class Stay:
    facility: str
    slots: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Plan(Answer):
    stays: dict[str, Stay]
    unplaced: dict[str, str]
    """Why each vehicle without a stay has none."""
    short: dict[str, list[int]]
    """For each facility whose demand is not met, the vehicles lacking in each slot."""
