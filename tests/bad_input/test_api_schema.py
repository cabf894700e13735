"""Schemathesis makes calls from the API's description, sound and unsound, to a real controller."""

import base64
import subprocess
import sys
from functools import partial

import httpx
import pytest
import tomlkit

from tests.support.controller import TOKEN
from tests.support.lone_controller import lone_controller
from tests.support.staged_lot import StagedLot

pytestmark = pytest.mark.slow

CHECKS = "not_a_server_error,response_schema_conformance,ignored_auth"
ENDING = "^(cancel|remove_fleet|remove_round)"
"""These end what the other routes need, so they come last."""
SPARING = f"--exclude-operation-id-regex={ENDING}"


def operators(url, token):
    headers = {"Authorization": f"Bearer {token}"}
    return httpx.Client(base_url=f"{url}/api/v1", headers=headers, timeout=120, trust_env=False)


def schemathesis(folder, api, known, *flags, token=None):
    """It calls as the operator, unless given another token."""
    bearer = f"Bearer {token}" if token else api.headers["Authorization"]
    (folder / "openapi.json").write_bytes(api.get("/openapi.json").raise_for_status().content)
    settings = {"parameters": {f"path.{name}": value for name, value in known.items()}}
    (folder / "schemathesis.toml").write_text(tomlkit.dumps(settings))
    command = sys.executable, "-c", "from schemathesis.cli import schemathesis; schemathesis()"
    result = subprocess.run(
        [
            *(*command, "run", "openapi.json", f"--url={api.base_url.join('/')}", "--seed=1"),
            *(
                f"--checks={CHECKS}",
                f"--header=Authorization: {bearer}",
                "--exclude-path=/api/v1/stream",
            ),
            *("--generation-database=none", "--suppress-health-check=all", "--no-shrink"),
            *("--max-redirects=0", "--request-timeout=120", *flags),
        ],
        cwd=folder,
        env={"NO_PROXY": "127.0.0.1"},
        capture_output=True,
        text=True,
        check=False,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    print(result.stdout)


def test_a_few_calls_to_each_route_that_takes_a_body(tmp_path, broker_port):
    with (
        lone_controller(tmp_path, broker_port) as (_, port),
        operators(f"http://127.0.0.1:{port}", TOKEN) as api,
    ):
        flags = "--phases=fuzzing", "--max-examples=2", "--exclude-method=GET"
        known = {"lot_id": "north", "space_id": "A01"}
        schemathesis(tmp_path, api, known, *flags)


@pytest.mark.soak
@pytest.mark.timeout(3600)
def test_many_calls_to_every_route_of_a_running_lot(tmp_path):
    with StagedLot(tmp_path, speed=1, regulation=True) as staged:
        staged.park("A01", need_kwh=30)
        token = (tmp_path / "controller/operator.token").read_text().strip()
        with operators(staged.url, token) as api:
            known, drivers_token = things_to_call(api, staged.site.lots[0])
            run = partial(schemathesis, tmp_path, api, known)
            flags = "--phases=coverage,fuzzing", "--max-examples=20"
            run(*flags, "--include-path-regex=/public/")
            run(*flags, "--include-path-regex=/driver/request", SPARING, token=drivers_token)
            run(*flags, SPARING)
            run(*flags, f"--include-operation-id-regex={ENDING}")
            run(*flags, "--include-operation-id-regex=^cancel.*driver", token=drivers_token)


def things_to_call(api, lot):
    """Ids that exist, without which most calls would end at a 404, and a driver's token."""

    def made(path, **body):
        return api.post(path, **body).raise_for_status().json()

    api.put(f"/lots/{lot.id}/feed", json={"on": True}).raise_for_status()
    place = {"lat": lot.lat, "lon": lot.lon}
    request, drivers = (made(f"{at}/requests", json=place) for at in ("", "/driver"))
    fleet = made("/fleets", content=api.get("/fleets/example.csv").content)
    files = {
        kind: api.get(f"/fleets-deliveries/example-{kind}.csv").content
        for kind in ("vehicles", "deliveries")
    }
    upload = {
        kind: {"name": kind, "data": base64.b64encode(data).decode()}
        for kind, data in files.items()
    }
    known = {
        "lot_id": lot.id,
        "space_id": "A01",
        "request_id": request["id"],
        "fleet_id": fleet["id"],
        "vehicle_id": api.get(f"/fleets/{fleet['id']}/vehicles").json()[0]["id"],
        "round_id": made("/fleets-deliveries", json=upload)["id"],
    }
    return known, drivers["token"]
