"""Which brokers a site has, where each listens, and whom it lets in."""

from dataclasses import dataclass, field

from baylight_gateway.errors import InputError
from baylight_gateway.site import Lot, Site
from baylight_gateway.site.base import is_loopback
from baylight_gateway.site.broker import Broker


@dataclass
class Listener:
    port: int
    has_tls: bool
    hosts: list[str] = field(default_factory=list)
    """What its clients call it."""
    is_for_nodes_alone: bool = True

    @property
    def address(self) -> str | None:
        """Where to bind. None is every interface."""
        addresses = {"127.0.0.1" if host == "localhost" else host for host in self.hosts}
        return addresses.pop() if len(addresses) == 1 and is_loopback(self.hosts[0]) else None


@dataclass
class BrokerPlan:
    name: str
    """`broker` for the controller's, and `broker-LOT` for a lot's own."""
    has_controller: bool = False
    has_signal: bool = False
    gateways: list[Lot] = field(default_factory=list)
    node_lots: list[Lot] = field(default_factory=list)
    listeners: dict[int, Listener] = field(default_factory=dict)

    @property
    def tls_hosts(self) -> list[str]:
        return [host for each in self.listeners.values() if each.has_tls for host in each.hosts]

    def listen(self, broker: Broker, setting: str, for_nodes: bool = False) -> None:
        has_tls = broker.ca_file is not None
        listener = self.listeners.setdefault(broker.port, Listener(broker.port, has_tls))
        if listener.has_tls != has_tls:
            raise InputError(
                f"In site.toml, {setting} uses port {broker.port} with{'out' * (not has_tls)} a"
                " ca_file, and another client of that broker does the opposite."
                " Give it a port of its own."
            )
        listener.hosts.append(broker.host)
        listener.is_for_nodes_alone &= for_nodes


def plan_brokers(site: Site) -> list[BrokerPlan]:
    """A lot with an `uplink` has a broker of its own. Every other lot uses the controller's."""
    central = BrokerPlan("broker", has_controller=True, gateways=list(site.lots))
    central.has_signal = site.takes_signal_by_mqtt
    central.listen(site.controller.broker, "controller.broker")
    plans = [central]
    for lot in site.lots:
        plan = central
        if lot.gateway.uplink is not None:
            central.listen(lot.gateway.uplink, f"lots[{lot.id}].gateway.uplink")
            plans.append(plan := BrokerPlan(broker_name(lot), gateways=[lot]))
        plan.node_lots.append(lot)
        plan.listen(lot.gateway.broker, f"lots[{lot.id}].gateway.broker")
        plan.listen(lot.nodes_broker, f"lots[{lot.id}].nodes", for_nodes=True)
    return plans


def broker_name(lot: Lot) -> str:
    """Of the broker that the lot's nodes use."""
    return "broker" if lot.gateway.uplink is None else f"broker-{lot.id}"
