"""Measuring processor time and memory."""

import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")


def cpu_timed(work: Callable[[], T], repeats: int = 1) -> tuple[T, float]:
    """The result, and the CPU seconds of the quickest run."""
    seconds = []
    for _ in range(repeats):
        started = time.process_time()
        result = work()
        seconds.append(time.process_time() - started)
    return result, min(seconds)


def peak_mb() -> float:
    """The most that this process has had resident, Python and its libraries included."""
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    # On Linux, getrusage would count the peak of the parent as well.
    kib = Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]
    return int(kib) * 1024 / 1e6


def alone(work: Callable[..., T], *arguments: object) -> T:
    """Run a module's function in a fresh process, so that its `peak_mb` is its own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()
