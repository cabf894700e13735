"""CSV that is safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable
from datetime import datetime

from pydantic import BaseModel
from starlette.responses import Response

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def sheet(name: str, kind: type[BaseModel], records: Iterable[BaseModel]) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}.csv"'}
    return Response(sheet_bytes(kind, records), headers=headers, media_type="text/csv")


def sheet_bytes(kind: type[BaseModel], records: Iterable[BaseModel]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(kind.model_fields)
    writer.writerows([_cell(value) for _, value in record] for record in records)
    # Without the byte order mark, Excel reads UTF-8 as the local code page.
    return text.getvalue().encode("utf-8-sig")


def _cell(value: object) -> object:
    if isinstance(value, str) and (value[:1] in _FORMULA_STARTS or value.strip()[:1] == "="):
        return f"'{value}"
    if isinstance(value, datetime):
        return value.isoformat(" ")
    return round(value, 4) if isinstance(value, float) else value
