"""The part of `baylight simulate` that compares the policies and writes the report."""

import os
import sys
from collections.abc import Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

from baylight.cli.progress import progress_bar
from baylight.cli.tables import print_captioned, printable
from baylight.inputs.reading import Reading
from baylight.simulation.replay.outcome import Outcome, run
from baylight.simulation.replay.study import Study
from baylight.simulation.report import tables
from baylight.simulation.report.findings import Findings, findings_of
from baylight.simulation.report.page import write_report
from baylight.simulation.report.sheet import is_sheet, write_sheet
from baylight_gateway.errors import InputError

MOST_AT_ONCE = 32


def check_paths(report: Path, inputs: Sequence[Path]) -> None:
    """Before minutes are spent on replays. `log.html` must not put its CSV over `log.csv`."""
    if report.suffix.lower() not in (".html", ".htm") or report.is_dir():
        raise InputError(f"--report {report}: name an HTML file, like study.html.")
    if not report.parent.is_dir():
        raise InputError(f"--report {report}: there is no folder {report.parent}.")
    sheet = _sheet(report)
    for path in (report, sheet):
        is_input = path.exists() and any(path.samefile(given) for given in inputs)
        if is_input or (path is sheet and path.exists() and not is_sheet(path)):
            raise InputError(f"--report {report} would overwrite {path}. Choose another name.")
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise InputError(f"--report {report}: {path} may not be written.")


def found(
    study: Study, done: Outcome, enough_percent: float | None, executor: Executor | None
) -> Findings:
    if executor is None:
        return findings_of(study, done, enough_percent, _replay)
    # These threads only wait. Were they left to the end of a `with`, Ctrl-C would wait for them.
    waiters = ThreadPoolExecutor(MOST_AT_ONCE)
    try:
        replay = partial(_replay, executor=executor)
        return findings_of(study, done, enough_percent, replay, waiters.map)
    finally:
        waiters.shutdown(wait=False, cancel_futures=True)


def write(
    report: Path, findings: Findings, log: Path, reading: Reading, warnings: Sequence[str]
) -> None:
    write_sheet(_sheet(report), findings)
    columns = {meaning: printable(header) for meaning, header in reading.columns.items()}
    shown = replace(reading, columns=columns), [*map(printable, warnings)]
    write_report(report, findings, printable(log.name), *shown)


def print_findings(report: Path, findings: Findings) -> None:
    sweep = findings.sweep
    print_captioned([tables.side_by_side(findings)])
    if sweep:
        print_captioned([tables.connections(sweep)])
        print(tables.answer(findings, sweep), end="\n\n")
    print(printable(f"Wrote {report} and {_sheet(report)}."))


def as_json(report: Path, findings: Findings) -> dict[str, Any]:
    curves = findings.sweep.curves if findings.sweep else {}
    return {
        "policies": {name: asdict(outcome.figures) for name, outcome in findings.outcomes.items()},
        "smallest_limit_kw": {name: curve.smallest_kw for name, curve in curves.items()},
        "report": str(report),
        "csv": str(_sheet(report)),
    }


def _sheet(report: Path) -> Path:
    return report.with_suffix(".csv")


def _replay(study: Study, policy: str, executor: Executor | None = None) -> Outcome:
    """Here, with a bar on a terminal. Otherwise a line says what has begun."""
    title = f"Replaying {policy} at {study.chargers.limit_kw:g} kW"
    if executor is not None or not sys.stderr.isatty():
        print(f"{title}\n", end="", file=sys.stderr, flush=True)
    if executor is not None:
        return executor.submit(run, study, policy).result()
    with progress_bar(title) as progress:
        return run(study, policy, progress)
