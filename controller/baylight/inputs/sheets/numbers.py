"""A sheet's amounts."""

from baylight.inputs.reading import Unusable
from baylight.inputs.tables.table import Column
from baylight.inputs.values.cells import Cell, quoted
from baylight.inputs.values.numbers import parse_number, prevailing_mark

_CHARGES = ("soc", "target_soc")
_SHARES = (*_CHARGES, "floor_percent", "efficiency")


class Numbers:
    """The whole table settles the decimal mark, and whether charges are fractions or per cent."""

    def __init__(self, columns: dict[str, Column], separator: str | None) -> None:
        parsed = {
            meaning: {cell: number for cell in set(column.cells) if (number := parse_number(cell))}
            for meaning, column in columns.items()
        }
        every = (number for column in parsed.values() for number in column.values())
        self._parsed, self._mark = parsed, prevailing_mark(every, separator)
        self._fractions = set()
        for meaning in set(_SHARES) & columns.keys():
            together = _CHARGES if meaning in _CHARGES else (meaning,)
            plain = [n for m in together for n in parsed.get(m, {}).values() if n.unit != "%"]
            if all(number.value(self._mark) <= 1 for number in plain):
                self._fractions.add(meaning)
        for meaning in _CHARGES:
            values = [n.value(self._mark) for n in parsed.get(meaning, {}).values() if not n.unit]
            # A column of fractions, beside one in per cent.
            if values and max(values) < 1 and "percent" not in columns[meaning].words:
                self._fractions.add(meaning)

    def read(self, meaning: str, cell: Cell) -> float:
        if (number := self._parsed[meaning].get(cell)) is None:
            raise Unusable(f"{meaning} must be a number, not {quoted(cell)}")
        # No degree has thousands, so a lone mark in one is the decimal mark.
        in_degrees = meaning.endswith(("lat", "lon")) and number.is_ambiguous
        value = number.value(("," if "," in str(cell) else ".") if in_degrees else self._mark)
        return value * 100 if meaning in self._fractions and number.unit != "%" else value
