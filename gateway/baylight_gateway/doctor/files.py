"""The site's folder: its secrets, its certificates, and whether `init` has kept up."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

from baylight_gateway.doctor.finding import Finding, named
from baylight_gateway.errors import InputError
from baylight_gateway.setup.brokers import plan_brokers
from baylight_gateway.setup.certificates import read_certificate
from baylight_gateway.setup.folder import is_exposed
from baylight_gateway.setup.plan import private_files, servers, wanted_files
from baylight_gateway.site import Lot, Site
from baylight_gateway.site.base import is_loopback

_NOTICE = timedelta(days=21)


def check_files(folder: Path, site: Site, now: datetime) -> Iterator[Finding]:
    init = f"Run `baylight init {folder}`"
    if exposed := [path.name for path in private_files(folder) if is_exposed(path)]:
        yield Finding("fault", "files", f"Other users can open {named(exposed)}.", f"{init}.")
    try:
        behind = [each.path for each in wanted_files(folder, site) if not each.is_current]
        yield from _check_certificates(folder, site, now)
    except InputError as error:
        yield Finding("fault", "files", "The site's files cannot be used.", str(error))
        return
    if behind:
        # Units differ harmlessly when another install of Baylight does the looking.
        is_units_alone = all(path.suffix == ".service" for path in behind)
        yield Finding(
            "warning" if is_units_alone else "fault",
            "files",
            f"Missing, or behind site.toml: {named([path.name for path in behind])}.",
            f"{init}, and restart the services.",
        )
    elif not exposed:
        yield Finding("ok", "files", "They match site.toml, and the secrets are private.")


def check_settings(lot: Lot) -> Iterator[Finding]:
    if lot.lat == lot.lon == 0:
        advice = "Set its lat and lon in site.toml, or no driver will be sent to it."
        yield Finding("warning", "site", "The lot has no position.", advice)
    if lot.chargers and lot.ocpp.cert_file is None and not is_loopback(lot.ocpp.host):
        advice = "Set ocpp.cert_file and key_file, if the chargers can use TLS."
        yield Finding("warning", "site", "Chargers send their passwords unencrypted.", advice)


def _check_certificates(folder: Path, site: Site, now: datetime) -> Iterator[Finding]:
    brokers = plan_brokers(site)
    for listener in (each for plan in brokers for each in plan.listeners.values()):
        if not listener.has_tls and listener.address is None:
            found = f"Passwords cross the network unencrypted to port {listener.port}."
            yield Finding("warning", "site", found, 'Give its clients ca_file = "tls/ca.crt".')
    for path, _, _ in servers(folder, site, brokers):
        if not path.exists():
            if path.parent != folder / "tls":
                yield Finding("fault", "certificate", f"{path} is missing.", "Put it back.")
            continue
        until = read_certificate(path).not_valid_after_utc
        advice = "Renew it, and restart the service that uses it."
        if until < now:
            yield Finding("fault", "certificate", f"{path} ran out on {until:%F}.", advice)
        elif until < now + _NOTICE:
            yield Finding("warning", "certificate", f"{path} runs out on {until:%F}.", advice)
