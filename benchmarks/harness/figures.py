"""The two things that a benchmark yields."""

import math
import operator
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass

RELATIONS = {"at_most": operator.le, "under": operator.lt, "at_least": operator.ge}


@dataclass
class Table:
    caption: str
    header: Sequence[str]
    rows: Iterable[Sequence[object]]

    def __post_init__(self) -> None:
        self.rows = [[str(cell) for cell in row] for row in self.rows]
        for row in self.rows:
            if len(row) != len(self.header):
                raise ValueError(f"{self.caption}: {row} does not fit {list(self.header)}")


@dataclass(frozen=True)
class Target:
    """A measured value and one limit. With no value, the target is missed.

    `stopped` says that the value is only a floor, as when a baseline was stopped at a time limit.
    """

    claim: str
    value: float | None
    unit: str = ""
    _: KW_ONLY
    at_most: float | None = None
    under: float | None = None
    at_least: float | None = None
    stopped: bool = False

    def __post_init__(self) -> None:
        if sum(getattr(self, name) is not None for name in RELATIONS) != 1:
            raise ValueError(f"{self.claim}: give one of {', '.join(RELATIONS)}")

    @property
    def relation(self) -> str:
        return next(name for name in RELATIONS if getattr(self, name) is not None)

    @property
    def limit(self) -> float:
        return getattr(self, self.relation)

    @property
    def met(self) -> bool:
        if self.value is None or (self.stopped and self.at_least is None):
            return False
        return bool(RELATIONS[self.relation](self.value, self.limit))

    @property
    def wanted(self) -> str:
        return f"{self.relation.replace('_', ' ')} {number(self.limit, 9)} {self.unit}".rstrip()

    @property
    def measured(self) -> str:
        if self.value is None or math.isnan(self.value):
            return "no result"
        # Rounding must not carry the value to the other side of its limit.
        holds = RELATIONS[self.relation]
        for digits in range(3, 18):
            text = number(self.value, digits)
            if holds(float(text.replace(",", "")), self.limit) == holds(self.value, self.limit):
                break
        return f"{'more than ' * self.stopped}{text} {self.unit}".rstrip()


Figure = Table | Target


def number(value: float, digits: int = 3) -> str:
    """At least that many significant digits, without an exponent or trailing zeros."""
    if value == 0 or not math.isfinite(value):
        return f"{abs(value) if value == 0 else value:.0f}"
    text = f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def times(ratio: float, stopped: bool = False) -> str:
    """A ratio as a table's cell. If the baseline was stopped, the true ratio is larger."""
    return f"{'> ' * bool(stopped)}{number(ratio)}"
