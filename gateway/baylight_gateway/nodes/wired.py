"""Nodes on one RS-485 bus, polled in turn."""

import asyncio
import contextlib
import math
from dataclasses import dataclass

from baylight_gateway.clock import Clock
from baylight_gateway.nodes.line import Line, PortError
from baylight_gateway.nodes.transport import Listener, Outgoing
from baylight_gateway.protocol import node_registers as registers
from baylight_gateway.protocol.node_update import CHUNK_HEAD_BYTES, STATUS_BYTES, UpdateStatus
from baylight_gateway.site import Lot
from baylight_gateway.site.buses import Bus

ROUND_S = 0.1
"""The least time from one round's start to the next, so that a short bus does not spin."""
DOUBTED_AFTER_MISSES, LOST_AFTER_MISSES = 2, 5
LOST_EVERY_S = 2.0
"""How often a lost node is asked. Orders wait through each of those silences."""
REOPEN_S = 1.0


@dataclass
class _Device:
    space: str
    address: int
    misses: int = 0
    asked_at: float = -math.inf
    read_at: float = -math.inf
    boot: int | None = None
    mark: bytes = b""
    texts: bytes = b""
    """The end of its report, if that is known to stand until it restarts or has a fault."""


class Wired:
    """Implements `Transport`."""

    chunk_bytes = registers.MAX_UPDATE_FRAME_BYTES - CHUNK_HEAD_BYTES

    def __init__(self, lot: Lot, bus: Bus, clock: Clock, listener: Listener) -> None:
        self._lot, self._bus, self._clock, self._listener = lot, bus, clock, listener
        self._devices = {s: _Device(s, address) for s, address in bus.addresses(lot).items()}
        self._line = Line(bus)
        self._waiting: dict[tuple[str, type], Outgoing] = {}
        """A newer message takes the place of an unsent one of its kind, so this is bounded."""
        self._has_mail = asyncio.Event()

    async def run(self) -> None:
        try:
            while True:
                try:
                    await self._go_round()
                except PortError as error:
                    self._lose_port(error)
                    await asyncio.sleep(REOPEN_S)
        finally:
            await self._line.close()

    def send(self, space: str, message: Outgoing) -> None:
        self._waiting[space, type(message)] = message
        self._has_mail.set()

    async def _go_round(self) -> None:
        """Silence costs a timeout, so a round spends one on doubted nodes and one on lost ones."""
        started_at = self._clock.monotonic()
        lanes: tuple[list[_Device], ...] = [], [], []
        for device in sorted(self._devices.values(), key=lambda device: device.asked_at):
            is_lost = device.misses >= LOST_AFTER_MISSES
            if not is_lost or started_at - device.asked_at >= LOST_EVERY_S:
                lanes[(device.misses >= DOUBTED_AFTER_MISSES) + is_lost].append(device)
        for lane in lanes:
            for device in lane:
                await self._deliver_one()
                device.asked_at = self._clock.monotonic()
                await self._poll(device)
                if device.misses and lane is not lanes[0]:
                    break
        with contextlib.suppress(TimeoutError):
            while (left_s := started_at + ROUND_S - self._clock.monotonic()) > 0:
                async with asyncio.timeout(left_s):
                    await self._has_mail.wait()
                await self._deliver_one()

    async def _deliver_one(self) -> None:
        if not self._waiting:
            self._has_mail.clear()
            return
        # The oldest, but lights come before firmware.
        key = min(self._waiting, key=lambda key: key[1] is bytes)
        device, message = self._devices[key[0]], self._waiting.pop(key)
        written = registers.encode(message)
        if not isinstance(message, bytes):
            await self._read(device, written)
        elif status := await self._line.exchange(
            device.address, registers.UPDATE, STATUS_BYTES, written
        ):
            self._listener.on_update_status(device.space, UpdateStatus.decode(status))

    async def _poll(self, device: _Device) -> None:
        """An order waits for the exchange in progress, so most only ask whether there is news."""
        is_fresh = self._clock.monotonic() - device.read_at <= self._lot.nodes.heartbeat_s
        if is_fresh and not device.misses:
            mark = await self._line.exchange(device.address, registers.MARK, registers.MARK_BYTES)
            if mark is None:
                self._miss(device)
            if mark in (None, device.mark):
                return
            await self._deliver_one()
        await self._read(device)

    async def _read(self, device: _Device, written: tuple[int, bytes] | None = None) -> None:
        length = registers.NUMBERS_BYTES if device.texts else registers.REPORT_BYTES
        data = await self._line.exchange(device.address, registers.STATE, length, written)
        if data is None:
            self._miss(device)
        elif data:
            self._hear(device, data + device.texts)
        elif written is None:
            self._disown(device, "it is not a Baylight node")

    def _miss(self, device: _Device) -> None:
        device.misses += 1
        if device.misses >= LOST_AFTER_MISSES:
            self._listener.on_lost(device.space)

    def _hear(self, device: _Device, data: bytes) -> None:
        try:
            report = registers.decode_report(data, self._lot.id, device.space)
        except ValueError as error:
            self._disown(device, str(error))
            return
        device.misses, has_fault = 0, report.presence == "fault"
        if device.texts and (has_fault or report.boot != device.boot):
            device.texts, device.read_at = b"", -math.inf  # The next poll reads it whole.
            return
        device.texts = b"" if has_fault else data[registers.NUMBERS_BYTES :]
        device.mark = data[2 * registers.MARK :][: registers.MARK_BYTES]
        device.boot, device.read_at = report.boot, self._clock.monotonic()
        self._listener.on_report(device.space, report)

    def _disown(self, device: _Device, reason: str) -> None:
        device.misses, device.texts = LOST_AFTER_MISSES, b""
        self._listener.on_lost(device.space)
        text = f"Address {device.address} on {self._bus.device} answers, but {reason}."
        self._listener.on_trouble("node_misplaced", device.space, text)

    def _lose_port(self, error: PortError) -> None:
        self._waiting.clear()
        for device in self._devices.values():
            device.read_at = -math.inf
            self._listener.on_lost(device.space)
        text = f"{self._bus.device} cannot be opened, so its spaces are unknown: {error}"
        self._listener.on_trouble("bus_down", self._lot.id, text)
