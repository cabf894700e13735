"""The experiment's results as plots and tables."""

from pathlib import Path

from plotly.graph_objects import Figure
from plotly.subplots import make_subplots

from baylight.simulation.experiments.allocation.experiment import Results
from baylight.simulation.experiments.allocation.town import DESTINATIONS, PATIENCE_S, STATIONS
from baylight.simulation.experiments.confidence import Estimate
from baylight.simulation.plot_page import COLOURS, Table, write_page

_NAMES = {"no_guidance": "No guidance", "guidance": "Guidance", "reservation": "Reservation"}
_SYMBOLS = "square", "diamond", "circle"
# Each of the paper's four metrics: its title, its format, and the change that the paper reports.
_PLOTTED = {
    "occupied": ("Use of spaces", ".0%", "+14"),
    "time_to_space_s": ("Time to a space", ".0f", "-9.5"),
    "wandering": ("Wandering ratio", ".0%", "-30"),
    "cost": ("Average cost J", ".2f", "not given"),
}


def tables(results: Results) -> list[Table]:
    return [_metrics_table(results), _change_table(results)]


def write_report(path: Path, results: Results) -> None:
    drawn = (
        f"Figures are means of {results.runs} maps, with 95 % confidence intervals."
        if results.runs > 1
        else "Figures are for one map."
    )
    write_page(
        path,
        "Allocation: reserving against searching",
        [
            f"After Cassandras and Geng: {STATIONS} stations and {DESTINATIONS} destinations, for "
            f"{results.duration_s:,g} units of time. The paper gives no map, speeds or traffic "
            f"levels, so these are made up. {drawn} The seed is {results.seed}.",
            "With no guidance, drivers try one station after another. With guidance, they know "
            "which are free. With reservation, Baylight's live decision code holds one for them. "
            "A driver wanders who finds a station taken, or who could have reached their "
            "destination by now and has no space to head for, or loses it to another. They give "
            f"up after {PATIENCE_S} units. Time and cost count only those who parked.",
            _plots(results),
            _change_table(results),
            _metrics_table(results),
        ],
    )


def _metrics_table(results: Results) -> Table:
    shown = {
        "occupied": ("occupied %", 100, 1),
        "reserved": ("reserved %", 100, 1),
        "time_to_space_s": ("time", 1, 1),
        "wandering": ("wandering %", 100, 1),
        "cost": ("cost J", 1, 3),
        "gave_up": ("gave up %", 100, 1),
    }
    rows = [
        (
            f"{level.interarrival_s:g}",
            _NAMES[policy],
            *(_figure(found[name], scale, digits) for name, (_, scale, digits) in shown.items()),
        )
        for level in results.levels
        for policy, found in level.metrics.items()
    ]
    header = ("request every", "policy", *(title for title, _, _ in shown.values()))
    return Table("Each policy", header, rows)


def _change_table(results: Results) -> Table:
    rows = [
        (
            f"{level.interarrival_s:g}",
            *(_figure(level.change.get(metric), 100, 1, "+") for metric in _PLOTTED),
        )
        for level in results.levels
    ]
    rows.append(("the paper, in heavy traffic", *(paper for _, _, paper in _PLOTTED.values())))
    header = ("request every", *(title for title, _, _ in _PLOTTED.values()))
    return Table("Reservation against guidance, change in %", header, rows)


def _figure(found: Estimate | None, scale: float, digits: int, sign: str = "") -> str:
    if found is None:
        return "-"
    margin = "" if found.margin is None else f" ± {scale * found.margin:.{digits}f}"
    return f"{scale * found.mean:{sign}.{digits}f}{margin}"


def _plots(results: Results) -> Figure:
    titles = [title for title, _, _ in _PLOTTED.values()]
    figure = make_subplots(2, 2, subplot_titles=titles, vertical_spacing=0.17)

    def draw(place: int, policy: str, metric: str, name: str, dash: str) -> None:
        found = [level.metrics[policy][metric] for level in results.levels]
        style = list(_NAMES).index(policy)
        figure.add_scatter(
            x=[level.interarrival_s for level in results.levels],
            y=[each.mean for each in found],
            error_y={"array": [each.margin for each in found], "thickness": 1, "width": 3},
            name=name,
            legendgroup=name,
            showlegend=place == 0,
            line={"color": COLOURS[style], "dash": dash},
            marker={"symbol": _SYMBOLS[style], "size": 8},
            row=place // 2 + 1,
            col=place % 2 + 1,
        )

    for place, (metric, (_, ticks, _)) in enumerate(_PLOTTED.items()):
        for policy, name in _NAMES.items():
            draw(place, policy, metric, name, "solid")
        figure.update_yaxes(tickformat=ticks, row=place // 2 + 1, col=place % 2 + 1)
    draw(0, "reservation", "reserved", "Reservation: held for a car on its way", "dot")
    figure.update_xaxes(title="Time between requests (heavier traffic →)", autorange="reversed")
    figure.update_yaxes(rangemode="tozero")
    return figure.update_layout(
        height=760, hovermode="x unified", legend={"orientation": "h", "y": -0.12}, margin={"t": 50}
    )
