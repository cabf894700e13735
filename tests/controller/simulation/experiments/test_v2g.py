import json

import pytest

from tests.support.command import baylight


def experiment(tmp_path, *arguments):
    page = tmp_path / "page.html"
    status, out, err = baylight("experiment", "v2g", *arguments, "--out", page, "--json")
    assert status == 0, err
    assert "Fig. 8: area sizes" in page.read_text(encoding="utf-8")
    return json.loads(out)["days"]


def test_each_service_earns_only_where_it_is_given(tmp_path):
    (day,) = experiment(tmp_path, "--buses", 1)
    got = {run["name"]: run["metrics"] for run in day["scenarios"]}
    assert [name for name in got if got[name]["compute_profit"] > 0] == ["S0", "S1", "S3"]
    assert [name for name in got if got[name]["regulation_reward"]] == ["S0", "S1", "S2"]
    assert got["S0"]["variance_kw2"] < 0.9 * got["S3"]["variance_kw2"]
    small, _, large = (run["metrics"]["compute_kwh"] for run in day["sizes"])
    assert small < large


@pytest.mark.soak
def test_a_real_regd_day_is_flattened(tmp_path, shared):
    (day,) = experiment(tmp_path, shared / "data/regulation/pjm_regd_2020-07-16.csv", "--buses", 36)
    s0, s1, _, s3, _ = (run["metrics"]["variance_kw2"] for run in day["scenarios"])
    assert s1 == pytest.approx(s0, rel=0.05)
    assert s0 < s3 / 20


def test_a_short_signal_is_refused(tmp_path):
    file = tmp_path / "short.csv"
    file.write_text("signal\n" + "0.5\n-0.25\n" * 900)
    status, _, err = baylight("experiment", "v2g", file, "--start-hour", 0)
    assert status == 2 and "has no value 1.00 hours after its start" in err
