"""The EDF and LLF of our replay beside acnportal's, on JPL's sessions of 3 to 9 June 2019 under
80 kW, with ideal 6.6 kW chargers, true departures and the same minutes. acnportal finds the last
car's share by bisection, to 0.01 A, where we compute it. Under LLF so small a difference can swap
two cars of nearly equal laxity.
"""

import argparse
import json
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from functools import partial
from pathlib import Path

from baylight.inputs.sessions import read_sessions
from baylight.simulation.replay.chargers import Chargers
from baylight.simulation.replay.lot import replay
from baylight.simulation.replay.policies import InLine
from baylight.simulation.replay.study import Study, study_of
from harness import Figure, Table, Target, Unavailable, report, shared

HERE = Path(__file__).parent
POLICIES = ("edf", "llf")


def peer_python() -> Path:
    """acnportal needs an old setuptools, so it gets an environment of its own."""
    folder = HERE.parent / "build/acnportal"
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    install = [folder / "bin/pip", "install", "--quiet", "acnportal==0.3.3", "setuptools<81"]
    if subprocess.run(install).returncode:
        raise Unavailable("needs acnportal, which pip could not install")
    return folder / "bin/python"


def their_kwh(python: Path, study: Study, policy: str) -> list[float]:
    columns = study.arrive.tolist(), study.leave.tolist(), study.wanted_kwh.tolist()
    cars = [*zip(*columns, (each.station for each in study.sessions), strict=True)]
    asked = json.dumps([policy, study.chargers.limit_kw, study.chargers.max_kw, cars])
    command = [python, "-I", "-W", "ignore", HERE / "harness/in_acnportal.py"]
    return json.loads(subprocess.check_output(command, input=asked, text=True))


def measure(options: argparse.Namespace) -> Iterator[Figure]:
    log = read_sessions(shared("data/sessions/acn_jpl_2019-05_08.csv"))
    study = study_of(log, Chargers(80, 6.6, True), days=(date(2019, 6, 3), options.to))
    with ThreadPoolExecutor() as pool:
        answers = pool.map(partial(their_kwh, options.python or peer_python(), study), POLICIES)
    rows, apart = [], []
    for policy, theirs in zip(POLICIES, answers, strict=True):
        ours = replay(study, InLine(policy, study.chargers, study.settings)).delivered_kwh
        most_kwh = abs(ours - theirs).max()
        rows.append((policy, f"{ours.sum():,.2f}", f"{sum(theirs):,.2f}", f"{most_kwh:.2f}"))
        apart.append(100 * abs(ours.sum() / sum(theirs) - 1))
    header = ("policy", "ours", "acnportal 0.3.3", "largest difference in a session")
    yield Table(f"kWh delivered to {len(study.sessions)} sessions", header, rows)
    yield Target("The totals' difference, at worst", max(apart), "%", at_most=0.01)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", nargs="?", type=Path, help="An interpreter that has acnportal.")
    parser.add_argument("--to", type=date.fromisoformat, default=date(2019, 6, 9))
    report(__doc__, partial(measure, parser.parse_args()))
