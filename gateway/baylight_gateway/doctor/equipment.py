"""What a gateway's own messages say of it, its nodes, its chargers and its meter."""

from collections import defaultdict
from collections.abc import Iterator

from baylight_gateway.doctor.finding import Finding, named
from baylight_gateway.doctor.listening import Heard
from baylight_gateway.nodes.faults import loop_advice
from baylight_gateway.protocol.status import NodeHealth, Status
from baylight_gateway.site import Lot

WEAK_DBM = -80
MOST_SKEW_S = 10


def check_equipment(lot: Lot, heard: Heard) -> Iterator[Finding]:
    unit = f"baylight-gateway-{lot.id}"
    if heard.status is None:
        advice = f"Run `sudo systemctl start {unit}`; `journalctl -u {unit}` says why it stopped."
        yield Finding("fault", "gateway", "It is silent, so its lot cannot be checked.", advice)
        return
    health = heard.health
    if set(heard.status.outlets) != set(lot.charger_at) or (
        health is not None and set(health.nodes) != set(lot.spaces)
    ):
        advice = f"Run `sudo systemctl restart {unit}`."
        yield Finding("fault", "gateway", "It is running on another site.toml.", advice)
    else:
        yield Finding("ok", "gateway", "It is running.")
    if (skew_s := abs(heard.status.at - heard.status_at)) > MOST_SKEW_S:
        found = f"The gateway's differs from this machine's by {skew_s:.0f} s."
        yield Finding("fault", "clock", found, "Run `sudo timedatectl set-ntp true` on both.")
    if health is None:
        yield Finding("warning", "nodes", "No word of them came in time.", "Give a longer --wait.")
    else:
        yield from _check_nodes(lot, health.nodes)
    yield from _check_chargers(lot, heard.status)
    if lot.meter is not None:
        yield _check_meter(heard.status)


def _check_nodes(lot: Lot, nodes: dict[str, NodeHealth]) -> Iterator[Finding]:
    online = {space: node for space, node in nodes.items() if node.online}
    if online:
        yield Finding("ok", "nodes", f"{len(online)} of {len(lot.spaces)} answer.")
    silent = [space for space in lot.spaces if space not in online]
    for bus in lot.nodes.buses:
        if wired := [space for space in silent if space in bus.addresses(lot)]:
            advice = "Check their power, that A and B are not swapped, and that they are flashed."
            yield Finding("fault", "nodes", f"Silent on {bus.device}: {named(wired)}.", advice)
            silent = [space for space in silent if space not in wired]
    if silent:
        advice = (
            f"Check their power, and that their Wi-Fi reaches {lot.nodes_broker}."
            " Give a new board its space with `baylight flash`."
        )
        yield Finding("fault", "nodes", f"Silent: {named(silent)}.", advice)
    faults = defaultdict(list)
    for space, node in online.items():
        if node.fault:
            faults[node.fault].append(space)
    for fault, spaces in faults.items():
        advice = loop_advice(fault)
        yield Finding("fault", "nodes", f"Loop fault ({fault}): {named(spaces)}.", advice)
    if weak := [space for space, node in online.items() if (node.signal_dbm or 0) < WEAK_DBM]:
        found = f"Wi-Fi below {WEAK_DBM} dBm: {named(weak)}."
        yield Finding("warning", "nodes", found, "Add an access point, or wire them by RS-485.")
    if crashed := [space for space, node in online.items() if node.reset_cause == "crash"]:
        found = f"Last restarted by a crash: {named(crashed)}."
        yield Finding("warning", "nodes", found, "If it recurs, run `baylight node update`.")
    if len(versions := sorted({node.version for node in online.values() if node.version})) > 1:
        advice = f"Run `baylight node update --lot {lot.id}`."
        yield Finding("warning", "nodes", f"Firmware differs: {named(versions)}.", advice)


def _check_chargers(lot: Lot, status: Status) -> Iterator[Finding]:
    states = {space: outlet.state for space, outlet in status.outlets.items()}
    away = [
        charger.id
        for charger in lot.chargers
        if all(states.get(space, "offline") == "offline" for space in charger.spaces)
    ]
    if connected := len(lot.chargers) - len(away):
        yield Finding("ok", "chargers", f"{connected} of {len(lot.chargers)} are connected.")
    if away:
        scheme = "ws" if lot.ocpp.cert_file is None else "wss"
        host = lot.nodes_broker.host if lot.ocpp.host in ("0.0.0.0", "::") else lot.ocpp.host
        advice = (
            f"Point {away[0]} at {scheme}://{host}:{lot.ocpp.port}/{away[0]}, with its password"
            " from secrets.toml. The console's alarms say why a charger was refused."
        )
        yield Finding("fault", "chargers", f"Not connected: {named(away)}.", advice)
    faulty = [
        f"{charger.id} at {space}"
        for space, charger in lot.charger_at.items()
        if states.get(space) == "fault"
    ]
    if faulty:
        advice = "Check its display and its breaker. The console's alarms have its error code."
        yield Finding("fault", "chargers", f"Reporting a fault: {named(faulty)}.", advice)


def _check_meter(status: Status) -> Finding:
    if status.building_kw is not None:
        return Finding("ok", "meter", f"The building takes {status.building_kw:.1f} kW.")
    found = "It gives no reading, so cars get only what building_max_kw leaves."
    return Finding(
        "fault", "meter", found, "Check its cable, and its address and unit in site.toml."
    )
