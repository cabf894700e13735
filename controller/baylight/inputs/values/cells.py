"""A cell of a table, and the words of a header."""

import re
import unicodedata
from datetime import date, time, timedelta
from functools import lru_cache
from typing import Any

Cell = str | float
"""A float only where the file itself has typed numbers. A cell with no value is ``""``."""

_NO_VALUE = frozenset(
    ("-", "--", "–", "—", "?", "na", "n/a", "n/e", "nan", "nat", "null", "none", "#n/a", "\\n")
)
_INVISIBLE = str.maketrans("", "", "\u200b\u200e\u200f\ufeff")
_ENERGY_UNIT = re.compile(r"(?:[kmg]|(?<![^\W_])[kmg][ _])w[·⋅*._ -]?h(?!our)", re.IGNORECASE)
_SPELT_OUT = str.maketrans(
    {"€": " eur ", "$": " usd ", "£": " gbp ", "¢": " cent ", "%": " percent "}
    | {"ø": "o", "æ": "ae", "ß": "ss", "ł": "l", "ı": "i"}
)


def to_cell(value: Any) -> Cell:
    if isinstance(value, str):
        if not value.isascii():  # no-break spaces, full-width digits, accents stored apart
            value = unicodedata.normalize("NFKC", value).translate(_INVISIBLE)
        text = value.strip()
        # Spreadsheets guard text from being taken for a number with ="0012".
        if text.startswith('="') and text.endswith('"'):
            text = text[2:-1].strip()
        return "" if len(text) < 5 and text.lower() in _NO_VALUE else text
    if value is None or value != value:
        return ""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e19 else value
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value)


@lru_cache(maxsize=4096)
def words(header: str) -> str:
    """`kWhDelivered` and `Delivered_Énergie (€)` as lower-case words without accents."""
    text = _ENERGY_UNIT.sub(lambda unit: f" {unit[0][0].lower()}wh ", header[:4000])
    text = re.sub(r"kW(?![a-oq-z])|(?<![^\W_])[kK][ _][wW](?![^\W_])", " kw ", text)
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text)
    text = unicodedata.normalize("NFKD", text.lower().translate(_SPELT_OUT))
    text = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", text))
    return " ".join(re.findall(r"[^\W_]+", text))


def yes_or_no(cell: Cell) -> bool | None:
    """None if it is neither. An empty cell is a no."""
    text = str(cell).lower()
    if text in ("yes", "y", "true", "t", "1", "x", "ja", "wahr", "oui", "vrai"):
        return True
    if text in ("no", "n", "false", "f", "0", "nein", "falsch", "non", "faux", ""):
        return False
    return None


def quoted(cell: Cell) -> str:
    """Short, and with no character that a terminal would act on."""
    text = str(cell)
    return repr(text if len(text) <= 60 else text[:57] + "...")
