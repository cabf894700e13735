"""Both decompositions over a real broker, as more and more messages are lost.

Each row is one `baylight distributed rehearse`. Seconds are the clock's, from the last vehicle
joining to the last one accepting its plan.
"""

import argparse
import dataclasses
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from baylight.cli.tables import print_table
from baylight.simulation.experiments.v2g.problems import random_problem, synthetic_signal


def rehearse(file: Path, loss: float, broker: str | None) -> dict:
    kind = "v2g" if b"signal_kw" in file.read_bytes() else "parking"
    command = [sys.executable, "-m", "baylight", "distributed", "rehearse", kind, str(file)]
    command += ["--json", f"--loss={loss}", *([f"--broker={broker}"] if broker else [])]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="v2g or parking problems")
    parser.add_argument("--loss", type=float, nargs="+", default=[0, 0.4, 0.8])
    parser.add_argument("--broker", help="HOST:PORT, in place of the embedded broker")
    options = parser.parse_args()
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        drawn = Path(folder, "36-buses.json")
        drawn.write_text(json.dumps(dataclasses.asdict(random_problem(synthetic_signal()))))
        for file in options.files or [drawn]:
            first = None
            for loss in options.loss:
                print(f"{file.stem} with {loss:.0%} lost...", file=sys.stderr)
                plan = rehearse(file, loss, options.broker)
                traffic, seconds = plan.pop("traffic"), plan.pop("seconds")
                first = first or plan
                figures = f"{plan['objective']:.2f}", f"{plan['bound']:.2f}", plan == first
                counts = (f"{traffic[name]:,}" for name in ("rounds", "sent", "lost"))
                rows.append((file.stem, f"{loss:.0%}", *figures, *counts, f"{seconds:.1f}"))
    header = "problem", "loss", "objective", "bound", "same plan", "rounds", "sent", "lost", "s"
    print_table(header, rows)


if __name__ == "__main__":
    main()
