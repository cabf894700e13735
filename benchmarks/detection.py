"""The firmware's detector on seeded spaces from the loop model, which
[Sensing](sensing.md#measured-on-the-loop-model) describes along with the columns. The baselines are
fixed thresholds. The figures do not depend on the computer.
"""

import argparse
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from baylight.simulation.loop.fixed import FixedThreshold
from baylight.simulation.loop.space import Conditions, draw_history
from baylight.simulation.loop.trial import Boot, Score, score
from baylight.simulation.loop.weather import DAY_S
from baylight_node.detector import make_detector
from harness import Figure, Table, Target, report

STAYS_A_SPACE = 100
DETECTORS: dict[str, Boot] = {
    "Baylight": partial(make_detector, {}),
    "fixed, 0.02 %": partial(FixedThreshold, 0.02),
    "fixed, 0.2 %": partial(FixedThreshold, 0.2),
}
HARSH = {
    "a power cut a day": Conditions(days_between_cuts=1),
    "twice the noise": Conditions(noise_ppm=30),
    "three times the drift": Conditions(drift_ppm_per_k=90),
    "twice the neighbours' splash": Conditions(splash=0.003),
    "neighbours on the same channel": Conditions(neighbour_channel=0),
}
COLUMNS = "stays", "detected", "shown green", "false occupied", "flash writes a day"


def score_space(seed: int, conditions: Conditions, detectors: list[str]) -> list[Score]:
    history = draw_history(seed, STAYS_A_SPACE, conditions)
    return [score(history, DETECTORS[name]) for name in detectors]


def totals(seeds: range, conditions: Conditions, detectors: list[str]) -> list[Score]:
    with ProcessPoolExecutor() as pool:
        spaces = pool.map(partial(score_space, conditions=conditions, detectors=detectors), seeds)
        return [sum(scores, Score()) for scores in zip(*spaces, strict=True)]


def cells(total: Score) -> list[str]:
    in_a_cut = total.of_which_came_in_a_cut
    return [
        f"{total.stays:,}",
        f"{100 * total.detected / total.stays:.2f} %",
        f"{total.shown_green:,}" + f" ({in_a_cut} came in a power cut)" * bool(in_a_cut),
        f"{100 * total.false_occupied_share:.3f} %",
        f"{total.flash_writes / total.powered_s * DAY_S:.1f}",
    ]


def beside_thresholds(seeds: range) -> Iterator[Figure]:
    scores = dict(zip(DETECTORS, totals(seeds, Conditions(), list(DETECTORS)), strict=True))
    ours = scores["Baylight"]
    yield Table(
        f"With default settings. {ours.fortnights} of the stays last two weeks",
        ("detector", *COLUMNS),
        [(name, *cells(total)) for name, total in scores.items()],
    )
    yield Target("Stays detected", 100 * ours.detected / ours.stays, "%", at_least=99.9)
    yield Target("Stays shown green past the debounce", ours.shown_green, at_most=0)


def measure(options: argparse.Namespace) -> Iterator[Figure]:
    def seeds(usual_count: int) -> range:
        return range(options.seed, options.seed + (options.spaces or usual_count))

    if not options.harsh:
        yield from beside_thresholds(seeds(101))
    yield Table(
        "Baylight alone, in one worse condition at a time",
        ("condition", *COLUMNS),
        [(name, *cells(*totals(seeds(10), worse, ["Baylight"]))) for name, worse in HARSH.items()],
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--spaces", type=int, help=f"each has {STAYS_A_SPACE} stays")
    parser.add_argument("--seed", type=int, default=1000, help="the first space's")
    parser.add_argument("--harsh", action="store_true", help="only the worse conditions")
    report(__doc__, partial(measure, parser.parse_args()))
