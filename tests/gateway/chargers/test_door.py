"""Passwords, TLS, and settings with which the server cannot start."""

import base64
import ssl

import pytest
from websockets.exceptions import InvalidStatus

from baylight_gateway.chargers.interface import Outcome
from baylight_gateway.errors import InputError
from tests.support.certificates import write_certificate
from tests.support.chargers import VERSIONS, Rig, soon

KEY = "00ff7a3b00ff7a3b00ff7a3b00ff7a3b"


def basic(credentials):
    return "Basic " + base64.b64encode(credentials).decode()


async def status_of(rig, authorization=None, **options):
    headers = {"Authorization": authorization} if authorization else {}
    try:
        await rig.by_hand(additional_headers=headers, **options)
    except InvalidStatus as refusal:
        return refusal.response.status_code
    return 101


@pytest.mark.parametrize(
    ("authorization", "status"),
    [
        (basic(b"CP1:" + KEY.encode()), 101),
        (basic(b"CP1:" + bytes.fromhex(KEY)), 101),
        (basic(b"CP2:" + KEY.encode()), 401),
        (basic(b"CP1:" + KEY[:-1].encode()), 401),
        (basic(b"CP1:"), 401),
        ("Basic not-base64", 401),
        ("Bearer " + KEY, 401),
        (None, 401),
    ],
)
async def test_only_its_own_name_and_password_let_a_charger_in(make_rig, authorization, status):
    assert await status_of(await make_rig(password=KEY), authorization) == status


async def test_a_wrong_password_does_not_displace_the_charger_or_reach_the_log(make_rig, caplog):
    rig = await make_rig(password=KEY)
    sim = await rig.charging(password=KEY)
    for _ in range(3):
        assert await status_of(rig, basic(b"CP1:mistyped")) == 401
    assert (await rig.limit(16), sim.connections) == (Outcome.ACCEPTED, 1)
    await rig.server.stop()
    assert rig.alarms() == ["charger_password"]
    assert "mistyped" not in caplog.text and KEY not in caplog.text


@pytest.mark.parametrize("allowed", [False, True])
async def test_beyond_loopback_a_charger_with_no_password_is_refused(
    make_rig, allowed, monkeypatch
):
    monkeypatch.setattr("baylight_gateway.chargers.door.is_loopback", lambda host: False)
    rig = await make_rig(ocpp={"allow_no_password": allowed})
    assert rig.alarms() == ([] if allowed else ["charger_password"])
    assert await status_of(rig) == (101 if allowed else 401)


async def test_strangers_are_named_but_cannot_crowd_out_other_alarms(make_rig):
    rig = await make_rig(password=KEY)
    for number in range(110):
        assert await status_of(rig, name=f"new%0A{number}") == 404
    await status_of(rig)
    await rig.server.stop()
    subjects = [alarm.subject for alarm in rig.events("alarm")]
    assert "new0" in subjects and "CP1" in subjects and "new109" not in subjects


async def test_the_newest_version_on_offer_is_chosen(rig):
    offered = ["ocpp1.6", "ocpp2.1", "ocpp2.0.1"]
    assert (await rig.by_hand(subprotocols=offered)).socket.subprotocol == "ocpp2.1"


@pytest.mark.parametrize("version", VERSIONS)
async def test_a_session_runs_over_tls(make_rig, tmp_path, version):
    files = write_certificate(tmp_path)
    rig = await make_rig(ocpp=files, password=KEY)
    trust = ssl.create_default_context(cafile=files["cert_file"])
    sim = await rig.charging(version=version, password=KEY, tls=trust)
    await rig.advance(3600)
    assert (await rig.unplug(sim)).energy_wh == 4140


async def test_tls_carries_a_frame_larger_than_its_buffer_and_takes_no_plain_text(
    make_rig, tmp_path
):
    files = write_certificate(tmp_path)
    rig = await make_rig(ocpp=files)
    charger = await rig.by_hand(ssl=ssl.create_default_context(cafile=files["cert_file"]))
    assert await charger.call("DataTransfer", data="x" * 400_000) == {"status": "UnknownVendorId"}
    plain = rig.simulate(url=f"ws://127.0.0.1:{rig.lot.ocpp.port}")
    await soon(lambda: plain.refusal)
    assert plain.connections == 0


async def test_a_certificate_that_cannot_be_used_is_explained(tmp_path):
    good, other = write_certificate(tmp_path), write_certificate(tmp_path, "other")
    for files, cause in [
        (good | {"key_file": other["key_file"]}, "not a certificate and its key"),
        (good | {"cert_file": tmp_path / "gone.crt"}, r"gone.crt \(ocpp.cert_file\) cannot"),
        (write_certificate(tmp_path, "locked", b"secret"), "needs a passphrase"),
    ]:
        with pytest.raises(InputError, match=cause):
            await Rig(ocpp=files).start()


async def test_a_port_in_use_is_explained(rig):
    with pytest.raises(InputError, match=r"is in use.*ocpp\.port"):
        await Rig(ocpp={"port": rig.lot.ocpp.port}).start()
