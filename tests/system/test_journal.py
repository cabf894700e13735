"""What the controller writes to systemd's journal."""

import pytest

from tests.support.lone_controller import lone_controller


@pytest.mark.slow
@pytest.mark.parametrize("is_journal", [True, False])
def test_the_sign_in_link_stays_out_of_the_journal(tmp_path, broker_port, monkeypatch, is_journal):
    # A terminal that systemd started inherits the variable, but its output goes elsewhere.
    journal = tmp_path / ("data.output" if is_journal else "other")
    journal.touch()
    monkeypatch.setenv("JOURNAL_STREAM", f"{journal.stat().st_dev}:{journal.stat().st_ino}")
    with lone_controller(tmp_path, broker_port) as (service, _):
        assert ("operator.token" in service.output) == is_journal
        assert ("pass=" in service.output) != is_journal
