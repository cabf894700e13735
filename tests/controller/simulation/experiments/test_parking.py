"""The parking paper's experiment."""

import json

from baylight.simulation.experiments.parking import experiment
from tests.support.command import baylight


def test_the_experiment_writes_its_four_tests(tmp_path, monkeypatch):
    for name, few in {"FACILITIES": (5,), "SCALES": (50, 100), "LOSSES": (0, 0.8)}.items():
        monkeypatch.setattr(experiment, name, few)
    out = tmp_path / "page.html"
    flags = "--cases", 1, "--most-vehicles", 100, "--json", "--out", out
    results = json.loads(baylight("experiment", "parking", *flags)[1])
    assert results["by_vehicles"][0]["percent"]["fast"] >= 99.9
    assert results["by_scale"][0]["percent"][0] < results["by_scale"][1]["percent"][0] == 100
    (trace,) = results["traces"]
    assert max(filter(None, trace["primal"])) <= trace["optimum"] <= min(trace["dual"]) + 1e-6
    clear, lossy = (each["iterations"] for each in results["by_loss"])
    assert sum(clear) < sum(lossy)
    assert all(f"Test {number}" in out.read_text() for number in "1234")
