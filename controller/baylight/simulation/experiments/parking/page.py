"""The four tests as tables and plots."""

from pathlib import Path
from statistics import fmean, median

from plotly.graph_objects import Box, Figure, Scatter
from plotly.subplots import make_subplots

from baylight.simulation.experiments.parking.experiment import (
    NEAR_ENOUGH,
    PROOF_LIMIT_S,
    AtSize,
    Results,
)
from baylight.simulation.plot_page import COLOURS, Table, write_page


def tables(results: Results) -> list[Table]:
    return [
        _size_table("Test 1, by vehicles: % of the optimum (CPU s)", results.by_vehicles),
        _size_table("Test 1, by facilities: % of the optimum (CPU s)", results.by_facilities),
        _scale_table(results),
        _loss_table(results),
    ]


def write_report(path: Path, results: Results) -> None:
    by_vehicles, by_facilities, by_scale, by_loss = tables(results)
    parts: list[str | Table | Figure] = [
        f"The four tests of Lam et al., on random cases drawn as they describe: {results.cases} for"
        f" each point, with each facility holding {results.capacity_share:.0%} of the fleet. Cases"
        " with no plan are drawn again. Greedy is our own baseline, not their Method II, and may"
        f" leave demand unmet. A proof is stopped after {PROOF_LIMIT_S:g} s, and its bound then"
        " stands for the optimum.",
        _size_plot(results.by_vehicles, "vehicles"),
        by_vehicles,
        _size_plot(results.by_facilities, "facilities"),
        by_facilities,
        _scale_plot(results),
        by_scale,
        _trace_plot(results),
        _loss_plot(results),
        by_loss,
    ]
    write_page(path, "Coordinated parking", parts)


def _size_table(caption: str, sizes: list[AtSize]) -> Table:
    methods = list(sizes[0].percent)
    rows = [
        (
            *(size.vehicles, size.facilities, f"{size.optimum:.0f}"),
            *(f"{size.percent[m]:.2f} ({size.cpu_s[m]:.3f})" for m in methods),
        )
        for size in sizes
    ]
    return Table(caption, ("vehicles", "facilities", "optimum", *methods), rows)


def _scale_table(results: Results) -> Table:
    rows = []
    for scale in results.by_scale:
        found = [percent for percent in scale.percent if percent is not None]
        figures = (f"{fmean(found):.2f}", f"{scale.cpu_s:.3f}") if found else ("-", "-")
        rows.append((scale.slots, f"{len(found)} of {len(scale.percent)}", *figures))
    header = ("slots", "feasible", "% of the time parked with 100", "CPU s")
    return Table("Test 2: the same two hours in fewer slots", header, rows)


def _loss_table(results: Results) -> Table:
    rows = []
    for each in results.by_loss:
        done = [n for n in each.iterations if n is not None]
        figures = (f"{median(done):g}", max(done)) if done else ("-", "-")
        rows.append((f"{each.loss:.0%}", f"{len(done)} of {len(each.iterations)}", *figures))
    caption = f"Test 4: iterations until a plan is within {NEAR_ENOUGH:.1%} of the optimum"
    return Table(caption, ("lost", "cases that got there", "median", "most"), rows)


def _size_plot(sizes: list[AtSize], axis: str) -> Figure:
    figure, x = make_subplots(1, 2), [getattr(size, axis) for size in sizes]
    for method, colour in zip(sizes[0].percent, COLOURS, strict=False):
        look = {"x": x, "name": method, "legendgroup": method, "line_color": colour}
        figure.add_trace(Scatter(y=[size.percent[method] for size in sizes], **look), 1, 1)
        figure.add_trace(
            Scatter(y=[s.cpu_s[method] for s in sizes], showlegend=False, **look), 1, 2
        )
    figure.update_xaxes(title=axis).update_yaxes(title="% of the optimum", col=1)
    figure.update_yaxes(title="CPU seconds", type="log", dtick=1, col=2)
    return figure.update_layout(title=f"Test 1: more {axis}")


def _scale_plot(results: Results) -> Figure:
    slots = [scale.slots for scale in results.by_scale]
    cases = zip(*(scale.percent for scale in results.by_scale), strict=True)
    return Figure(
        [Scatter(x=slots, y=case, line_color=COLOURS[0]) for case in cases]
    ).update_layout(
        title="Test 2: time scaling, a line a case (missing where it is infeasible)",
        xaxis_title="slots in two hours",
        yaxis_title="% of the time parked with 100",
        showlegend=False,
    )


def _trace_plot(results: Results) -> Figure:
    titles = [f"{trace.vehicles} vehicles" for trace in results.traces]
    figure = make_subplots(1, len(titles), subplot_titles=titles)
    for column, trace in enumerate(results.traces, 1):
        optimum = [trace.optimum] * len(trace.dual)
        lines = {"dual bound": trace.dual, "recovered plan": trace.primal, "optimum": optimum}
        for (name, y), colour in zip(lines.items(), COLOURS, strict=False):
            line = {"color": colour, "dash": "dot" if name == "optimum" else "solid"}
            look = {"name": name, "legendgroup": name, "showlegend": column == 1}
            figure.add_trace(Scatter(x0=1, y=y, line=line, **look), 1, column)
    figure.update_xaxes(title="iteration").update_yaxes(title="parked slots", col=1)
    return figure.update_layout(title="Test 3: convergence of the decomposition")


def _loss_plot(results: Results) -> Figure:
    boxes = [
        Box(y=each.iterations, name=f"{each.loss:.0%}", boxpoints="all", line_color=COLOURS[0])
        for each in results.by_loss
    ]
    return Figure(boxes).update_layout(
        title="Test 4: lost messages",
        xaxis={"title": "share of messages lost, each way", "type": "category"},
        yaxis_title="iterations",
        showlegend=False,
    )
