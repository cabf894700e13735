"""How soon `baylight --help` has answered, by the clock, with Python's bytecode cached. The
baseline is a Python that only imports Typer, on which the command is built.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial

from harness import Figure, Table, Target, report, times

BASELINE, OURS = 'python -c "import typer"', "baylight --help"
COMMANDS = {BASELINE: ("-c", "import typer"), OURS: ("-m", "baylight", "--help")}


def seconds_of(arguments: tuple[str, ...], cache: str) -> float:
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": cache}
    started = time.perf_counter()
    subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, check=True)
    return time.perf_counter() - started


def measure(runs: int) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as cache:
        _, *rounds = (  # The first fills the cache.
            {name: seconds_of(arguments, cache) for name, arguments in COMMANDS.items()}
            for _ in range(runs + 1)
        )
    median_s = {name: statistics.median(each[name] for each in rounds) for name in COMMANDS}
    yield Table(
        f"The median of {runs} runs",
        ("command", "s", "times the baseline"),
        [(f"`{name}`", f"{s:.3f}", times(s / median_s[BASELINE])) for name, s in median_s.items()],
    )
    yield Target(f"`{OURS}`", median_s[OURS], "s", under=0.3)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=11)
    report(__doc__, partial(measure, max(1, parser.parse_args().runs)))
