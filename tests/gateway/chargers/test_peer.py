"""A whole transaction with a charger that shares no code with Baylight."""

import asyncio
import json
import time
from pathlib import Path

import pytest

from baylight_gateway.chargers.interface import Outcome
from tests.support.certificates import write_certificate
from tests.support.chargers import CARD, VERSIONS, soon
from tests.support.programs import program

PEER = Path(__file__).with_name("peer")
PASSWORD = "the-peers-own-password"


@pytest.fixture
async def start_peer():
    node, peers = program("node"), []
    if not (PEER / "node_modules" / "ocpp-rpc").is_dir():
        pytest.skip("needs npm's ocpp-rpc: run `make ocpp-peer`")

    async def start(*arguments):
        pipes = {"stdout": asyncio.subprocess.PIPE, "stderr": asyncio.subprocess.PIPE}
        script = PEER / "charger.js"
        peers.append(await asyncio.create_subprocess_exec(node, script, *arguments, **pipes))
        return peers[-1]

    yield start
    for peer in peers:
        if peer.returncode is None:
            peer.kill()
            await peer.wait()


@pytest.mark.parametrize("version", VERSIONS)
async def test_a_whole_transaction_in_strict_mode(make_rig, start_peer, tmp_path, version):
    files = write_certificate(tmp_path)
    rig = await make_rig(charger={"can_discharge": True}, ocpp=files, password=PASSWORD)
    rig.clock.start = time.time()
    peer = await start_peer(rig.url, version, PASSWORD, files["cert_file"])

    async def hears(action):
        while line := await peer.stdout.readline():
            if (call := json.loads(line))[0] == action:
                return call[1]
        pytest.fail((await peer.stderr.read()).decode())

    assert CARD in str(await hears("SendLocalList"))
    rig.server.reserve("A01", CARD, 60)
    await hears("ReserveNow")
    rig.server.reserve("A01", None, 0)
    await hears("CancelReservation")
    assert await rig.server.start_session("A01", CARD) is Outcome.ACCEPTED
    await soon(lambda: rig.outlet().energy_wh == 1000 or peer.returncode)
    outlet = rig.outlet()
    assert (outlet.state, outlet.power_kw, outlet.current_a) == ("charging", 3.68, (16, 0, 0))
    assert (outlet.leave_at is not None) == (version != "1.6")

    assert await rig.limit(8.19) is Outcome.ACCEPTED
    assert "'limit': 8.1," in str(await hears("SetChargingProfile"))
    discharges = version == "2.1"
    assert await rig.limit(-10) is (Outcome.ACCEPTED if discharges else Outcome.REFUSED)
    if discharges:
        assert "CentralSetpoint" in str(await hears("SetChargingProfile"))
    assert await rig.server.stop_session("A01") is Outcome.ACCEPTED

    _, errors = await peer.communicate()
    assert peer.returncode == 0, errors.decode()
    (ended,) = rig.events("session_ended")
    assert (ended.energy_wh, ended.reason, rig.alarms()) == (2500, "Remote", [])
    assert rig.events("session_metered")[0].soc_percent == 55


async def test_the_peer_does_notice_a_frame_that_breaks_the_schema(
    make_rig, start_peer, tmp_path, monkeypatch
):
    monkeypatch.setattr("baylight_gateway.chargers.profile.timestamp", lambda at: "yesterday")
    files = write_certificate(tmp_path)
    rig = await make_rig(ocpp=files, password=PASSWORD)
    peer = await start_peer(rig.url, "2.1", PASSWORD, files["cert_file"])
    _, errors = await peer.communicate()
    assert peer.returncode == 1
    assert b"startSchedule" in errors
