"""The broker's watchdog, on a real Mosquitto that is started from its unit."""

import signal
import time

import pytest

from baylight_gateway.setup.refresh import refresh
from tests.support.installed import Systemd, editing, new_site

BROKER = "baylight-broker"


@pytest.mark.slow
@pytest.mark.parametrize("only_tls", [False, True])
def test_the_watchdog_is_fed_only_while_the_broker_runs(tmp_path, only_tls):
    new_site(tmp_path)
    with editing(tmp_path) as (site, lot):
        for broker in (site["controller"]["broker"], lot["gateway"]["broker"]) if only_tls else ():
            broker["ca_file"] = "tls/ca.crt"
    refresh(tmp_path)
    unit = tmp_path / f"systemd/{BROKER}.service"
    unit.write_text(unit.read_text().replace("WatchdogSec=120", "WatchdogSec=1"))
    with Systemd(tmp_path / "systemd", tmp_path) as systemd:
        systemd.start(BROKER)
        systemd.await_notice(BROKER, "WATCHDOG=1")
        systemd.send_signal(BROKER, signal.SIGSTOP)
        time.sleep(0.5)
        systemd.notices(BROKER)
        time.sleep(1)
        assert systemd.notices(BROKER) == []
        systemd.send_signal(BROKER, signal.SIGCONT)
        systemd.await_notice(BROKER, "WATCHDOG=1")
