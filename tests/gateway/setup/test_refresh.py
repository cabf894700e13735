import os
import pwd
import re
import shutil
import stat
import subprocess

import pytest
from cryptography import x509

from baylight_gateway.errors import InputError
from baylight_gateway.setup.certificates import read_certificate
from baylight_gateway.setup.first_site import FirstSite
from baylight_gateway.setup.refresh import refresh, start_site
from tests.support.certificates import write_certificate
from tests.support.installed import editing, new_site, read
from tests.support.programs import baylight, program


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def changed(folder):
    return {path.name for _, path in refresh(folder)}


def test_whatever_holds_a_secret_is_its_owners_alone_under_any_umask(tmp_path):
    before = os.umask(0)
    try:
        _, secrets = new_site(tmp_path / "site")
    finally:
        os.umask(before)
    telltales = (secrets.controller, "PRIVATE KEY", "$7$")
    private = set()
    for path in (tmp_path / "site").rglob("*"):
        assert not path.stat().st_mode & 0o022
        if path.is_file() and any(word in path.read_text() for word in telltales):
            assert stat.S_IMODE(path.stat().st_mode) == 0o600
            private.add(path.name)
    assert private >= {"secrets.toml", "ca.key", "broker.key", "broker.passwords"}
    (tmp_path / "site/secrets.toml").chmod(0o644)
    assert refresh(tmp_path / "site") == [("made private", tmp_path / "site/secrets.toml")]


def test_what_root_writes_belongs_to_the_folders_owner(tmp_path):
    owner = pwd.getpwnam("nobody") if os.geteuid() == 0 else pwd.getpwuid(os.geteuid())
    os.chown(tmp_path, owner.pw_uid, -1)
    new_site(tmp_path)
    assert {path.stat().st_uid for path in tmp_path.rglob("*")} == {owner.pw_uid}
    assert f"User={owner.pw_name}\n" in contents(tmp_path)["baylight-broker.service"].decode()


def test_a_second_run_changes_nothing(tmp_path):
    new_site(tmp_path)
    before = contents(tmp_path)
    assert refresh(tmp_path) == []
    assert contents(tmp_path) == before


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_adding_a_space_and_a_charger_keeps_every_secret(tmp_path, encoding):
    _, before = new_site(tmp_path)
    path = tmp_path / "secrets.toml"
    path.write_text("# A copy is in the safe.\n" + path.read_text(), encoding, newline="\r\n")
    with editing(tmp_path) as (_, lot):
        lot["rows"][0]["count"] = 3
        lot["chargers"] = [{"id": "CP1", "spaces": ["A03"]}]
    assert changed(tmp_path) == {"secrets.toml", "broker.passwords"}
    _, after = read(tmp_path)
    assert (after.controller, after.gateways) == (before.controller, before.gateways)
    assert after.nodes == before.nodes | {"A03": after.nodes["A03"]}
    assert len({node.password for node in after.nodes.values()} | {after.chargers["CP1"]}) == 4
    assert "in the safe" in path.read_text()


@pytest.mark.parametrize(
    "text",
    [
        'nodes = {{ A01 = {{ password = "mine", update_key = "{key}" }} }}',
        'nodes.A01.password = "mine"\ngateways.north = "x"\nnodes.A01.update_key = "{key}"',
        '[nodes]\nA01.password\xa0= "mine"\nA01.update_key = "{key}"',
    ],
)
def test_secrets_in_any_layout_are_added_to(tmp_path, text):
    (tmp_path / "secrets.toml").write_text(text.format(key="0" * 64))
    _, secrets = new_site(tmp_path)
    assert secrets.nodes["A01"].password == "mine" and secrets.controller and secrets.nodes["A02"]


def test_a_removed_space_loses_its_login_and_keeps_its_secret(tmp_path):
    _, before = new_site(tmp_path)
    with editing(tmp_path) as (_, lot):
        lot["rows"][0]["count"] = 1
    assert changed(tmp_path) == {"broker.passwords"}
    assert b"A02" not in contents(tmp_path)["broker.passwords"]
    assert read(tmp_path)[1] == before


def test_a_renamed_lot_leaves_no_unit_behind(tmp_path):
    new_site(tmp_path)
    (tmp_path / "systemd/baylight-backup.service").write_text("[Unit]\n")
    with editing(tmp_path) as (_, lot):
        lot["id"] = "south"
    refresh(tmp_path)
    units = {path.stem.removeprefix("baylight-") for path in (tmp_path / "systemd").iterdir()}
    assert units == {"broker", "controller", "gateway-south", "backup"}


def test_a_new_address_gets_a_new_certificate_from_the_same_authority(tmp_path):
    new_site(tmp_path)
    with editing(tmp_path) as (_, lot):
        lot["nodes"]["broker_host"] = "192.0.2.7"
    assert changed(tmp_path) == {"broker.crt", "chargers-north.crt", "broker.conf"}
    certificate = read_certificate(tmp_path / "tls/broker.crt")
    certificate.verify_directly_issued_by(read_certificate(tmp_path / "tls/ca.crt"))
    names = certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
    assert [str(name.value) for name in names] == ["192.0.2.7"] * 2
    assert certificate.not_valid_before_utc.year == 2020
    listeners = re.findall(r"^listener \d+(.*)", contents(tmp_path)["broker.conf"].decode(), re.M)
    assert listeners == [" 127.0.0.1", ""]


def test_a_charger_finds_the_host_in_the_common_name(tmp_path):
    new_site(tmp_path, host="pi.example.org")
    subject = read_certificate(tmp_path / "tls/chargers-north.crt").subject
    assert subject.rfc4514_string() == "CN=pi.example.org,O=Baylight"


def test_the_authoritys_key_is_needed_only_for_a_new_certificate(tmp_path):
    new_site(tmp_path)
    (tmp_path / "tls/ca.key").unlink()
    with editing(tmp_path) as (_, lot):
        lot["rows"][0]["count"] = 3
    assert changed(tmp_path) == {"secrets.toml", "broker.passwords"}
    with editing(tmp_path) as (_, lot):
        lot["rows"][0]["count"] = 4
        lot["nodes"]["broker_host"] = "localhost"
    before = contents(tmp_path)
    with pytest.raises(InputError, match=r"ca\.key is missing"):
        refresh(tmp_path)
    assert contents(tmp_path) == before
    (tmp_path / "tls/ca.crt").unlink()
    assert changed(tmp_path) >= {"ca.key", "ca.crt", "broker.crt", "chargers-north.crt"}


def test_a_certificate_from_elsewhere_is_left_alone(tmp_path):
    new_site(tmp_path)
    bought = write_certificate(tmp_path / "tls", "chargers-north")["cert_file"].read_bytes()
    assert refresh(tmp_path) == []
    assert contents(tmp_path)["chargers-north.crt"] == bought


@pytest.mark.parametrize("text", ["", "half a fi"])
@pytest.mark.parametrize("name", ["secrets.toml", "tls/ca.crt", "tls/broker.crt"])
def test_a_damaged_file_is_named_and_never_replaced(tmp_path, name, text):
    new_site(tmp_path)
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=name):
        refresh(tmp_path)
    assert (tmp_path / name).read_text() == text


def test_one_port_cannot_be_both_plain_and_tls(tmp_path):
    new_site(tmp_path)
    with editing(tmp_path) as (_, lot):
        lot["nodes"]["broker_port"] = lot["gateway"]["broker"]["port"]
    with pytest.raises(InputError, match=r"lots\[north\].nodes uses port \d+ with a ca_file"):
        refresh(tmp_path)


def test_every_example_in_the_first_site_is_valid(tmp_path):
    start_site(tmp_path, FirstSite(host="pi.example.org"))
    path = tmp_path / "site.toml"
    path.write_text(re.sub(r"^# (\[|\w+ = )", r"\1", path.read_text(), flags=re.MULTILINE))
    assert changed(tmp_path) >= {"console.crt", "broker-main.conf"}
    site, secrets = read(tmp_path)
    assert site.lots[0].meter and site.lots[0].circuits and set(secrets.chargers) == {"CP1"}


def test_a_network_name_stays_text(tmp_path):
    ssid = 'Café "P1"\\\n$lot'
    assert new_site(tmp_path, wifi_ssid=ssid)[0].lots[0].nodes.wifi_ssid == ssid


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"lot": "north lot"}, "--lot"),
        ({"host": "http://pi:1883"}, "--host"),
        ({"host": "0.0.0.0"}, "--host"),
        ({"host": "192.168.1.300"}, "--host"),
        ({"controller_host": 'a"b'}, "--controller-host"),
        ({"timezone": "Mars/Olympus"}, "not a time zone"),
        ({"wifi_country": "Norway"}, "wifi_country"),
    ],
)
def test_a_bad_flag_writes_nothing(tmp_path, flags, message):
    with pytest.raises(InputError, match=message):
        start_site(tmp_path / "site", FirstSite(**flags))
    assert not (tmp_path / "site").exists()


def test_flags_never_overwrite_a_site(tmp_path):
    new_site(tmp_path)
    before = contents(tmp_path)
    result = baylight("init", tmp_path, "--spaces", 50)
    assert result.returncode == 2 and "--spaces only shapes a new one" in result.stderr
    assert contents(tmp_path) == before


def test_systemd_accepts_the_units_and_rates_them_hardened(tmp_path):
    analyze = program("systemd-analyze")
    program("mosquitto")
    folder = tmp_path / "100% odd name"
    new_site(folder, controller_host="127.0.0.1")
    units = sorted(shutil.copytree(folder / "systemd", tmp_path / "units").iterdir())
    assert len(units) == 4
    result = subprocess.run([analyze, "verify", *units], capture_output=True, text=True)
    assert result.returncode == 0 and "baylight" not in result.stderr, result.stderr
    for unit in units:
        # Out of 100. A unit with no sandbox has 96.
        rating = [analyze, "security", "--offline=true", "--threshold=25", unit]
        assert subprocess.run(rating, capture_output=True).returncode == 0
