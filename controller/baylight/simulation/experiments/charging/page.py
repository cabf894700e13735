"""The experiment's results as plots and tables."""

from pathlib import Path

from plotly.graph_objects import Figure
from plotly.subplots import make_subplots

from baylight.simulation.experiments.charging.experiment import POLICIES, Results
from baylight.simulation.experiments.charging.fleet import KINDS, SCENARIOS
from baylight.simulation.plot_page import COLOURS, Table, write_page

_NAMES = {"plrs-fcfs": "PLRS + FCFS", "fcfs": "FCFS", "plrs-edf": "PLRS + EDF", "edf": "EDF"}
# The lines often lie on one another, so each has its own dash and marker.
_STYLES = (
    ("solid", "circle"),
    ("solid", "square"),
    ("dot", "x-thin-open"),
    ("dot", "cross-thin-open"),
)

# Table VI of Kuran et al., on the Zurich trace: types R, A and B for each of POLICIES.
_PUBLISHED = {
    ("PoI 1", "FB", 1): ((0, 0, 0), (24, 6, 0), (0, 0, 0), (19, 4, 0)),
    ("PoI 1", "FB", 2): ((7, 7, 0), (56, 7, 0), (8, 3, 0), (54, 5, 0)),
    ("PoI 1", "JEB", 1): ((0, 49, 112), (138, 86, 186), (0, 64, 6), (175, 80, 2)),
    ("PoI 1", "JEB", 2): ((11, 68, 189), (187, 91, 195), (32, 88, 27), (225, 81, 2)),
    ("PoI 2", "FB", 1): ((0, 2, 0), (40, 12, 0), (0, 2, 0), (39, 10, 0)),
    ("PoI 2", "FB", 2): ((10, 12, 0), (70, 14, 0), (12, 13, 0), (69, 13, 0)),
    ("PoI 2", "JEB", 1): ((0, 76, 190), (216, 130, 275), (0, 99, 9), (265, 128, 2)),
    ("PoI 2", "JEB", 2): ((15, 98, 275), (252, 133, 280), (37, 128, 30), (299, 128, 3)),
}
_MISSED_HEADER = ("site", "battery", "profile", *_NAMES.values())


def tables(results: Results) -> list[Table]:
    return [_revenue_table(results), _missed_table(results)]


def write_report(path: Path, results: Results) -> None:
    fleets = "; ".join(
        f"{site} has " + ", ".join(f"{counts[kind]:,} of type {kind}" for kind in KINDS)
        for site, counts in results.vehicles.items()
    )
    drawn = (
        f"Figures are means of {results.runs} fleets, and bars are 95 % confidence intervals."
        if results.runs > 1
        else "Figures are for one fleet."
    )
    published = [
        (*case, *(" / ".join(map(str, counts)) for counts in missed))
        for case, missed in _PUBLISHED.items()
    ]
    write_page(
        path,
        "Charging: the PLRS experiments",
        [
            "After Kuran et al. (2015), on a synthetic fleet in place of their Zurich trace. "
            f"{fleets}. {drawn} The seed is {results.seed}.",
            "Type R are regular commuters, A come from over 100 km, and B stay up to 3 hours. "
            "They set out from home with a full battery (FB) or just enough to arrive (JEB). "
            "PLRS plans type R a day ahead, and a queue shares out what is left: first come, first "
            "served (FCFS) or earliest deadline first (EDF).",
            *(_revenue_figure(results, site, n) for n, site in enumerate(results.vehicles, 4)),
            _missed_table(results),
            Table(
                "Table VI as published, on the Zurich trace at full size", _MISSED_HEADER, published
            ),
            _revenue_table(results),
        ],
    )


def _revenue_table(results: Results) -> Table:
    rows = [
        (
            point.site,
            point.scenario,
            f"{point.limit_kw:.0f}",
            *(f"{point.revenue[policy].mean:.0f}" for policy in POLICIES),
        )
        for point in results.revenue
    ]
    return Table("Revenue in $ a day", ("site", "battery", "limit_kw", *_NAMES.values()), rows)


def _missed_table(results: Results) -> Table:
    rows = [
        (
            row.site,
            row.scenario,
            row.profile,
            *(" / ".join(f"{row.missed[p][kind]:.0f}" for kind in KINDS) for p in POLICIES),
        )
        for row in results.missed
    ]
    return Table("Table VI: cars that leave short, types R / A / B", _MISSED_HEADER, rows)


def _revenue_figure(results: Results, site: str, number: int) -> Figure:
    figure = make_subplots(cols=2, subplot_titles=SCENARIOS, horizontal_spacing=0.1)
    for column, scenario in enumerate(SCENARIOS, 1):
        points = [p for p in results.revenue if (p.site, p.scenario) == (site, scenario)]
        for policy, colour, (dash, symbol) in zip(POLICIES, COLOURS, _STYLES, strict=False):
            revenue = [point.revenue[policy] for point in points]
            figure.add_scatter(
                x=[point.limit_kw for point in points],
                y=[each.mean for each in revenue],
                error_y={"array": [each.margin for each in revenue], "thickness": 1, "width": 2},
                name=_NAMES[policy],
                legendgroup=policy,
                showlegend=column == 1,
                line={"color": colour, "dash": dash},
                marker={"symbol": symbol, "size": 8},
                row=1,
                col=column,
            )
    figure.update_xaxes(title="The lot's limit (kW)", tickformat=",")
    figure.update_yaxes(title="Revenue ($ a day)", tickformat=",")
    return figure.update_layout(
        title=f"Fig. {number}: revenue against capacity at {site}",
        height=460,
        hovermode="x unified",
        legend={"orientation": "h", "y": -0.22},
    )
