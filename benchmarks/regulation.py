"""PJM's performance score for [live regulation](regulation.md), on PJM's RegD from hour 8 to
hour 12 of 16 July 2020. There are 36 simulated cars on 11 kW chargers, behind three 125 A circuits
and a supply for 60 % of them. Six come late, six leave early, five use one phase, and all slow down
as they fill. About half the drivers consent to discharge. A car's power changes 2 s after each
limit. The controller's planner and regulator and the gateway's power control run on a simulated
clock, with no sockets, until the last car has left. Scores and limits are judged by what the cars
truly draw.
"""

import argparse
import statistics
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from baylight.inputs.signals import read_signal
from baylight.live.regulation.regulator import STEP_S
from baylight_gateway.errors import InputError
from harness import Figure, Table, Target, cpu_timed, peak_mb, report, shared
from tests.support.regulated_lot import RegulatedLot, depot

DAY = "data/regulation/pjm_regd_2020-07-16.csv"
MET_KWH = 0.05


def signal_of(options: argparse.Namespace) -> list[float]:
    file, count = options.file or shared(DAY), int(options.hours * 3600 / STEP_S)
    try:
        signal = read_signal(file).slot_means(options.from_hour * 3600, STEP_S, count)
    except InputError as error:
        raise SystemExit(str(error)) from None
    if not (abs(signal) <= 1).all():
        raise SystemExit(f"{file} lacks a value for every 2 s of those hours.")
    return signal.tolist()


def measure(options: argparse.Namespace) -> Iterator[Figure]:
    signal = signal_of(options)
    site, stays = depot(
        options.cars, options.hours, options.seed, options.giving, max_kw=options.max_kw
    )
    lot, cpu_s = cpu_timed(partial(RegulatedLot(site, stays).follow, signal))

    def mean(part: str, as_seen: bool = False) -> float:
        return statistics.fmean(getattr(s, part) if s else 0 for s in lot.hourly_scores(as_seen))

    offered_kw = [sample[0] for sample in lot.samples]
    by_hour = ", ".join(f"{s.total:.3f}" if s else "none" for s in lot.hourly_scores())
    parts = "correlation", "delay", "precision"
    figures = {
        "score": f"{mean('total'):.3f}; by hour {by_hour}",
        ", ".join(parts): ", ".join(f"{mean(part):.3f}" for part in parts),
        "score by the chargers' readings, as the console shows it": f"{mean('total', True):.3f}",
        "on offer, kW": (
            f"{statistics.fmean(offered_kw):.0f}, from {min(offered_kw):.0f} to "
            f"{max(offered_kw):.0f}"
        ),
        "the most of any limit that was drawn": f"{100 * lot.breakers.closest:.1f} %",
        "given back, kWh": f"{sum(lot.exported_kwh.values()):.1f}",
        "the whole simulation": f"{cpu_s:.0f} CPU s, {peak_mb():.0f} MB",
    }
    yield Table("", ("figure", "value"), figures.items())
    yield Target("Performance score", mean("total"), at_least=0.95)
    yield Target("Limits exceeded", len(lot.breakers.trips), at_most=0)
    met = sum(kwh < MET_KWH for kwh in lot.short_kwh.values())
    yield Target(f"Cars that leave within {MET_KWH} kWh of their target", met, at_least=len(stays))
    yield Target("Cars discharged past consent or floor", len(lot.under_floor), at_most=0)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, nargs="?", help="a RegD day from PJM")
    parser.add_argument("--from-hour", type=float, default=8)
    parser.add_argument("--hours", type=int, default=4)
    parser.add_argument("--cars", type=int, default=36)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--giving", type=float, default=0.5, help="a driver's chance to consent")
    parser.add_argument("--max-kw", type=float, help="the most to offer")
    report(__doc__, partial(measure, parser.parse_args()))
