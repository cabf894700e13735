"""A SunSpec meter: models 201 to 204 (scaled integers) and 211 to 214 (floats)."""

import math
from collections.abc import Sequence

from baylight_gateway.power.meter.values import (
    MeterError,
    NoSuchRegisters,
    ReadWords,
    Values,
    decode,
)

BASES = (40000, 0, 50000)
MARKER = [0x5375, 0x6E53]  # "SunS"
END = 0xFFFF
MOST_MODELS = 100
SCALED_MODELS, FLOAT_MODELS = range(201, 205), range(211, 215)


class SunSpec:
    def __init__(self, read: ReadWords) -> None:
        self._read = read
        self._found: tuple[int, int] | None = None

    async def values(self) -> Values:
        if self._found is None:
            self._found = await self._find()
        model, start = self._found
        # In one request, since a meter may change its scale factors between two.
        if model in SCALED_MODELS:
            words = await self._read(start, 21)
            total_w, *phases_w = _scaled(words[16:20], words[20])
            return Values(total_w, phases_w, _scaled(words[1:4], words[4]))
        words = await self._read(start, 34)
        floats = [decode(words[at : at + 2], "float32") for at in range(0, 34, 2)]
        return Values(floats[13], floats[14:17], floats[1:4])

    async def _find(self) -> tuple[int, int]:
        """The first meter model, and the address of its first value."""
        address, seen = await self._base() + 2, list[int]()
        while len(seen) < MOST_MODELS and address < END - 2:
            try:
                model, length = await self._read(address, 2)
            except NoSuchRegisters:
                break
            if model in SCALED_MODELS or model in FLOAT_MODELS:
                return model, address + 2
            if model in (0, END):
                break
            seen.append(model)
            address += 2 + length
        raise MeterError(
            f"has SunSpec models {seen}, of which none is a meter. It may have another unit number"
        )

    async def _base(self) -> int:
        for base in BASES:
            try:
                if await self._read(base, 2) == MARKER:
                    return base
            except NoSuchRegisters:
                continue
        raise MeterError("does not speak SunSpec. List its registers in site.toml")


def _scaled(words: Sequence[int], factor: int) -> list[float]:
    exponent = decode([factor], "int16")
    scale = 10**exponent if abs(exponent) <= 10 else math.nan
    return [decode([word], "int16") * scale for word in words]
