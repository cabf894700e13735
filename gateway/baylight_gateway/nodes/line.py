"""An RS-485 line, on which the gateway is the Modbus master."""

import asyncio
import contextlib
import logging
import struct
import time
from concurrent.futures import ThreadPoolExecutor

import serial
from pymodbus.client import ModbusSerialClient
from pymodbus.exceptions import ModbusException

from baylight_gateway.site.buses import Bus

_CHARACTER_BITS = 11
_FRAMING_BYTES = 18
"""Of a request that writes and reads, and of its answer."""
_WRITE_S = 1.0
# Above 19,200 baud frames lie 1.75 ms apart (Modbus over Serial Line, 2.5.1.1), and pymodbus
# waits only 1 ms after an answer.
_FAST_BAUD, _FAST_GAP_S = 19200, 0.00075


class PortError(Exception):
    """The serial port cannot be opened. The text says why."""


class Line:
    """pymodbus's blocking client in a thread, as its asyncio one hangs up on silent devices."""

    def __init__(self, bus: Bus) -> None:
        # It would log an error for each poll of a dead node, for as long as that is dead.
        logging.getLogger("pymodbus").setLevel(logging.CRITICAL)
        self._bus = bus
        self._client = ModbusSerialClient(bus.device, baudrate=bus.baud, retries=0)
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="rs485")

    async def exchange(
        self, address: int, first: int, length: int, written: tuple[int, bytes] | None = None
    ) -> bytes | None:
        """Read `length` bytes from register `first` on, after writing, if there is anything to.

        None if no answer came, and no bytes if the device refused.
        """
        return await asyncio.get_running_loop().run_in_executor(
            self._thread, self._exchange, address, first, length // 2, written
        )

    async def close(self) -> None:
        await asyncio.get_running_loop().run_in_executor(self._thread, self._client.close)
        self._thread.shutdown()

    def _exchange(
        self, address: int, first: int, count: int, written: tuple[int, bytes] | None
    ) -> bytes | None:
        client, bus = self._client, self._bus
        if not client.connected:
            self._open()
        if bus.baud > _FAST_BAUD:
            time.sleep(_FAST_GAP_S)
        characters = _FRAMING_BYTES + 2 * count + (len(written[1]) if written else 0)
        client.comm_params.timeout_connect = bus.answer_s + characters * _CHARACTER_BITS / bus.baud
        try:
            if written is None:
                answer = client.read_holding_registers(first, count=count, device_id=address)
            else:
                answer = client.readwrite_registers(
                    read_address=first,
                    read_count=count,
                    write_address=written[0],
                    values=[register for (register,) in struct.iter_unpack(">H", written[1])],
                    device_id=address,
                )
        except (ModbusException, OSError):
            return None
        if answer.isError():
            return b""
        # Modbus RTU does not number its requests, so this may be a late answer to the last one.
        is_ours = len(answer.registers) == count
        return struct.pack(f">{count}H", *answer.registers) if is_ours else None

    def _open(self) -> None:
        """Not by pymodbus, which keeps the cause of a failure to itself."""
        bus = self._bus
        try:
            self._client.socket = port = serial.Serial(
                bus.device,
                bus.baud,
                parity=bus.parity[0].upper(),
                stopbits=2 if bus.parity == "none" else 1,  # Modbus over Serial Line, 2.5.1.
                timeout=bus.answer_s,
                write_timeout=_WRITE_S,
                exclusive=True,
            )
        except Exception as error:  # pyserial lets termios.error and ValueError through.
            raise PortError(error.args[-1]) from None
        # An FTDI adapter holds a short answer back for its latency timer, which this sets to 1 ms
        # (Linux's ftdi_sio.c). Other ports refuse.
        with contextlib.suppress(ValueError, NotImplementedError):
            port.set_low_latency_mode(True)
