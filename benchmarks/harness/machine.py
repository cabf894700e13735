"""Where a benchmark ran, and how much else ran beside it."""

import datetime
import os
import platform
import re
import time
from pathlib import Path

import psutil


def description() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"^model name\s*: (.+)", info.read_text(), re.M) if info.exists() else None
    return (
        f"{os.cpu_count()} cores of {model[1] if model else platform.machine()}, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GB, {platform.system()}, "
        f"Python {platform.python_version()}"
    )


def others_cpu_s() -> float:
    """The machine's busy seconds, less those of this process's finished children."""
    machine, ours = psutil.cpu_times(), os.times()
    busy_s = machine.user + machine.nice + machine.system + getattr(machine, "steal", 0)
    return busy_s - ours.children_user - ours.children_system


class Conditions:
    """Made as a benchmark starts, and read once its process has ended."""

    def __init__(self) -> None:
        self._started, self._others_s = time.monotonic(), others_cpu_s()

    def seen(self) -> str:
        took_s = time.monotonic() - self._started
        cores = max(0, others_cpu_s() - self._others_s) / took_s
        return (
            f"took {took_s:.0f} s on {datetime.date.today()}, on {description()}. "
            f"Other work used {cores:.1f} cores, and the load average ended at "
            f"{os.getloadavg()[0]:.1f}."
        )
