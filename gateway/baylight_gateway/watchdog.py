"""Telling systemd that a service is up, and still alive (sd_notify(3))."""

import asyncio
import contextlib
import os
import socket


def notify(state: str) -> None:
    """Does nothing outside systemd."""
    if address := os.environ.get("NOTIFY_SOCKET"):
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as line, contextlib.suppress(OSError):
            line.setblocking(False)
            line.sendto(state.encode(), "\0" + address[1:] if address[0] == "@" else address)


def feeding_interval_s() -> float:
    """Zero if there is no watchdog."""
    return int(os.environ.get("WATCHDOG_USEC", "0")) / 3e6


def logs_output() -> bool:
    """Whether standard output goes to the journal (systemd.exec(5), $JOURNAL_STREAM)."""
    output = os.fstat(1)
    return os.environ.get("JOURNAL_STREAM") == f"{output.st_dev}:{output.st_ino}"


async def keep_fed() -> None:
    """Say that we are ready, then feed the watchdog for as long as the event loop turns."""
    notify("READY=1")
    while interval_s := feeding_interval_s():
        notify("WATCHDOG=1")
        await asyncio.sleep(interval_s)
