"""A node's settings.json."""

import base64
import datetime
import ssl
from pathlib import Path
from typing import Any

from baylight_gateway.errors import InputError
from baylight_gateway.site import Lot, Secrets

SETTINGS_VERSION = 1


def node_settings(
    lot: Lot, secrets: Secrets, space: str, wifi_password: str | None = None
) -> dict[str, Any]:
    settings: dict[str, Any] = {
        "version": SETTINGS_VERSION,
        "lot": lot.id,
        "space": space,
        "heartbeat_s": lot.nodes.heartbeat_s,
        "loop": loop_settings(lot, space),
    }
    own = secrets.nodes.get(space)
    if own is not None:
        settings["update_key"] = own.update_key
    for bus in lot.nodes.buses:
        if address := bus.addresses(lot).get(space):
            line = {"address": address, "baud": bus.baud, "parity": bus.parity}
            return settings | {"modbus": line}
    return settings | _wireless(lot, own.password if own else None, wifi_password)


def loop_settings(lot: Lot, space_id: str) -> dict[str, Any]:
    """What the firmware's detector takes."""
    if space_id in lot.nodes.spares:
        return {"channel": lot.nodes.spares.index(space_id) % 4} | lot.nodes.loop.of(space_id)
    row = lot.spaces[space_id].row
    number = int(space_id.removeprefix(row.id))
    # Side by side is the closest that loops lie, so those get channels two apart.
    return {"channel": 2 * (number % 2) + lot.rows.index(row) % 2} | lot.nodes.loop.of(space_id)


def _wireless(lot: Lot, password: str | None, wifi_password: str | None) -> dict[str, Any]:
    nodes, broker = lot.nodes, lot.nodes_broker
    mqtt: dict[str, Any] = {"host": broker.host, "port": broker.port}
    if password is not None:
        mqtt["password"] = password
    if broker.ca_file:
        mqtt["authority"] = _authority(broker.ca_file)
        mqtt["date"] = datetime.date.today().timetuple()[:3]
    if nodes.wifi_ssid is None:
        return {"mqtt": mqtt}
    wifi = {"ssid": nodes.wifi_ssid, "password": wifi_password, "country": nodes.wifi_country}
    return {"mqtt": mqtt, "wifi": wifi}


def _authority(path: Path) -> str:
    """In DER, because not every board's TLS reads PEM."""
    try:
        return base64.b64encode(ssl.PEM_cert_to_DER_cert(path.read_text().strip())).decode()
    except ValueError:
        raise InputError(f"{path} should hold one certificate, in PEM.") from None
