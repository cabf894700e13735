"""Numbers with either decimal mark, with thousands grouped, and with a unit beside them."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from baylight.inputs.values.cells import Cell

_MONEY = r"[$€£¢]|eur|usd|gbp|chf|[nsd][oek]k|kr\.?|zł|ct|c|p|[öø]re"
_NUMBER = re.compile(
    rf"(?P<sign>[-+−–(]?)\s?(?P<before>{_MONEY})?\s?(?P<inner_sign>[-−]?)"
    r"(?P<digits>\d(?:[\d.,'’ ]{0,40}\d)?\.?|[.,]\d{1,40})(?P<exponent>e[-+]?\d{1,3})?"
    rf"(?P<close>[)-]?)\s?(?P<after>(?:{_MONEY})?\s?/?\s?(?:[kmg]?wh?)?|%)",
    re.IGNORECASE,
)
_GROUPED = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?:[{other}'’ ]\d{{2,3}})*[{other}'’ ]\d{{3}})(?:[{mark}](\d*))?"
    )
    for mark, other in (".,", ",.")
}
_LARGEST = 1e20


class Number(NamedTuple):
    """What a cell is worth if its decimal mark is a point, and if it is a comma."""

    with_point: float | None
    with_comma: float | None
    unit: str = ""

    @property
    def mark(self) -> str | None:
        """The decimal mark that this cell proves."""
        return "." if self.with_comma is None else "," if self.with_point is None else None

    @property
    def is_ambiguous(self) -> bool:
        return self.mark is None and self.with_point != self.with_comma

    def value(self, mark: str = ".") -> float:
        value = self.with_point if (self.mark or mark) == "." else self.with_comma
        assert value is not None
        return value


def parse_number(cell: Cell) -> Number | None:
    if isinstance(cell, float):
        return Number(cell, cell) if abs(cell) < _LARGEST else None
    match = _NUMBER.fullmatch(cell)
    if not match or (match["sign"] == "(") != (match["close"] == ")"):
        return None
    negative = match["sign"] not in ("", "+") or match["inner_sign"] or match["close"]
    values: list[float | None] = []
    for pattern in _GROUPED.values():
        value = None
        if parts := pattern.fullmatch(match["digits"]):
            whole = parts[1] if parts[1].isdigit() else re.sub(r"\D", "", parts[1])
            value = float(
                f"{'-' if negative else ''}0{whole}.{parts[2] or 0}{match['exponent'] or ''}"
            )
        values.append(value if value is not None and abs(value) < _LARGEST else None)
    if values == [None, None]:
        return None
    return Number(values[0], values[1], f"{match['before'] or ''} {match['after']}".strip())


def prevailing_mark(numbers: Iterable[Number], separator: str | None) -> str:
    """The decimal mark that most of a table's numbers prove. Semicolons go with commas."""
    marks = Counter(number.mark for number in numbers)
    if marks[","] == marks["."]:
        return "," if separator == ";" else "."
    return "," if marks[","] > marks["."] else "."
