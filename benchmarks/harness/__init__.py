"""What benchmarks share. Each yields tables and targets, and hands them to `report`."""

from .costs import alone, cpu_timed, peak_mb
from .figures import Figure, Table, Target, times
from .reporting import Unavailable, report, shared

__all__ = [
    "Figure",
    "Table",
    "Target",
    "Unavailable",
    "alone",
    "cpu_timed",
    "peak_mb",
    "report",
    "shared",
    "times",
]
