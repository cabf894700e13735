"""Our EDF and LLF beside acnportal's, on JPL's sessions of 3 June 2019 in one-minute slots.

With `--to 2019-06-09` it replays the week, which takes acnportal several minutes.

acnportal needs an old setuptools, so it has an environment of its own:

    python -m venv build/acn && build/acn/bin/pip install acnportal==0.3.3 'setuptools<81'
    .venv/bin/python benchmarks/acnportal_peer.py build/acn/bin/python

This file then runs again in that environment, which is why each side imports inside its function.
"""

import argparse
import json
import os
import subprocess
import sys
from datetime import date, datetime
from pathlib import Path

DATA = Path(os.environ.get("BAYLIGHT_SHARED", Path(__file__).parents[2] / "shared")) / "data"
LIMIT_KW, CHARGER_KW, VOLTS = 80, 6.6, 208


def in_acnportal(policy: str, cars: list[tuple[int, int, float, str]]) -> list[float]:
    """The kWh delivered to each car, from its minutes of arrival and departure, need and space."""
    from acnportal import acnsim, algorithms

    network, spaces = acnsim.ChargingNetwork(), sorted({car[3] for car in cars})
    for space in spaces:
        network.register_evse(acnsim.EVSE(space, max_rate=CHARGER_KW * 1000 / VOLTS), VOLTS, 0)
    network.add_constraint(acnsim.Current(spaces), LIMIT_KW * 1000 / VOLTS, "supply")
    evs = [
        acnsim.EV(arrive, leave, kwh, space, str(number), acnsim.Battery(kwh, 0, CHARGER_KW))
        for number, (arrive, leave, kwh, space) in enumerate(cars)
    ]
    events = acnsim.EventQueue([acnsim.PluginEvent(ev.arrival, ev) for ev in evs])
    order = {"edf": algorithms.earliest_deadline_first, "llf": algorithms.least_laxity_first}
    scheduler = algorithms.SortedSchedulingAlgo(order[policy])
    start = datetime(2019, 1, 1)
    acnsim.Simulator(network, scheduler, events, start, period=1, verbose=False).run()
    return [float(ev.energy_delivered) for ev in evs]


def main() -> None:
    from baylight.cli.tables import print_table
    from baylight.inputs.sessions import read_sessions
    from baylight.simulation.replay.chargers import Chargers
    from baylight.simulation.replay.lot import replay
    from baylight.simulation.replay.policies import InLine
    from baylight.simulation.replay.study import study_of

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="The interpreter of an environment that has acnportal.")
    parser.add_argument("--to", type=date.fromisoformat, default=date(2019, 6, 3))
    flags = parser.parse_args()
    log = read_sessions(DATA / "sessions/acn_jpl_2019-05_08.csv")
    study = study_of(log, Chargers(LIMIT_KW, CHARGER_KW, True), days=(date(2019, 6, 3), flags.to))
    columns = study.arrive.tolist(), study.leave.tolist(), study.wanted_kwh.tolist()
    cars = json.dumps([*zip(*columns, (each.station for each in study.sessions), strict=True)])
    rows = []
    for policy in ("edf", "llf"):
        ours = replay(study, InLine(policy, study.chargers, study.settings)).delivered_kwh
        command = [flags.python, "-W", "ignore", __file__, "--peer", policy]
        theirs = json.loads(subprocess.check_output(command, input=cars, text=True))
        most_kwh = abs(ours - theirs).max()
        rows.append((policy, f"{ours.sum():,.2f}", f"{sum(theirs):,.2f}", f"{most_kwh:.2f}"))
    print_table(("kWh", "ours", "acnportal", "largest difference in a session"), rows)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--peer"]:
        print(json.dumps(in_acnportal(sys.argv[2], json.load(sys.stdin))))
    else:
        main()
