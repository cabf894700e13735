"""All the checks, in the order in which to mend what they find."""

import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from baylight_gateway.doctor.equipment import check_equipment
from baylight_gateway.doctor.files import check_files, check_settings
from baylight_gateway.doctor.finding import Finding
from baylight_gateway.doctor.listening import Heard, NoEntry, listen, logged_in
from baylight_gateway.doctor.machine import check_clock, check_ports
from baylight_gateway.setup.brokers import broker_name
from baylight_gateway.site import Lot, Secrets, Site, load_secrets
from baylight_gateway.site.broker import Broker
from baylight_gateway.site.secrets import gateway_user


def examine(site_file: Path, site: Site, lots: Sequence[Lot], wait_s: float) -> list[Finding]:
    now, secrets = datetime.now(UTC), load_secrets(site_file)
    findings = [*check_files(site_file.resolve().parent, site, now), check_clock(site_file, now)]
    with ThreadPoolExecutor(32) as pool:
        by_lot = pool.map(lambda lot: list(_check_lot(lot, secrets, wait_s)), lots)
        for lot, found in zip(lots, by_lot, strict=True):
            findings += [replace(finding, lot=lot.id) for finding in found]
    return findings


def _check_lot(lot: Lot, secrets: Secrets, wait_s: float) -> Iterator[Finding]:
    yield from check_settings(lot)
    yield from check_ports(lot)
    own, uplink, heard = lot.gateway.broker, lot.gateway.uplink, Heard()
    unit = f"baylight-{broker_name(lot)}"
    doors = [("The gateway's", own, unit)]
    if uplink is not None:
        doors.append(("The controller's", uplink, "baylight-broker"))
    if lot.nodes_broker != own:
        doors.append(("The nodes'", lot.nodes_broker, unit))
    entered: list[Broker] = []
    with ExitStack() as clients:
        # Never as a node: its broker would throw the real one off.
        user, password = gateway_user(lot.id), secrets.gateways.get(lot.id)
        for whose, broker, service in doors:
            try:
                client = clients.enter_context(logged_in(broker, service, user, password))
            except NoEntry as error:
                cause, advice = error.args
                yield Finding("fault", "broker", f"{whose}, at {broker}, {cause}.", advice)
                continue
            yield Finding("ok", "broker", f"{whose}, at {broker}, takes the password.")
            if broker in (own, uplink):
                entered.append(broker)
                listen(client, lot.id, heard)
        if not entered:
            return
        expects_orders = (uplink or own) in entered
        deadline = time.monotonic() + wait_s
        while time.monotonic() < deadline:
            if heard.status and heard.health and (heard.has_orders or not expects_orders):
                break
            time.sleep(0.05)
    if own in entered:
        yield from _check_strangers(own, unit)
    if heard.has_orders:
        yield Finding("ok", "controller", "It is sending orders.")
    elif expects_orders:
        advice = "Run `sudo systemctl start baylight-controller` on its machine."
        yield Finding("fault", "controller", "It is silent, so nothing can be reserved.", advice)
    yield from check_equipment(lot, heard)


def _check_strangers(broker: Broker, unit: str) -> Iterator[Finding]:
    try:
        with logged_in(broker, unit, "", None):
            found = f"The one at {broker} lets anyone in, with no password."
    except NoEntry:
        return
    advice = f"Run `sudo systemctl disable --now mosquitto`, then `sudo systemctl restart {unit}`."
    yield Finding("fault", "broker", found, advice)
