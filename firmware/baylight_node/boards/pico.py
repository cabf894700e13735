"""Pico W and Pico 2 W. A PIO state machine times the oscillator against the system clock."""

import time

import machine
import rp2
from machine import Pin

from baylight_node.boards import pins
from baylight_node.boards.reference import ReferenceNode
from baylight_node.detector.tank import GATE_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    # `asm_pio` supplies these while it assembles.
    from rp2.asm_pio import (
        invert,
        isr,
        jmp,
        label,
        mov,
        noblock,
        null,
        osr,
        pin,
        pull,
        push,
        wait,
        wrap_target,
        x,
        x_dec,
        y,
        y_dec,
    )

PERIODS = 1024
STOPPED_MS = 250
"""Over twice what the largest loop takes for PERIODS."""


def _time_periods() -> None:
    """Given N - 1, push again and again how many two-cycle turns N periods take."""
    pull()
    wrap_target()
    wait(0, pin, 0)
    wait(1, pin, 0)
    mov(y, osr)
    mov(x, invert(null))
    label("high")
    jmp(x_dec, "look")
    label("look")
    jmp(pin, "high")
    label("low")
    jmp(pin, "risen")
    jmp(x_dec, "low")
    # Each period has this one turn that x does not count.
    label("risen")
    jmp(y_dec, "high")
    mov(isr, invert(x))
    push(noblock)


class PioMeter:
    def __init__(self, loop: Pin, periods: int = PERIODS) -> None:
        self._clock_hz: int = machine.freq()
        self._periods_each = periods
        self._periods = self._cycles = 0
        self._heard_at = time.ticks_ms()
        program = rp2.asm_pio()(_time_periods)
        # The radio's driver takes a state machine of the last PIO block (pico-sdk's pio.c).
        self._machine = rp2.StateMachine(0, program, in_base=loop, jmp_pin=loop)
        self._machine.put(periods - 1)
        self._machine.active(1)

    def read(self) -> "int | None":
        """Millihertz, once a gate's worth of periods is in; 0 if they have stopped coming."""
        now = time.ticks_ms()
        while self._machine.rx_fifo():
            self._cycles += 2 * (self._machine.get() + self._periods_each)
            self._periods += self._periods_each
            self._heard_at = now
        if self._cycles >= self._clock_hz // 1000 * GATE_MS:
            millihz = self._periods * self._clock_hz * 1000 // self._cycles
        elif time.ticks_diff(now, self._heard_at) >= STOPPED_MS:
            millihz = 0
            self._heard_at = time.ticks_add(now, GATE_MS - STOPPED_MS)
        else:
            return None
        self._periods = self._cycles = 0
        return millihz


class Pico(ReferenceNode):
    def __init__(self, settings: "dict[str, Any]") -> None:
        super().__init__(settings, pins.PICO, uart=0)

    def open_meter(self, pin: Pin) -> "Callable[[], int | None]":
        return PioMeter(pin).read
