"""The report's plots. A policy keeps its colour in all of them."""

import itertools
from typing import Any

import numpy as np
from plotly.graph_objects import Figure, Scatter

from baylight.inputs.local_time import DAY_S, offsets_s
from baylight.simulation.plot_page import COLOURS
from baylight.simulation.replay.outcome import POLICIES
from baylight.simulation.report.findings import Findings, Sweep
from baylight.simulation.report.tables import percent

_COLOUR = dict(zip(POLICIES, itertools.cycle(COLOURS[:-1]))) | {"hindsight": COLOURS[-1]}
_SHOWN_FIRST = ("baylight", "uncontrolled", "fcfs")


def energy_by_limit(sweep: Sweep) -> Figure:
    figure = _figure("Energy delivered at each limit", "Limit (kW)", "% of that with no limit")
    for policy, curve in sweep.curves.items():
        points = curve.by_limit_kw
        figure.add_trace(
            Scatter(
                x=list(points),
                y=[percent(got.delivered_kwh, sweep.possible_kwh) for got in points.values()],
                mode="lines+markers",
                marker={"size": [12 if kw == curve.smallest_kw else 5 for kw in points]},
                hovertemplate="%{x} kW: %{y:.2f} %",
                **_style(policy),
            )
        )
    _mark(figure, sweep.enough_percent, f"{sweep.enough_percent:g} %")
    return figure


def busiest_day(findings: Findings) -> Figure:
    """From twelve hours before the uncontrolled peak to eighteen after, when its cars have gone."""
    times = findings.study.times
    peak_s = times[findings.outcomes["uncontrolled"].import_kw.argmax()]
    shown = (times >= peak_s - DAY_S / 2) & (times <= peak_s + 0.75 * DAY_S)
    clock = _wall_clock(findings)[shown]
    figure = _figure("Power from the grid around the busiest moment", "Local time", "kW")
    for policy, outcome in findings.outcomes.items():
        visible = policy in _SHOWN_FIRST or "legendonly"
        kw = outcome.import_kw[shown].round(2)
        figure.add_trace(Scatter(x=clock, y=kw, mode="lines", visible=visible, **_style(policy)))
    _mark_limit(figure, findings)
    return figure


def daily_peaks(findings: Findings) -> Figure:
    days, firsts = np.unique(_wall_clock(findings).astype("datetime64[D]"), return_index=True)
    figure = _figure("The peak of each day", "Day", "kW")
    for policy, outcome in findings.outcomes.items():
        visible = policy in _SHOWN_FIRST or "legendonly"
        kw = np.maximum.reduceat(outcome.import_kw, firsts).round(2)
        figure.add_trace(Scatter(x=days, y=kw, visible=visible, **_style(policy)))
    _mark_limit(figure, findings)
    return figure


def _wall_clock(findings: Findings) -> np.ndarray:
    times, zone = findings.study.times, findings.study.market.tariff.zone
    return (times.astype(np.int64) + offsets_s(times, zone)).astype("datetime64[s]")


def _figure(title: str, across: str, up: str) -> Figure:
    return Figure().update_layout(
        title={"text": title, "x": 0, "font": {"size": 16, "weight": 600}},
        xaxis_title=across,
        yaxis_title=up,
        legend={"orientation": "h", "y": -0.2},
        margin={"l": 50, "r": 10, "t": 50},
        height=440,
    )


def _style(policy: str) -> dict[str, Any]:
    dash = "dot" if policy == "hindsight" else "solid"
    ours = policy == "baylight"
    line = {"color": _COLOUR[policy], "dash": dash, "width": 2.5 if ours else 1.5}
    return {"name": policy, "line": line, "zorder": int(ours)}


def _mark_limit(figure: Figure, findings: Findings) -> None:
    """A limit far above the peak would flatten the plot."""
    figure.update_yaxes(rangemode="tozero")
    limit_kw = findings.study.chargers.limit_kw
    if limit_kw <= 2 * findings.outcomes["uncontrolled"].figures.peak_kw:
        _mark(figure, limit_kw, f"limit, {limit_kw:,g} kW")


def _mark(figure: Figure, height: float, label: str) -> None:
    line = {"color": "#888", "dash": "dash", "width": 1}
    figure.add_hline(
        height, line=line, annotation={"text": label}, annotation_position="bottom right"
    )
