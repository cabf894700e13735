"""What benchmarks share. Each yields tables and targets, and hands them to `report`."""

from .cases import add_case_options, case_files, chosen_cases
from .costs import alone, cpu_timed, peak_mb
from .figures import Figure, Table, Target, times
from .reporting import Unavailable, report, shared

__all__ = [
    "Figure",
    "Table",
    "Target",
    "Unavailable",
    "add_case_options",
    "alone",
    "case_files",
    "chosen_cases",
    "cpu_timed",
    "peak_mb",
    "report",
    "shared",
    "times",
]
