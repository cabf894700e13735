"""What a meter says, whatever its registers, and what that means for the supply."""

import math
import struct
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass

from baylight_gateway.power.building import Reading
from baylight_gateway.site.meter import Encoding
from baylight_gateway.site.power import Supply

ReadWords = Callable[[int, int], Awaitable[list[int]]]
"""So many registers from an address."""

IMPLAUSIBLE = 20
"""No supply carries so many times its limit, so such a value is a misread."""
_FORMATS: dict[Encoding, struct.Struct] = {
    "int16": struct.Struct(">h"),
    "uint16": struct.Struct(">H"),
    "int32": struct.Struct(">i"),
    "uint32": struct.Struct(">I"),
    "int64": struct.Struct(">q"),
    "float32": struct.Struct(">f"),
    "float64": struct.Struct(">d"),
}
_NO_VALUE: dict[Encoding, int] = {
    "int16": -(2**15),
    "uint16": 2**16 - 1,
    "int32": -(2**31),
    "uint32": 2**32 - 1,
    "int64": -(2**63),
}
"""SunSpec's marks for a value that the meter lacks. As watts, the first would pass for solar."""


class MeterError(Exception):
    """Its text follows "The meter at ADDRESS"."""


class NoSuchRegisters(MeterError):
    pass


def width(encoding: Encoding) -> int:
    return _FORMATS[encoding].size // 2


def decode(words: Sequence[int], encoding: Encoding) -> float:
    """From the most significant word."""
    (value,) = _FORMATS[encoding].unpack(struct.pack(f">{len(words)}H", *words))
    return math.nan if value == _NO_VALUE.get(encoding) else float(value)


@dataclass(frozen=True, slots=True)
class Values:
    """NaN stands for what the meter does not have."""

    power_w: float
    phase_power_w: Sequence[float]
    current_a: Sequence[float]

    def reading(self, at: float, supply: Supply, is_reversed: bool) -> Reading:
        sign, count = -1 if is_reversed else 1, len(supply.phases)
        most_w = IMPLAUSIBLE * max(supply.limit_kw, supply.export_limit_kw) * 1000
        if not abs(self.power_w) <= most_w:
            raise MeterError(f"gives a power of {self.power_w:g} W, which cannot be right")
        power_kw = sign * self.power_w / 1000
        if supply.max_a is None:
            return Reading(at, power_kw)
        unknown = [math.nan] * count
        currents_a = [*self.current_a, *unknown][:count]
        powers_w = [self.power_w] if count == 1 else [*self.phase_power_w, *unknown][:count]
        ranges = []
        for phase, current_a, power_w in zip(supply.phases, currents_a, powers_w, strict=True):
            if not abs(current_a) <= IMPLAUSIBLE * supply.max_a:
                raise MeterError(f"gives {current_a:g} A on {phase}, which cannot be right")
            ranges.append(_signed(abs(current_a), sign * power_w / supply.voltage))
        least_a, most_a = zip(*ranges, strict=True)
        return Reading(at, power_kw, most_a, least_a)


def _signed(current_a: float, active_a: float) -> tuple[float, float]:
    """The least and the most import that a current may count as.

    Most meters give it no sign, so only the phase's power can show that it flows outwards, and
    only its active part is then room for cars.
    """
    if math.isnan(active_a):
        return -current_a, current_a
    size_a = min(abs(active_a), current_a)
    room_a = size_a - math.sqrt(current_a**2 - size_a**2)
    return (room_a, current_a) if active_a >= 0 else (-current_a, -room_a)
