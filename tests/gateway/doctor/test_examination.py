import os
import threading
import time
from datetime import UTC, datetime, timedelta

import pytest

from baylight_gateway.doctor.examination import examine
from baylight_gateway.doctor.files import check_files
from baylight_gateway.doctor.machine import check_clock
from baylight_gateway.protocol import topics
from baylight_gateway.protocol.status import Health, Status
from baylight_gateway.setup.refresh import refresh
from baylight_gateway.site.secrets import gateway_user
from tests.support.certificates import write_certificate
from tests.support.installed import Client, Systemd, editing, new_site, read, stand_in


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", stand_in(tmp_path / "bin", "timedatectl", "echo yes"))
    new_site(tmp_path / "site")
    return tmp_path / "site"


@pytest.fixture
def broker(folder):
    with Systemd(folder / "systemd", folder) as systemd:
        systemd.start("baylight-broker")
        yield


def complaints(folder, wait_s=0):
    site, _ = read(folder)
    findings = examine(folder / "site.toml", site, site.lots, wait_s)
    assert all(bool(each.advice) == (each.level != "ok") for each in findings)
    told = [each for each in findings if each.level != "ok"]
    return "\n".join(f"{each.level} {each.check}: {each.found} {each.advice}" for each in told)


def test_a_stopped_broker_is_the_only_complaint_of_a_new_site(folder):
    lines = complaints(folder).splitlines()
    assert len(lines) == 2
    assert all("is not listening. Run `sudo systemctl start baylight-broker`" in x for x in lines)


def test_a_silent_gateway_and_controller_are_told_apart(folder, broker):
    controller, gateway = complaints(folder).splitlines()
    assert "start baylight-controller" in controller
    assert "start baylight-gateway-north" in gateway


def test_a_broker_on_old_files_is_found_out(folder, broker):
    for name in ("secrets.toml", "mosquitto/broker.passwords", "tls/ca.crt", "tls/ca.key"):
        (folder / name).unlink()
    refresh(folder)
    gateways, nodes = complaints(folder).splitlines()
    assert "refuses the password" in gateways and "restart baylight-broker" in gateways
    assert "is not trusted" in nodes


def test_plain_and_tls_ports_that_are_swapped_are_found_out(folder, broker):
    with editing(folder) as (_, lot):
        nodes, own = lot["nodes"], lot["gateway"]["broker"]
        nodes["broker_port"], own["port"] = own["port"], nodes["broker_port"]
    told = complaints(folder)
    assert "does not answer in MQTT" in told and "does not speak TLS" in told


def test_a_broker_that_lets_anyone_in_is_a_fault(folder, mosquitto):
    with editing(folder) as (_, lot):
        lot["gateway"]["broker"]["port"] = mosquitto.port
    assert "lets anyone in" in complaints(folder)


def test_files_that_are_exposed_or_behind(folder):
    (folder / "tls/ca.key").chmod(0o644)
    with editing(folder) as (_, lot):
        lot["rows"][0]["count"] = 3
    told = complaints(folder)
    assert "fault files: Other users can open ca.key" in told
    assert "behind site.toml: secrets.toml, broker.passwords. Run `baylight init" in told
    assert "A03" not in read(folder)[1].nodes


def test_a_certificate_warns_before_it_runs_out(folder):
    write_certificate(folder / "tls", "chargers-north")["key_file"].chmod(0o600)
    for days, levels in ((-30, []), (0, ["warning"]), (2, ["fault"])):
        findings = check_files(folder, read(folder)[0], datetime.now(UTC) + timedelta(days))
        assert [each.level for each in findings if each.check == "certificate"] == levels


@pytest.mark.parametrize(
    ("script", "behind_days", "level"),
    [("echo yes", 0, "ok"), ("echo no", 0, "warning"), ("exit 1", 0, "warning"), ("", 1, "fault")],
)
def test_the_clock(folder, tmp_path, script, behind_days, level):
    stand_in(tmp_path / "bin", "timedatectl", script)
    now = datetime.now(UTC) - timedelta(behind_days)
    assert check_clock(folder / "site.toml", now).level == level


def test_serial_ports(folder):
    master, slave = os.openpty()
    (folder / "ttyUSB0").symlink_to(os.ttyname(slave))
    with editing(folder) as (_, lot):
        lot["rows"][0]["count"] = 4
        devices = (os.ttyname(slave), *(folder / n for n in ("ttyUSB0", "gone", "site.toml")))
        lot["nodes"]["buses"] = [
            {"device": str(device), "spaces": {f"A0{number}": 1}}
            for number, device in enumerate(devices, 1)
        ]
    told = [line for line in complaints(folder).splitlines() if " serial: " in line]
    os.close(master)
    os.close(slave)
    causes = ("another number at the next boot", "does not exist", "is no serial port")
    assert all(cause in line for cause, line in zip(causes, told, strict=True))


def test_each_ailing_node_charger_and_meter_is_named(folder, broker):
    with editing(folder) as (_, lot):
        lot["rows"][0]["count"] = 6
        lot["nodes"]["buses"] = [{"device": str(folder / "bus"), "spaces": {"A06": 1}}]
        lot["chargers"] = [{"id": f"CP{n}", "spaces": [f"A0{n}"]} for n in (1, 2, 3)]
        lot["meter"] = {"host": "127.0.0.1", "measures": "building", "building_max_kw": 1}
    site, secrets = read(folder)
    nodes = {
        "A01": {"online": True, "signal_dbm": -50, "version": "1"},
        "A02": {"online": True, "signal_dbm": -88, "version": "2"},
        "A03": {"online": True, "fault": "open"},
        "A04": {"online": True, "reset_cause": "crash"},
        "A05": {"online": False, "fault": "short"},
        "A06": {"online": False},
    }
    states = {"A01": "charging", "A02": "offline", "A03": "fault"}
    status = Status(at=time.time() - 3600, outlets={s: {"state": states[s]} for s in states})
    done = threading.Event()

    def speak(gateway):
        while not done.wait(0.02):
            gateway.publish(topics.up("north", "status"), status.encode())
            gateway.publish(topics.up("north", "health"), b"not JSON")
            gateway.publish(topics.up("north", "health"), Health(nodes=nodes).encode())
            gateway.publish(topics.down("north", "orders"))

    login = site.lots[0].gateway.broker, gateway_user("north"), secrets.gateways["north"]
    with Client(*login) as gateway:
        (thread := threading.Thread(target=speak, args=[gateway])).start()
        try:
            told = complaints(folder, wait_s=60)
        finally:
            done.set()
            thread.join()
    for expected in (
        "fault clock: The gateway's differs from this machine's by 36",
        "fault nodes: Silent: A05.",
        "bus: A06. Check their power, that A and B are not swapped",
        "fault nodes: Loop fault (open): A03.",
        "warning nodes: Wi-Fi below -80 dBm: A02.",
        "warning nodes: Last restarted by a crash: A04.",
        "warning nodes: Firmware differs: 1, 2.",
        f"Not connected: CP2. Point CP2 at wss://127.0.0.1:{site.lots[0].ocpp.port}/CP2",
        "fault chargers: Reporting a fault: CP3 at A03.",
        "fault meter: It gives no reading",
    ):
        assert expected in told
    assert "A01" not in told and "CP1" not in told and "(short)" not in told
