"""Reading the meter over and over, by Modbus TCP or RTU."""

import asyncio
import logging
from functools import partial

from pymodbus.client import AsyncModbusSerialClient, AsyncModbusTcpClient, ModbusBaseClient
from pymodbus.exceptions import ModbusException

from baylight_gateway.clock import Clock
from baylight_gateway.power.building import Building
from baylight_gateway.power.meter.mapped import Mapped
from baylight_gateway.power.meter.sunspec import SunSpec
from baylight_gateway.power.meter.values import MeterError, NoSuchRegisters
from baylight_gateway.site.meter import Meter
from baylight_gateway.site.power import Supply

# The library would log each failed try; the operator gets one alarm instead.
logging.getLogger("pymodbus").setLevel(logging.CRITICAL)

UNREACHED_CODES = (0x0A, 0x0B)
"""What a TCP bridge answers when the device behind it does not."""
BUSY_CODES = (0x05, 0x06)


class Poller:
    def __init__(self, meter: Meter, supply: Supply, building: Building, clock: Clock) -> None:
        self._meter, self._supply, self._building, self._clock = meter, supply, building, clock

    async def run(self, every_s: float) -> None:
        every_s = min(every_s, self._meter.stale_s / 3)
        while True:
            client = self._client()
            try:
                await self._poll(client, every_s)
            except MeterError as error:
                self._building.trouble = str(error)
            finally:
                # A late answer must not pass for the next one, so each failure starts afresh.
                client.close()
            await _pause(every_s)

    async def _poll(self, client: ModbusBaseClient, every_s: float) -> None:
        meter, read = self._meter, partial(self._read, client)
        if not await client.connect():
            raise MeterError("cannot be reached" if meter.host else "cannot be opened")
        source = SunSpec(read) if meter.registers is None else Mapped(meter.registers, read)
        while True:
            asked_at = self._clock.monotonic()
            values = await source.values()
            self._building.reading = values.reading(asked_at, self._supply, meter.reversed)
            self._building.trouble = None
            await _pause(asked_at + every_s - self._clock.monotonic())

    async def _read(self, client: ModbusBaseClient, address: int, count: int) -> list[int]:
        registers, unit = self._meter.registers, self._meter.unit
        table = "holding" if registers is None else registers.table
        ask = client.read_holding_registers if table == "holding" else client.read_input_registers
        if self._meter.device is not None:
            # Modbus over serial line, 2.5.1.1: 3.5 characters of silence. pymodbus leaves none.
            await _pause(max(3.5 * 11 / self._meter.baud, 0.00175))
        try:
            answer = await ask(address, count=count, device_id=unit)
        except (ModbusException, OSError):
            answer = None
        if answer is None or answer.exception_code in UNREACHED_CODES:
            raise MeterError(f"does not answer as unit {unit}")
        if answer.exception_code in BUSY_CODES:
            raise MeterError("says that it is busy. Another program may be reading it")
        if answer.isError() or len(answer.registers) != count:
            raise NoSuchRegisters(
                f"refuses {table} registers {address} to {address + count - 1} of unit {unit}"
                f" (Modbus exception {answer.exception_code})"
            )
        return list(answer.registers)

    def _client(self) -> ModbusBaseClient:
        meter, timeout_s = self._meter, self._meter.stale_s / 2
        if meter.host is not None:
            return AsyncModbusTcpClient(
                meter.host, port=meter.port, timeout=timeout_s, retries=0, reconnect_delay=0
            )
        return AsyncModbusSerialClient(
            str(meter.device),
            baudrate=meter.baud,
            parity=meter.parity[0].upper(),
            stopbits=meter.stop_bits,
            timeout=timeout_s,
            retries=0,
            reconnect_delay=0,
        )


async def _pause(seconds: float) -> None:
    # pymodbus uses asyncio.wait_for, which on Python 3.11 can swallow a cancellation.
    if (task := asyncio.current_task()) and task.cancelling():
        raise asyncio.CancelledError
    await asyncio.sleep(seconds)
