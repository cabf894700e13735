"""A UART behind a half-duplex RS-485 transceiver."""

from machine import UART, Pin

from baylight_node.board import Bus

_PARITIES = {"none": None, "even": 0, "odd": 1}
_BUFFER_BYTES = 1024


class Rs485(Bus):
    def __init__(self, uart: int, tx: Pin, rx: Pin, drive: Pin, baud: int, parity: str) -> None:
        self._drive = drive
        self._uart = UART(
            uart,
            baudrate=baud,
            bits=8,
            parity=_PARITIES[parity],
            # A character always has 11 bits (Modbus over Serial Line, 2.5.1).
            stop=2 if parity == "none" else 1,
            tx=tx,
            rx=rx,
            rxbuf=_BUFFER_BYTES,
        )

    def read(self) -> "bytes | None":
        # Asked for more than it holds, the UART would wait for the next character.
        waiting = self._uart.any()
        return self._uart.read(waiting) if waiting else None

    def write(self, frame: bytes) -> None:
        # Nothing else may run meanwhile. A write to flash turns interrupts off (rp2_flash.c) and
        # would break the frame, and a line that is let go late garbles the next request.
        self._drive.value(1)
        try:
            self._uart.write(frame)
            self._uart.flush()
        finally:
            self._drive.value(0)
