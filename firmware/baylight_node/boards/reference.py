"""The reference node's lamps, inputs and links, which are the same with either module."""

import time

import machine
from machine import Pin

from baylight_node.board import Board, Bus
from baylight_node.detector.base import setting
from baylight_node.detector.relay import FAULT_CLOSED, PRESENCE_CLOSED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from baylight_node.boards.wifi import WiFi

WATCHDOG_MS = 8000
"""The RP2040's watchdog cannot count beyond 8,388 ms."""


class ReferenceNode(Board):
    def __init__(self, settings: "dict[str, Any]", pins: "dict[str, int]", uart: int) -> None:
        super().__init__()
        self._settings = settings
        self._pins = pins
        self._uart = uart
        self._lamps = [self._output(name) for name in ("RED", "YELLOW", "GREEN")]
        self._drive = self._output("RS485_DRIVE")
        self._watchdog: machine.WDT | None = None
        self._wifi: WiFi | None = None
        if setting(settings["loop"], "input") == "relay":
            self._read = self._open_contacts()
        else:
            channel = setting(settings["loop"], "channel")
            self._output("CHANNEL_0", channel & 1)
            self._output("CHANNEL_1", channel >> 1)
            self._read = self.open_meter(Pin(pins["LOOP"], Pin.IN))

    def open_meter(self, pin: Pin) -> "Callable[[], int | None]":
        """Start measuring the oscillator. What is returned gives each reading once."""
        raise NotImplementedError

    def read_loop(self) -> "int | None":
        return self._read()

    def set_lamps(self, red: bool, yellow: bool, green: bool) -> None:
        for lamp, is_lit in zip(self._lamps, (red, yellow, green)):
            lamp.value(is_lit)

    def feed_watchdog(self) -> None:
        if self._watchdog is None:
            self._watchdog = machine.WDT(timeout=WATCHDOG_MS)
        self._watchdog.feed()

    def reset(self) -> None:
        machine.reset()

    def reset_cause(self) -> str:
        """A brownout counts as power. A Pico's `machine.reset` counts as its watchdog."""
        cause = machine.reset_cause()
        if cause == machine.PWRON_RESET:
            return "power"
        return "watchdog" if cause == machine.WDT_RESET else "reset"

    def set_date(self, year: int, month: int, day: int) -> None:
        if tuple(time.gmtime()[:3]) <= (year, month, day):
            # The day's end, so that a certificate made during it has begun.
            machine.RTC().datetime((year, month, day, 0, 23, 59, 59, 0))

    async def join_network(self) -> None:
        if self._wifi is None:
            from baylight_node.boards.wifi import WiFi

            self._wifi = WiFi(self._settings.get("wifi") or {})
        await self._wifi.join()

    async def find_host(self, host: str) -> str:
        return await self._wifi.find_host(host) if self._wifi else host

    def signal_dbm(self) -> "int | None":
        return self._wifi.signal_dbm() if self._wifi else None

    def open_bus(self, baud: int, parity: str) -> Bus:
        from baylight_node.boards.rs485 import Rs485

        sending, receiving = Pin(self._pins["RS485_TX"]), Pin(self._pins["RS485_RX"])
        return Rs485(self._uart, sending, receiving, self._drive, baud, parity)

    def _output(self, name: str, level: int = 0) -> Pin:
        return Pin(self._pins[name], Pin.OUT, value=level)

    def _open_contacts(self) -> "Callable[[], int | None]":
        # A closed contact pulls its pin to ground.
        presence = Pin(self._pins["RELAY_PRESENCE"], Pin.IN, Pin.PULL_UP)
        fault = Pin(self._pins["RELAY_FAULT"], Pin.IN, Pin.PULL_UP)
        return lambda: (
            (0 if presence.value() else PRESENCE_CLOSED) | (0 if fault.value() else FAULT_CLOSED)
        )
