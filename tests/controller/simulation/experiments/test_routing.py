"""The routing paper's experiment."""

import json

import pytest

from tests.support.command import baylight


@pytest.mark.soak
def test_the_experiment_runs_every_test_of_the_paper(shared, tmp_path):
    real = "--map", shared / "data/roads/helsinki_centre_highways.osm"
    real += "--generation", shared / "data/generation/wind_turbine_scada_2018-01.csv"
    flags = "--scale", 0.02, "--central-s", 1, "--out", tmp_path / "page.html", "--json"
    status, out, _ = baylight("experiment", "routing", *real, *flags)
    results = json.loads(out)
    assert status == 0
    assert len({mean["test"] for mean in results["means"]}) == 4
    by_slot = [mean["value"] for mean in results["means"] if mean["test"] == "Slot length"]
    assert by_slot[0] > by_slot[-1]
    assert all(results["convergence"].values())
