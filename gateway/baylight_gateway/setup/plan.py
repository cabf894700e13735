"""Everything that follows from a site.toml."""

import socket
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import urlsplit

from baylight_gateway.errors import InputError
from baylight_gateway.setup.brokers import BrokerPlan, plan_brokers
from baylight_gateway.setup.certificates import Authority
from baylight_gateway.setup.folder import PRIVATE, Wanted
from baylight_gateway.setup.mosquitto import NOTICE, mosquitto_files
from baylight_gateway.setup.passwords import missing_secrets, secrets_text, with_added
from baylight_gateway.setup.units import unit_files
from baylight_gateway.site import Site, load_secrets

_EVERY_INTERFACE = ("0.0.0.0", "::")


def wanted_files(folder: Path, site: Site) -> list[Wanted]:
    """In the order to write them. Secrets, keys and certificates are listed only when new."""
    if not str(folder).isprintable():
        raise InputError(f"The name {str(folder)!r} cannot be written in a configuration file.")
    wanted = []
    secrets = load_secrets(folder / "site.toml")
    if not (secrets.nodes or secrets.gateways) and any(folder.glob("mosquitto/*.passwords")):
        raise InputError(
            f"{folder}/secrets.toml is missing or empty, and new secrets would shut out every node."
            f" Put it back, or delete {folder}/mosquitto to start afresh."
        )
    if new := missing_secrets(site, secrets):
        path, secrets = folder / "secrets.toml", with_added(secrets, new)
        wanted.append(Wanted(path, secrets_text(path, secrets, new), PRIVATE))
    brokers = plan_brokers(site)
    authority = Authority(folder / "tls")
    for path, key_path, hosts in servers(folder, site, brokers):
        if path.parent == key_path.parent == folder / "tls":
            authority.vouch_for(path, key_path, hosts)
    wanted += authority.wanted
    for plan in brokers:
        wanted += mosquitto_files(folder, plan, secrets)
    return wanted + unit_files(folder, site, brokers)


def leftovers(folder: Path, wanted: list[Wanted]) -> list[Path]:
    """Units that we wrote for a lot or a broker that the site no longer has."""
    units = sorted(set(folder.glob("systemd/baylight-*.service")) - {each.path for each in wanted})
    return [path for path in units if path.read_bytes().startswith(NOTICE.encode())]


def private_files(folder: Path) -> list[Path]:
    patterns = ("secrets.toml", "tls/*.key", "mosquitto/*.passwords")
    return [path for pattern in patterns for path in sorted(folder.glob(pattern))]


def servers(
    folder: Path, site: Site, brokers: list[BrokerPlan]
) -> list[tuple[Path, Path, list[str]]]:
    """Each certificate, its key, and the names by which clients call its servers."""
    hosts: dict[tuple[Path, Path], list[str]] = {}
    for path, key_path, names in _servers(folder, site, brokers):
        if path and key_path and names:
            known = hosts.setdefault((path, key_path), [])
            known += [name for name in names if name and name not in _EVERY_INTERFACE]
    return [(path, key_path, names) for (path, key_path), names in hosts.items() if names]


def _servers(
    folder: Path, site: Site, brokers: list[BrokerPlan]
) -> Iterator[tuple[Path | None, Path | None, list[str]]]:
    for plan in brokers:
        yield folder / f"tls/{plan.name}.crt", folder / f"tls/{plan.name}.key", plan.tls_hosts
    for lot in site.lots:
        yield lot.ocpp.cert_file, lot.ocpp.key_file, [lot.nodes_broker.host, lot.ocpp.host]
    web = site.controller
    public = urlsplit(web.public_url or "").hostname or socket.gethostname()
    yield web.cert_file, web.key_file, [public, web.host, "127.0.0.1"]
