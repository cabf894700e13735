"""The original ESP32. Its pulse counter counts the oscillator's periods."""

import time

import esp32
import machine
from machine import Pin

from baylight_node.boards import pins
from baylight_node.boards.reference import ReferenceNode
from baylight_node.detector.tank import GATE_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_LOOKS = 8
_GLITCH_NS = 500
_STALL_US = 300_000
"""The smallest loop fills the hardware's 32,000 counts in a little more."""


class CounterMeter:
    """One period more or less in a gate is 0.03 % of inductance, more than a motorcycle.

    So the counter and the clock are read together many times a gate. Those pairs lie on a line,
    give or take a period, and their mean lies much closer to it. A reading is the slope from the
    mean of the gate before last to the mean of this one.
    """

    def __init__(self, loop: Pin) -> None:
        self._counter = machine.Counter(0, loop, filter_ns=_GLITCH_NS)
        self._opened_us = self._looked_us = time.ticks_us()
        self._looks = self._total_us = self._total_periods = 0
        self._means: list[tuple[float, float]] = []
        """Times and counts, from the opening of the present gate."""

    def read(self) -> "int | None":
        """Millihertz, at the end of each gate."""
        self._look()
        now_us = time.ticks_us()
        length_us = time.ticks_diff(now_us, self._opened_us)
        has_stalled = time.ticks_diff(now_us, self._looked_us) > _STALL_US
        self._looked_us = now_us
        if length_us < GATE_MS * 1000:
            return None
        means = self._means + [(self._total_us / self._looks, self._total_periods / self._looks)]
        if has_stalled:
            # While Python is held up, as by TLS, many overflows count as one (esp32_pcnt.c).
            means = []
        # Counting from zero again loses no period, and keeps the numbers within a 32-bit float.
        periods = self._counter.value(0)
        self._means = [(at_us - length_us, count - periods) for at_us, count in means[-2:]]
        self._opened_us = now_us
        self._looks = self._total_us = self._total_periods = 0
        if len(means) < 3:
            return None
        (first_us, first), _, (last_us, last) = means
        return max(0, round((last - first) / (last_us - first_us) * 1e9))

    def _look(self) -> None:
        ticks_us, count = time.ticks_us, self._counter.value
        looks = [(ticks_us(), count(), ticks_us()) for _ in range(_LOOKS)]
        quickest_us = min(time.ticks_diff(after, before) for before, _, after in looks)
        for before, periods, after in looks:
            # A slow look was interrupted, and nothing tells when in it the counter was read.
            if time.ticks_diff(after, before) <= quickest_us + quickest_us // 4 + 1:
                self._looks += 1
                self._total_us += time.ticks_diff(before, self._opened_us)
                self._total_periods += periods


class Esp32(ReferenceNode):
    def __init__(self, settings: "dict[str, Any]") -> None:
        # Only the original has this function. The S and C series keep their flash on our pins.
        if not hasattr(esp32, "raw_temperature"):
            raise ValueError("The node's pins are for the original ESP32, not its S or C series.")
        super().__init__(settings, pins.ESP32, uart=2)

    def open_meter(self, pin: Pin) -> "Callable[[], int | None]":
        return CounterMeter(pin).read
