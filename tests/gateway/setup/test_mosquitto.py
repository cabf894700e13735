"""What a real Mosquitto allows, on the files that `init` wrote."""

import contextlib

import pytest
import tomlkit

from baylight_gateway.protocol import node_topics, topics
from baylight_gateway.setup.refresh import refresh
from baylight_gateway.site.secrets import CONTROLLER_USER, SIGNAL_USER, gateway_user
from tests.support.installed import Client, Systemd, editing, new_site, read
from tests.support.waiting import wait_for


class Running(contextlib.ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.site, self.secrets = read(folder)
        self.north = self.site.lots[0]
        systemd = self.enter_context(Systemd(folder / "systemd", folder))
        systemd.start(*(path.stem for path in folder.glob("systemd/baylight-broker*")))

    def join(self, *login):
        return self.enter_context(Client(*login))

    def node(self, space, client_id=""):
        password = self.secrets.nodes[space].password
        return self.join(self.north.nodes_broker, space, password, client_id)

    def gateway(self, lot, broker, client_id=""):
        return self.join(broker, gateway_user(lot), self.secrets.gateways[lot], client_id)


@pytest.fixture(params=[None, "127.0.0.1"], ids=["one broker", "two brokers"])
def running(request, tmp_path):
    folder = tmp_path / "car park"
    new_site(folder, controller_host=request.param)
    with editing(folder) as (site, _):
        south = {"id": "south", "lat": 52, "lon": 5, "rows": [{"id": "S", "count": 1}]}
        south |= {"supply": {"limit_kw": 11}, "gateway": {"broker": site["controller"]["broker"]}}
        site["lots"].append(tomlkit.item(south))
        site["regulation"] = {}
    refresh(folder)
    with Running(folder) as running:
        yield running


def test_a_nodes_password_can_neither_write_nor_read_anothers_topics(running):
    gateway = running.gateway("north", running.north.gateway.broker)
    one, other = running.node("A01"), running.node("A02")
    own_up = node_topics.up("north", "A01", "report")
    own_down = node_topics.down("north", "A01", "order")
    others_up = node_topics.up("north", "A02", "report")
    others_down = node_topics.down("north", "A02", "order")
    gateway.subscribe("#")
    other.subscribe(others_down)
    one.subscribe("#", "$SYS/#", others_up, others_down, node_topics.down("north", "+", "+"))

    # The broker keeps order, so once the last has come, the others never will.
    lots = (topics.up("north", "events"), topics.down("north", "orders"))
    for topic in (others_up, others_down, own_down, *lots, own_up):
        one.publish(topic)
    assert wait_for(lambda: gateway.heard) == [own_up]

    other.publish(others_up)
    for topic in (others_down, *lots, own_down):
        gateway.publish(topic)
    wait_for(lambda: one.heard and other.heard)
    assert set(one.heard) == {own_down} and other.heard == [others_down]


def test_the_signals_publisher_can_write_the_signal_and_no_one_else_can(running):
    broker = running.site.controller.broker
    controller = running.join(broker, CONTROLLER_USER, running.secrets.controller)
    publisher = running.join(broker, SIGNAL_USER, running.secrets.signal)
    controller.subscribe(topics.SIGNAL, topics.up("+", "+"))
    running.gateway("south", broker).publish(topics.SIGNAL, b"1")
    publisher.publish(topics.up("north", "status"))
    publisher.publish(topics.SIGNAL, b"0.5")
    wait_for(lambda: controller.last == b"0.5")
    assert controller.heard == [topics.SIGNAL]


def test_a_client_that_asks_for_a_retained_message_is_disconnected(running):
    publisher = running.join(running.site.controller.broker, SIGNAL_USER, running.secrets.signal)
    publisher._client.publish(topics.SIGNAL, b"1", retain=True)
    wait_for(lambda: publisher.was_dropped)


def test_only_the_right_password_gets_in(running):
    broker, password = running.north.nodes_broker, running.secrets.nodes["A01"].password
    assert not running.join(broker, "A01", password).refused
    for user in ("A02", gateway_user("north"), None):
        assert running.join(broker, user, password).refused
    assert running.join(running.north.gateway.broker, None, None).refused
    has_one_broker = running.north.gateway.uplink is None
    assert running.join(running.site.controller.broker, "A01", password).refused != has_one_broker


def test_a_node_cannot_throw_another_off_by_taking_its_id(running):
    gateway = running.gateway("north", running.north.gateway.broker, "the-gateway")
    other, order = running.node("A02", "A02"), node_topics.down("north", "A02", "order")
    other.subscribe(order)
    assert not running.node("A01", "A02").refused
    assert not running.node("A01", "the-gateway").refused
    gateway.publish(order)
    wait_for(lambda: other.heard or other.was_dropped or gateway.was_dropped)
    assert not other.was_dropped and not gateway.was_dropped


def test_a_gateway_keeps_to_its_lot_and_the_controller_to_its_side(running):
    broker = running.site.controller.broker
    controller = running.join(broker, CONTROLLER_USER, running.secrets.controller)
    north, south = running.gateway("north", broker), running.gateway("south", broker)
    controller.subscribe("#")
    north.subscribe(topics.down("+", "+"), topics.up("north", "events"))
    south.publish(topics.up("north", "status"))
    south.publish(topics.down("north", "plan"))
    north.publish(topics.up("north", "health"))
    assert wait_for(lambda: controller.heard) == [topics.up("north", "health")]
    controller.publish(topics.up("north", "events"))
    controller.publish(topics.down("south", "orders"))
    controller.publish(topics.down("north", "orders"))
    assert wait_for(lambda: north.heard) == [topics.down("north", "orders")]
