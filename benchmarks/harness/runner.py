"""Run benchmarks one at a time, each in its own process, and put their figures on the page."""

import argparse
import fcntl
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from .catalogue import TITLES
from .machine import Conditions
from .page import Section, rewrite
from .reporting import RESULT_VARIABLE, UNAVAILABLE

SCRIPTS = Path(__file__).parents[1]
PAGE = SCRIPTS.parent / "docs/benchmarks.md"
REMADE, NOT_RUN, FAILED = "remade", "not run, so its section is unchanged", "FAILED"
# Idle threads of a linear algebra library spin, which would count as our time or the baseline's.
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def remake(script: Path, page: Path, titles: Mapping[str, str]) -> str:
    with tempfile.TemporaryDirectory() as folder:
        result, conditions = Path(folder, "section.json"), Conditions()
        environment = os.environ | ONE_THREAD | {RESULT_VARIABLE: str(result)}
        status = subprocess.run([sys.executable, script], env=environment, check=False).returncode
        if status == UNAVAILABLE:
            return NOT_RUN
        if status or not result.exists():
            cause = f"with status {status}" if status else "to report"
            return f"{FAILED} {cause}, so its section is unchanged"
        section = Section(**json.loads(result.read_text()))
    section.text += f"\n\n`make bench ARGS={script.stem}` {conditions.seen()}"
    with page.open("r+", encoding="utf-8") as file:
        fcntl.flock(file, fcntl.LOCK_EX)  # Another run may be ending too.
        text = rewrite(file.read(), list(titles.values()), {titles[script.stem]: section})
        file.seek(0)
        file.write(text)
        file.truncate()
    return REMADE


def run(names: Sequence[str], scripts: Path, page: Path, titles: Mapping[str, str]) -> int:
    outcomes = {}
    for name in names:
        print(f"\n== {name} ==", flush=True)
        outcomes[name] = remake(scripts / f"{name}.py", page, titles)
    print(f"\n{page}:", *(f"  {name}: {outcome}" for name, outcome in outcomes.items()), sep="\n")
    return int(any(outcome.startswith(FAILED) for outcome in outcomes.values()))


def main() -> int:
    parser = argparse.ArgumentParser("make bench", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"the default is all: {', '.join(TITLES)}")
    names = parser.parse_args().names or list(TITLES)
    if unknown := [name for name in names if name not in TITLES]:
        parser.error(f"there is no benchmark {unknown[0]!r}. Choose from {', '.join(TITLES)}.")
    try:
        return run(names, SCRIPTS, PAGE, TITLES)
    except KeyboardInterrupt:
        print("\nStopped. The benchmarks that ended are on the page.", file=sys.stderr)
        return 130
