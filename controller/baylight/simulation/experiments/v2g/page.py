"""The IoEV experiments as the paper's figures and tables."""

from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path

from plotly.graph_objects import Figure
from plotly.subplots import make_subplots

from baylight.simulation.experiments.v2g.experiment import (
    SIDES_KM,
    TIMED_METHODS,
    Day,
    Results,
    Run,
)
from baylight.simulation.experiments.v2g.problems import SLOT_MINUTES
from baylight.simulation.plot_page import COLOURS, Table, write_page

_DASHES = "solid", "dash", "dot", "dashdot", "longdash", "longdashdot"
_HEADER = (
    "scenario",
    "variance kW²",
    "SOC %",
    "SOC sd",
    "ROE",
    "charging $",
    "total cost $",
    "V2G $",
    "computing $",
    "gap %",
)
_PUBLISHED = (
    ("S0", "5,600", 77.67, 5.41, 1, 646.5, 1882.5, 195.8, 207.0),
    ("S1", "7,200", 79.92, 12.96, 1, 749.0, 1985.0, 195.8, 151.6),
    ("S2", "4,000", 75.17, 4.53, 1, 547.2, 1783.2, 195.8, 0),
    ("S3", "9,400,000", 76.54, 2.95, 1, 580.9, 1816.9, 0, 207.0),
    ("S4", "11,000,000", 75.92, 1.52, 1, 512.7, 1748.7, 0, 0),
)


def tables(results: Results) -> list[Table]:
    return [table(day) for day in results.days for table in (_scenario_table, _size_table)]


def write_report(path: Path, results: Results) -> None:
    parts: list[str | Table | Figure] = [
        f"After Zhang et al. (2024): school buses and eight garages in a drawn city, seed "
        f"{results.seed}. S0 is the central model with both services and S1 is ADMM. S2 does no "
        "computing, S3 no regulation, and S4 neither. Total power is the signal plus the fleet's: "
        "the flatter, the better.",
        "Energy costs the same at every garage, so computing and area change only where the buses "
        "park. S0 and S2 therefore share one curve, as do S3 and S4, and the three areas.",
    ]
    for day in results.days:
        by_name = {run.name: run for run in day.scenarios}
        largest = [run for run in day.sizes if run.side_km == SIDES_KM[-1]]
        usual = [run for run in day.sizes if run.buses == day.scenarios[0].buses]
        profiles = {
            "Fig. 3: the scenarios": {name: by_name[name] for name in ("S0", "S2", "S3", "S4")},
            "Fig. 4: central and ADMM": {name: by_name[name] for name in ("S0", "S1")},
            "Fig. 6: fleet sizes": {f"{run.buses} buses": run for run in largest[::2]},
            "Fig. 8: area sizes": {run.name: run for run in usual},
        }
        parts += [_scenario_table(day), _size_table(day)]
        for title, runs in profiles.items():
            parts.append(_profiles(f"{title}, on {escape(day.name)}", runs, results.start_hour))
    parts += [
        _computing(results.days[0].sizes),
        _timings(results.timings),
        Table("Tables I and II as published, on 1 September 2017", _HEADER[:-1], _PUBLISHED),
    ]
    write_page(path, "V2G: the IoEV experiments", parts)


def _scenario_table(day: Day) -> Table:
    def row(run: Run) -> tuple[str, ...]:
        got = run.metrics
        return (
            run.name,
            f"{got.variance_kw2:,.0f}",
            f"{100 * got.mean_soc:.1f}",
            f"{100 * got.soc_deviation:.1f}",
            f"{got.energy_ratio:.3g}",
            f"{got.energy_cost:.1f}",
            f"{got.energy_cost + got.parking_cost:.1f}",
            f"{got.regulation_reward:.1f}",
            f"{got.compute_profit:.1f}",
            f"{100 * run.gap:.3f}",
        )

    return Table(f"Tables I and II on {day.name}", _HEADER, [*map(row, day.scenarios)])


def _size_table(day: Day) -> Table:
    header = "buses", "variance kW²", *(f"computing $ at {side:g} km" for side in SIDES_KM)
    rows = []
    for buses in dict.fromkeys(run.buses for run in day.sizes):
        runs = [run.metrics for run in day.sizes if run.buses == buses]
        profits = (f"{got.compute_profit:.1f}" for got in runs)
        rows.append((buses, f"{runs[-1].variance_kw2:,.0f}", *profits))
    return Table(f"Fleet and area sizes on {day.name}", header, rows)


def _profiles(title: str, runs: Mapping[str, Run], start_hour: float) -> Figure:
    figure = Figure()
    for (name, run), dash in zip(runs.items(), _DASHES, strict=False):
        total_kw = run.metrics.total_kw
        hours = [start_hour + slot * SLOT_MINUTES / 60 for slot in range(len(total_kw))]
        figure.add_scatter(x=hours, y=total_kw, name=name, line={"dash": dash, "width": 1.5})
    figure.update_xaxes(title="Hour of the day")
    figure.update_yaxes(title="Total power (kW)", tickformat=",")
    return figure.update_layout(title=title, height=340, hovermode="x unified")


def _computing(sizes: Sequence[Run]) -> Figure:
    figure = make_subplots(cols=2, horizontal_spacing=0.12)
    for side_km, colour, dash in zip(SIDES_KM, COLOURS, _DASHES, strict=False):
        runs = [run for run in sizes if run.side_km == side_km]
        for column, field in enumerate(("compute_kwh", "compute_profit"), 1):
            figure.add_scatter(
                x=[run.buses for run in runs],
                y=[getattr(run.metrics, field) for run in runs],
                name=runs[0].name,
                legendgroup=runs[0].name,
                showlegend=column == 1,
                line={"color": colour, "dash": dash},
                row=1,
                col=column,
            )
    figure.update_xaxes(title="Buses")
    figure.update_yaxes(title="Processors and radios (kWh)", rangemode="tozero", col=1)
    figure.update_yaxes(title="Computing profit ($)", rangemode="tozero", col=2)
    return figure.update_layout(title="Figs. 7 and 9: edge computing by fleet and area", height=380)


def _timings(timings: Sequence[Run]) -> Figure:
    figure = Figure()
    for method, dash in zip(TIMED_METHODS, _DASHES, strict=False):
        runs = [run for run in timings if run.method == method]
        figure.add_scatter(
            x=[run.buses for run in runs],
            y=[run.cpu_s for run in runs],
            name=method,
            line={"dash": dash},
        )
    figure.update_xaxes(title="Buses")
    figure.update_yaxes(title="CPU seconds, all vehicles", rangemode="tozero")
    return figure.update_layout(title="Fig. 5: CPU time", height=380)
