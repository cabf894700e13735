"""[Both decompositions over MQTT](distributed.md), as messages are lost. Each row is one
`baylight distributed rehearse` over Mosquitto on loopback, with two processes of vehicles. Seconds
are the clock's, from the last vehicle's joining to the last one's acceptance. The baseline is the
same decomposition in one process, and the optimum is bounded by the default method.
"""

import argparse
import contextlib
import dataclasses
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from baylight.optimizers import parking, v2g
from baylight.simulation.experiments.v2g.problems import random_problem, synthetic_signal
from harness import Figure, Table, Target, add_case_options, case_files, report, times
from tests.support.mosquitto import Mosquitto
from tests.support.programs import BAYLIGHT

CASES = "v2g-36.json", "parking-100x5.json", "parking-200x5-tight.json"
KINDS = {"v2g": (v2g, "admm"), "parking": (parking, "dual")}


def rehearse(kind: str, file: Path, loss: float, broker: str, limit_s: float) -> dict:
    command = [*BAYLIGHT, "distributed", "rehearse", kind, str(file), "--json", f"--loss={loss}"]
    command += [f"--broker={broker}", f"--time-limit-s={limit_s}"]
    print(f"{file.stem} with {loss:.0%} lost...", file=sys.stderr)
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def under_loss(files: list[Path], broker: str, options: argparse.Namespace) -> Iterator[Figure]:
    rows, changed = [], 0
    for file in files:
        value = json.loads(file.read_bytes())
        kind = "v2g" if "signal_kw" in value else "parking"
        optimizer, method = KINDS[kind]
        problem = optimizer.Problem.from_json(value)
        bound, local = optimizer.solve(problem).bound, optimizer.solve(problem, method)
        first = None
        for loss in options.loss:
            plan = rehearse(kind, file, loss, broker, options.limit_s)
            traffic, seconds = plan.pop("traffic"), plan.pop("seconds")
            first = first or plan
            changed += plan != first or seconds >= options.limit_s
            rows.append(
                (
                    *(file.stem, f"{100 * loss:.0f}"),
                    f"{100 * abs(plan['objective'] / bound - 1):.3f}",
                    *(f"{traffic[name]:,}" for name in ("rounds", "sent")),
                    f"{seconds:.1f}" + ", stopped" * (seconds >= options.limit_s),
                    times(seconds / local.seconds),
                )
            )
    header = "case", "% lost", "% from the optimum", "rounds", "the operator sent", "s"
    yield Table("", (*header, "times one process"), rows)
    claim = (
        f"Plans changed by a loss of up to {100 * max(options.loss):.0f} % of messages, "
        f"in {options.limit_s:g} s"
    )
    if len(options.loss) > 1:
        yield Target(claim, changed, at_most=0)


def measure(options: argparse.Namespace) -> Iterator[Figure]:
    with contextlib.ExitStack() as held:
        folder = Path(held.enter_context(tempfile.TemporaryDirectory()))
        if options.drawn:
            files = [folder / "36-buses.json"]
            files[0].write_text(json.dumps(dataclasses.asdict(random_problem(synthetic_signal()))))
        else:
            files = options.files or [file for name in CASES for file in case_files(name)]
        broker = options.broker or f"127.0.0.1:{held.enter_context(Mosquitto(folder)).port}"
        yield from under_loss(files, broker, options)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    add_case_options(parser)
    parser.add_argument("--loss", type=float, nargs="+", default=[0, 0.8])
    parser.add_argument("--limit-s", type=float, default=120, help="for each run")
    parser.add_argument("--broker", help="HOST:PORT, in place of a Mosquitto of its own")
    report(__doc__, partial(measure, parser.parse_args()))
