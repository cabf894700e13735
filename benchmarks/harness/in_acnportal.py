"""Runs in acnportal's own environment: JSON arguments in, the kWh of each car out."""

import json
import sys
from datetime import datetime

from acnportal import acnsim, algorithms

VOLTS = 208


def in_acnportal(
    policy: str, limit_kw: float, charger_kw: float, cars: list[tuple[int, int, float, str]]
) -> list[float]:
    """The kWh delivered to each car, from its minutes of arrival and departure, need and space."""
    network, spaces = acnsim.ChargingNetwork(), sorted({car[3] for car in cars})
    for space in spaces:
        network.register_evse(acnsim.EVSE(space, max_rate=charger_kw * 1000 / VOLTS), VOLTS, 0)
    network.add_constraint(acnsim.Current(spaces), limit_kw * 1000 / VOLTS, "supply")
    evs = [
        acnsim.EV(arrive, leave, kwh, space, str(number), acnsim.Battery(kwh, 0, charger_kw))
        for number, (arrive, leave, kwh, space) in enumerate(cars)
    ]
    events = acnsim.EventQueue([acnsim.PluginEvent(ev.arrival, ev) for ev in evs])
    order = {"edf": algorithms.earliest_deadline_first, "llf": algorithms.least_laxity_first}
    scheduler = algorithms.SortedSchedulingAlgo(order[policy])
    start = datetime(2019, 1, 1)
    acnsim.Simulator(network, scheduler, events, start, period=1, verbose=False).run()
    return [float(ev.energy_delivered) for ev in evs]


if __name__ == "__main__":
    print(json.dumps(in_acnportal(*json.load(sys.stdin))))
