"""systemd units for the brokers, the gateways and the controller."""

import shutil
import sys
from pathlib import Path

from baylight_gateway.setup.brokers import BrokerPlan, broker_name
from baylight_gateway.setup.folder import Wanted, owner_of
from baylight_gateway.setup.mosquitto import NOTICE, config_path
from baylight_gateway.site import Lot, Site

_SANDBOX = """\
UMask=0077
NoNewPrivileges=yes
ProtectSystem=strict
PrivateTmp=yes
ProtectKernelTunables=yes
ProtectKernelModules=yes
ProtectKernelLogs=yes
ProtectControlGroups=yes
ProtectClock=yes
ProtectHostname=yes
ProtectProc=invisible
RestrictAddressFamilies=AF_UNIX AF_INET AF_INET6 AF_NETLINK
RestrictNamespaces=yes
RestrictRealtime=yes
RestrictSUIDSGID=yes
LockPersonality=yes
SystemCallArchitectures=native
SystemCallFilter=@system-service
SystemCallErrorNumber=EPERM"""

# USB adapters, and a Pi's own UARTs.
_SERIAL_DEVICES = ("ttyUSB", "ttyACM", "ttyAMA", "ttyS", "ttySC")
_HOMES = ("/home", "/root", "/run/user")


def unit_files(folder: Path, site: Site, brokers: list[BrokerPlan]) -> list[Wanted]:
    return [
        *(_broker(folder, plan) for plan in brokers),
        *(_gateway(folder, lot) for lot in site.lots),
        _controller(folder, site),
    ]


def _broker(folder: Path, plan: BrokerPlan) -> Wanted:
    program = shutil.which("mosquitto", path="/usr/sbin:/usr/local/sbin:/usr/bin")
    broker = (program or "/usr/sbin/mosquitto", "-c", config_path(folder, plan.name))
    # On a TLS port, Mosquitto would log each look as an error.
    listener = min(plan.listeners.values(), key=lambda each: each.has_tls)
    address = (listener.address or "127.0.0.1", listener.port)
    service = [
        "Type=notify",
        _command(sys.executable, "-m", "baylight_gateway.broker_watch", *address, *broker),
        "NotifyAccess=all",
        "WatchdogSec=120",
        "ExecReload=/bin/kill -HUP $MAINPID",
        f"InaccessiblePaths={_quoted(f'-{folder}/secrets.toml')}",
        "# A connection for each node.",
        "LimitNOFILE=16384",
        "PrivateDevices=yes",
        "MemoryDenyWriteExecute=yes",
    ]
    return _unit(folder, plan.name, "MQTT broker", None, service, min(plan.listeners))


def _gateway(folder: Path, lot: Lot) -> Wanted:
    name = f"gateway-{lot.id}"
    service = [
        *_watched(folder, name, 30, "gateway", "--lot", lot.id),
        "SupplementaryGroups=dialout",
        "DevicePolicy=closed",
        *(f"DeviceAllow=char-{kind} rw" for kind in _SERIAL_DEVICES),
        "# It keeps the breakers from tripping, so it is the last to lose CPU or memory.",
        "Nice=-5",
        "OOMScoreAdjust=-500",
    ]
    purpose = f"gateway of lot {lot.id}"
    return _unit(folder, name, purpose, broker_name(lot), service, lot.ocpp.port)


def _controller(folder: Path, site: Site) -> Wanted:
    service = [*_watched(folder, "controller", 120, "controller"), "PrivateDevices=yes"]
    return _unit(folder, "controller", "controller", "broker", service, site.controller.port)


def _watched(folder: Path, name: str, watchdog_s: int, command: str, *flags: str) -> list[str]:
    arguments = (command, folder / "site.toml", *flags, "--data-dir", f"/var/lib/baylight/{name}")
    return [
        "Type=notify",
        _command(sys.executable, "-m", "baylight", *arguments),
        f"StateDirectory=baylight/{name}",
        "StateDirectoryMode=0700",
        "TimeoutStartSec=300",
        f"WatchdogSec={watchdog_s}",
    ]


def _unit(
    folder: Path, name: str, purpose: str, broker: str | None, service: list[str], port: int
) -> Wanted:
    needed = (folder, Path(sys.executable), Path(sys.base_prefix), Path(__file__))
    needs_home = any(path.is_relative_to(home) for path in needed for home in _HOMES)
    capability = "CAP_NET_BIND_SERVICE" if port < 1024 else ""
    lines = [
        NOTICE,
        "[Unit]",
        f"Description=Baylight {purpose}",
        "After=network.target" + (f" baylight-{broker}.service" if broker else ""),
        "# Never give up: nobody is there to start it again.",
        "StartLimitIntervalSec=0",
        "",
        "[Service]",
        *service,
        "Restart=always",
        "RestartSec=2",
        f"User={owner_of(folder)}",
        f"InaccessiblePaths={_quoted(f'-{folder}/tls/ca.key')}",
        f"ProtectHome={'read-only' if needs_home else 'yes'}",
        f"CapabilityBoundingSet={capability}",
        f"AmbientCapabilities={capability}",
        _SANDBOX,
        "",
        "[Install]",
        "WantedBy=multi-user.target",
    ]
    return Wanted(folder / "systemd" / f"baylight-{name}.service", "\n".join(lines) + "\n")


def _command(*words: object) -> str:
    return "ExecStart=" + " ".join(_quoted(str(word).replace("$", "$$")) for word in words)


def _quoted(word: str) -> str:
    word = word.replace("%", "%%")
    if not set(word) & set(" \"'\\;"):
        return word
    return '"' + word.replace("\\", "\\\\").replace('"', '\\"') + '"'
