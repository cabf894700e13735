"""All that the firmware needs from the hardware under it."""

import asyncio
import time

from baylight_node.counting import TICKS_MASK
from baylight_node.files import Files
from baylight_node.net.connection import Connection


class Bus:
    """An RS-485 port."""

    def read(self) -> "bytes | None":
        """Whatever has come, without waiting."""
        raise NotImplementedError

    def write(self, frame: bytes) -> None:
        """Drive the line, and let go of it once the last bit is out."""
        raise NotImplementedError


class Board:
    """What is written out here works on every MicroPython port."""

    def __init__(self) -> None:
        self.files = Files("")

    def read_loop(self) -> "int | None":
        """The newest reading, in the detector's terms. None until there is one."""
        raise NotImplementedError

    def set_lamps(self, red: bool, yellow: bool, green: bool) -> None:
        raise NotImplementedError

    def feed_watchdog(self) -> None:
        """The first call starts it."""
        raise NotImplementedError

    def reset(self) -> None:
        raise NotImplementedError

    def reset_cause(self) -> str:
        return "unknown"

    def log(self, text: str) -> None:
        """For an installer with a cable."""
        print(text)

    def ticks_ms(self) -> int:
        return time.ticks_ms() & TICKS_MASK  # type: ignore[operator, no-any-return, unused-ignore]

    async def nap(self, duration_ms: int) -> None:
        """Wait for the next reading. A board that knows that nothing changes may take longer."""
        await asyncio.sleep_ms(duration_ms)

    def set_date(self, year: int, month: int, day: int) -> None:
        """Move the calendar forward to this day, for TLS to check certificates against."""

    async def join_network(self) -> None:
        """Return once the network is up, or raise OSError."""

    def signal_dbm(self) -> "int | None":
        return None

    async def find_host(self, host: str) -> str:
        """Its address, or its name if `getaddrinfo` may be left to look that up."""
        return host

    async def connect(self, host: str, port: int, authority: "bytes | None") -> Connection:
        """With `authority`, a certificate in DER, speak TLS to a broker that it vouches for."""
        from baylight_node.net.tcp import TcpConnection

        return TcpConnection(await self.find_host(host), port, host, authority)

    def open_bus(self, baud: int, parity: str) -> Bus:
        raise NotImplementedError
