"""A schedule as one page: the map, the batteries, the generators and the itineraries."""

import math
from datetime import datetime, tzinfo
from html import escape
from itertools import groupby
from pathlib import Path

import numpy as np
from plotly.graph_objects import Figure, Scatter
from plotly.subplots import make_subplots

from baylight.inputs.roads import Roads
from baylight.inputs.rounds.exports import stop_records
from baylight.inputs.rounds.itineraries import Itinerary, Point, Schedule
from baylight.live.fleets.drawing import roads_around
from baylight.simulation.plot_page import COLOURS, Table, write_page

MOST_DRAWN = 300
_MOST_GENERATORS = 12
_AIMS = {
    "distance": "the least distance",
    "time": "the earliest finish",
    "renewable": "the most energy from the generators",
}


def write_report(
    path: Path, schedule: Schedule, roads: Roads, zone: tzinfo, warnings: tuple[str, ...]
) -> None:
    parts: list[str | Table | Figure] = [_summary(schedule)]
    if schedule.left_out:
        rows = [
            (r.delivery or "(the whole trip)", r.vehicle or "", r.reason) for r in schedule.left_out
        ]
        parts.append(Table("Left out", ("Delivery", "Vehicle", "Why"), rows))
    if len(schedule.itineraries) > MOST_DRAWN:
        parts.append(f"The plots show the first {MOST_DRAWN} vehicles.")
    if any(itinerary.line for itinerary in schedule.itineraries):
        parts.append(_map(schedule, roads))
    parts.append(_batteries(schedule, zone))
    if schedule.supplies:
        parts += _supply_table(schedule), _supplies(schedule, zone)
    parts += warnings
    header = "Stop", "Arrive", "Leave", "km so far", "Charge, kWh", "Battery, %"
    for vehicle, records in groupby(stop_records(schedule, zone), lambda record: record.vehicle):
        stops = [
            (
                r.purpose,
                f"{r.arrive_at:%H:%M}",
                f"{r.leave_at:%H:%M}",
                f"{r.km:.1f}",
                f"{r.charge_kwh:.1f} from {r.charge_from:%H:%M}" if r.charge_from else "",
                f"{r.leave_percent:.0f}",
            )
            for r in records
        ]
        parts.append(Table(f"Itinerary of {vehicle}", header, stops))
    day = datetime.fromtimestamp(schedule.start_at, zone)
    write_page(path, f"Delivery rounds, {day:%Y-%m-%d}", parts)


def _summary(schedule: Schedule) -> str:
    calls = schedule.calls
    gap = abs(schedule.value - schedule.bound) / max(abs(schedule.value), 1e-9)
    quality = (
        "no plan does better"
        if gap < 1e-6
        else f"no plan can do more than {100 * gap:.2g} % better"
    )
    made, stored_kwh = sum(len(c.deliveries) for c in calls), sum(c.charge_kwh for c in calls)
    return (
        f"{len(schedule.itineraries):,} vehicles make {made:,} deliveries, drive "
        f"{schedule.km:,.1f} km and store {stored_kwh:,.1f} kWh. The aim was "
        f"{_AIMS[schedule.objective]}: with the deliveries shared as here, {quality}."
    )


def _style(number: int, itinerary: Itinerary) -> dict[str, object]:
    # Plotly reads a few HTML tags in names.
    name, dash = escape(itinerary.vehicle), ("solid", "dash", "dot")[number // len(COLOURS) % 3]
    line = {"color": COLOURS[number % len(COLOURS)], "dash": dash}
    return {"name": name, "legendgroup": name, "line": line}


def _dots(named: list[tuple[str, Point | None]], **style: object) -> Scatter:
    placed = [(escape(name), *point) for name, point in named if point]
    names, lats, lons = zip(*placed, strict=True) if placed else ((), (), ())
    return Scatter(x=lons, y=lats, text=names, hoverinfo="text", **style)


def _map(schedule: Schedule, roads: Roads) -> Figure:
    drawn = schedule.itineraries[:MOST_DRAWN]
    places = [point for itinerary in drawn for point in itinerary.line]
    ends = [p for road in roads_around(roads, places) for p in (*road, (None, None))]
    lats, lons = [lat for lat, _ in ends], [lon for _, lon in ends]
    grey = {"color": "#cfcfcf", "width": 1}
    figure = Figure(
        Scatter(x=lons, y=lats, mode="lines", line=grey, hoverinfo="skip", showlegend=False)
    )
    for number, itinerary in enumerate(drawn):
        line, style = np.array(itinerary.line).reshape(-1, 2), _style(number, itinerary)
        figure.add_scatter(x=line[:, 1], y=line[:, 0], mode="lines", hoverinfo="name", **style)
        calls = [(itinerary.purpose(c), itinerary.track[c.passing].point) for c in itinerary.calls]
        figure.add_trace(
            _dots(calls, mode="markers", marker={"size": 8}, showlegend=False, **style)
        )
    square = {"symbol": "square-open", "size": 15, "color": "#222", "line": {"width": 2}}
    sites = list(schedule.sites.items())
    mode = "markers+text" if len(sites) <= _MOST_GENERATORS else "markers"
    figure.add_trace(
        _dots(sites, mode=mode, marker=square, textposition="top center", name="Chargers")
    )
    stretch = 1 / math.cos(math.radians(places[0][0]))
    figure.update_yaxes(visible=False, scaleanchor="x", scaleratio=stretch)
    return figure.update_xaxes(visible=False).update_layout(title="Routes", height=760)


def _batteries(schedule: Schedule, zone: tzinfo) -> Figure:
    figure = Figure()
    for number, itinerary in enumerate(schedule.itineraries[:MOST_DRAWN]):
        levels = []
        for call in itinerary.calls:
            kwh = itinerary.track[call.passing].kwh
            levels.append((call.arrive_at, kwh))
            for ends, stored_kwh in call.charges:
                levels += (ends - 60 * schedule.slot_minutes, kwh), (ends, kwh + stored_kwh)
                kwh += stored_kwh
            levels.append((call.leave_at, kwh))
        times = [datetime.fromtimestamp(at, zone) for at, _ in levels]
        percent = [round(100 * kwh / itinerary.battery_kwh, 2) for _, kwh in levels]
        figure.add_scatter(x=times, y=percent, mode="lines", **_style(number, itinerary))
    return figure.update_layout(
        title="Battery", yaxis={"title": "%", "range": [0, 102]}, height=420
    )


def _supply_table(schedule: Schedule) -> Table:
    rows = []
    for supply in schedule.supplies:
        surplus, used = (
            sum(kw) * schedule.slot_minutes / 60 for kw in (supply.surplus_kw, supply.used_kw)
        )
        rows.append(
            (supply.site, f"{surplus:,.1f}", f"{used:,.1f}", f"{100 * used / (surplus or 1):.0f}")
        )
    return Table("Generators", ("Site", "Surplus, kWh", "Used, kWh", "Used, %"), rows)


def _supplies(schedule: Schedule, zone: tzinfo) -> Figure:
    """The most used, which the table's order need not follow."""
    shown = sorted(schedule.supplies, key=lambda supply: -sum(supply.used_kw))[:_MOST_GENERATORS]
    titles = [escape(supply.site) for supply in shown]
    figure = make_subplots(len(shown), 1, shared_xaxes=True, subplot_titles=titles)
    for row, supply in enumerate(shown, 1):
        starts = schedule.start_at + 60 * schedule.slot_minutes * np.arange(len(supply.used_kw))
        times = [datetime.fromtimestamp(at, zone) for at in starts]
        series = (
            ("Surplus", supply.surplus_kw, "#555555", None),
            ("Used", supply.used_kw, COLOURS[2], "tozeroy"),
        )
        for name, kw, colour, fill in series:
            line = {"color": colour, "shape": "hv", "width": 1.5}
            trace = Scatter(
                x=times, y=kw, name=name, mode="lines", line=line, fill=fill, showlegend=row == 1
            )
            figure.add_trace(trace, row, 1)
    figure.update_yaxes(title="kW", rangemode="tozero")
    return figure.update_layout(title="Surplus used", height=180 + 150 * len(shown))
