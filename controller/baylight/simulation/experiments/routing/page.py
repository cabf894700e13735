"""The experiment's results as tables and plots."""

from itertools import groupby
from pathlib import Path

from plotly.graph_objects import Figure

from baylight.simulation.experiments.routing.experiment import Results
from baylight.simulation.plot_page import COLOURS, Table, write_page

UNITS = {"distance": "km", "time": "min", "renewable": "kWh"}


def tables(results: Results) -> list[Table]:
    header = "Case", "Objective", "Method", "Value", "Gap to bound, %", "CPU, s", "Left out"
    found = []
    for test, means in groupby(results.means, lambda mean: mean.test):
        rows = [
            (
                m.case,
                m.objective,
                m.method,
                f"{m.value:,.1f} {UNITS[m.objective]}",
                f"{100 * m.gap:.2f}",
                f"{m.cpu_s:.2f}",
                f"{m.left_out:g}",
            )
            for m in sorted(means, key=lambda mean: (mean.objective, mean.method))
        ]
        found.append(Table(test, header, rows))
    duels = [
        (
            d.objective,
            f"{d.fast:.3f}",
            f"{d.fast_cpu_s:.3f}",
            "none" if d.central is None else f"{d.central:.3f}",
            f"{d.central_cpu_s:.2f}",
            "yes" if d.proven else "no",
        )
        for d in results.duels
    ]
    columns = "Objective", "Fast", "Fast CPU, s", "Central", "Central CPU, s", "Proven"
    return [*found, Table("The central model, on two vehicles and four nodes", columns, duels)]


def write_report(path: Path, results: Results) -> None:
    about = (
        "The tests of Yu and Lam's section VI, on random fleets. Each figure is the mean of "
        f"{results.runs} run{'s' * (results.runs > 1)}. No plan can beat the bound. The central "
        "model is shown only at a size that HiGHS can solve."
    )
    plots = [_times(results), _slots(results), _convergence(results)]
    write_page(path, "Routing and charging a fleet", [about, *plots, *tables(results)])


def _times(results: Results) -> Figure:
    figure, lines = Figure(), dict[str, list[tuple[int, float]]]()
    for mean in results.means:
        if mean.test == "Fleet size":
            point = int(mean.case.split()[0]), mean.cpu_s
            lines.setdefault(f"{mean.objective}, {mean.method}", []).append(point)
    for name, points in lines.items():
        figure.add_scatter(x=[x for x, _ in points], y=[y for _, y in points], name=name)
    return figure.update_layout(title="Time to plan", xaxis_title="vehicles", yaxis_title="CPU, s")


def _slots(results: Results) -> Figure:
    means = [m for m in results.means if m.test == "Slot length" and m.method == "fast"]
    figure = Figure().add_bar(x=[mean.case for mean in means], y=[mean.value for mean in means])
    return figure.update_layout(title="Renewable energy stored, by slot length", yaxis_title="kWh")


def _convergence(results: Results) -> Figure:
    figure = Figure()
    for colour, (count, iterations) in zip(COLOURS, results.convergence.items(), strict=False):
        series = (
            ("plan", [i.primal for i in iterations], "solid"),
            ("Lagrangian", [i.dual for i in iterations], "dot"),
        )
        for name, values, dash in series:
            line, steps = {"color": colour, "dash": dash}, list(range(1, len(values) + 1))
            figure.add_scatter(x=steps, y=values, name=f"{count} vehicles, {name}", line=line)
    title = "Convergence of the dual decomposition"
    return figure.update_layout(title=title, xaxis_title="iteration", yaxis_title="kWh stored")
