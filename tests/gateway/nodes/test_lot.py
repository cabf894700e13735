"""Nodes that fall silent, flood or talk nonsense, and the commands of operators."""

import asyncio
import json

import pytest

from baylight.simulation.nodes import SimulatedNode, running
from baylight_gateway.clock import ManualClock
from baylight_gateway.commands import obey
from baylight_gateway.nodes import wireless
from baylight_gateway.nodes.bundle import build_bundle
from baylight_gateway.nodes.wireless import BURST_MESSAGES
from baylight_gateway.protocol import node_topics
from baylight_gateway.protocol.link import Link
from baylight_gateway.protocol.orders import Command
from tests.support.lone_gateway import Nodes
from tests.support.lot_nodes import Gateway, running_gateway, secrets_of, small_lot
from tests.support.waiting import until

UNKNOWN, FREE = ("unknown", None), ("vacant", "green")


def report(**changes):
    numbers = dict.fromkeys(["boot", "sequence", "arrivals", "lease_ms", "order", "command"], 0)
    state = {"presence": "vacant", "light": "green", "mode": "open"}
    return json.dumps(numbers | state | changes).encode()


class Unplugged(Gateway):
    """Its messages come from the test, and not from a broker."""

    def __init__(self):
        self.clock = ManualClock()
        super().__init__(small_lot(2), self.clock)

    async def hear(self, space, payload, channel="report"):
        topic = f"baylight/v1/north/nodes/{space}/up/{channel}"
        self.nodes._transports["A01"].receive(topic, payload)
        await self.nodes.save()

    async def wait(self, seconds):
        self.clock.advance(seconds)
        self.nodes.tick()
        await self.nodes.save()


async def test_a_node_is_unknown_after_two_missed_heartbeats_or_its_will():
    gateway = Unplugged()
    await gateway.hear("A01", report())
    await gateway.wait(32)
    assert gateway.story("A01") == [UNKNOWN, FREE]
    await gateway.wait(2)
    assert (gateway.story("A01")[2:], gateway.health("A01").online) == ([UNKNOWN], False)
    await gateway.hear("A01", report())
    await gateway.hear("A01", b"{}", "gone")
    assert gateway.story("A01")[3:] == [FREE, UNKNOWN]


@pytest.mark.parametrize(
    ("payload", "cause"),
    [
        (b"\xff", "bad JSON"),
        (b"[" * 1000, "bad JSON"),
        (report(light="blue"), "bad light"),
        (report(frequency_hz=float("nan")), "bad frequency_hz"),
        (report(version="1\n<script>"), "bad version"),
        (report(padding="x" * 1024), "bytes"),
    ],
)
async def test_a_report_that_cannot_be_read_makes_its_space_unknown(payload, cause):
    gateway = Unplugged()
    for each in (report(), payload, payload, report(from_a_newer_firmware=1)):
        await gateway.hear("A01", each)
    assert gateway.story("A01") == [UNKNOWN, FREE, UNKNOWN, FREE]
    assert cause in gateway.alarms()["node_unreadable", "A01"]


async def test_strangers_and_stray_update_answers_are_ignored():
    gateway = Unplugged()
    await gateway.hear("Z99", report())
    for payload in (b"", bytes(16)):
        await gateway.hear("A01", payload, "update")
    assert [event.presence for event in gateway.events] == ["unknown", "unknown"]


async def test_a_flooding_node_is_unknown_until_it_calms_down_and_its_neighbour_is_heard():
    gateway = Unplugged()
    for number in range(3000):
        await gateway.hear("A01", report(sequence=number, light=("red", "green")[number % 2]))
        gateway.clock.advance(0.01)
    await gateway.hear("A02", report())
    assert len(gateway.story("A01")) < 1.5 * BURST_MESSAGES
    assert (gateway.story("A01")[-1], gateway.story("A02")[-1]) == (UNKNOWN, FREE)
    assert [*gateway.alarms()] == [("node_flooding", "A01")]
    await gateway.wait(15)
    await gateway.hear("A01", report(sequence=3000))
    assert gateway.story("A01")[-1] == FREE


async def test_operators_commands_reach_a_node_that_ran_before_its_gateway(broker_port):
    lot = small_lot(2, broker_port, heartbeat_s=600)
    node = SimulatedNode.of(lot, "A01", secrets_of(lot), occupied=True)

    async def command(action, *spaces):
        reply = await obey(Command(id="1", action=action, spaces=spaces), lot, gateway.nodes, None)
        return reply.ok, reply.text

    async with running([node]):
        for _ in range(2):
            async with running_gateway(lot) as gateway:
                await gateway.sees("A01", "occupied", "off")
        async with running_gateway(lot) as gateway:
            await gateway.sees("A01", "occupied", "off")
            assert await command("blink", "A02") == (False, "The node of A02 did not answer.")
            assert (await command("blink", "A01"))[0]
            assert any(node.lamps)
            assert (await command("recalibrate", "A01"))[0]
            await gateway.sees("A01", "vacant", "green")
            node.leave()

            assert "offline" in (await command("update", "A02"))[1]
            version = (await asyncio.to_thread(build_bundle)).version
            assert await command("update") == (True, f"Updating 1 of 2 nodes to {version}.")
            assert "under way" in (await command("update"))[1]
            await until(lambda: gateway.health("A01").update == f"updated to {version}")


@pytest.mark.parametrize("flooder", ["A01", "stranger"])
async def test_the_broker_is_told_to_keep_a_flood_for_a_while(broker_port, monkeypatch, flooder):
    monkeypatch.setattr(wireless, "SHUN_S", 0.2)
    # Heartbeats make up for a report that this broker drops on UNSUBSCRIBE (MQTT 3.10.4).
    lot, asked = small_lot(2, broker_port, heartbeat_s=1), []
    subscribe_only = Link.subscribe_only

    def overheard(link, topics):
        asked.append([node_topics.split(topic)[0] for topic in topics])
        subscribe_only(link, topics)

    monkeypatch.setattr(Link, "subscribe_only", overheard)
    async with running_gateway(lot) as gateway, Nodes(lot) as nodes:
        await gateway.sees("A02", *FREE)
        for _ in range(BURST_MESSAGES + 5):
            gateway.nodes._transports["A01"].receive(node_topics.up("north", flooder, "x"), b"")
        await until(lambda: len(asked) == 2)
        assert asked == [["A02"] if flooder == "A01" else ["A01", "A02"], ["+"]]
        nodes.toggle("A02")
        await gateway.sees("A02", "occupied", "off")
