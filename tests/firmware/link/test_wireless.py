"""The MQTT link against a scripted broker, in a loop whose clock skips every wait."""

import asyncio
import json

import pytest

from baylight_node.link import packets, serve
from baylight_node.link.mqtt import Client
from baylight_node.net.connection import Connection
from baylight_node.node import LINK_STUCK_MS
from tests.support.bench_node import GREEN, RED, BenchBoard, bench_node
from tests.support.skipping_loop import run_skipping_waits

CONNECT, SUBSCRIBE, PUBLISH, PING = 0x10, 0x82, 0x32, 0xC0


class Broker(Connection):
    """One connection's worth, which answers every packet but those of one kind."""

    def __init__(self, deaf_to=None, connack=b"\0\0"):
        self.reports, self.packet_ids, self.is_closed = [], [], False
        self._deaf_to, self._connack = deaf_to, connack
        self._out = asyncio.StreamReader()

    async def read(self, most):
        return await self._out.read(most)

    async def write(self, data):
        reader = packets.Reader()
        reader.feed(data)
        kind, body = reader.take()
        if kind == self._deaf_to:
            return
        if kind == PUBLISH:
            _, rest = packets.split_publish(0, body)
            self.packet_ids.append(int.from_bytes(rest[:2]))
            self.reports.append(json.loads(rest[2:]))
            self.send(0x40, rest[:2])
        else:
            answers = {CONNECT: (0x20, self._connack), SUBSCRIBE: (0x90, body[:2] + b"\0")}
            self.send(*answers.get(kind, (0xD0, b"")))

    def close(self):
        self.is_closed = True

    def send(self, kind, body):
        self._out.feed_data(packets._packet(kind, body))

    def deliver(self, channel, payload):
        topic = b"baylight/v1/north/nodes/A01/down/" + channel
        self.send(0x30, len(topic).to_bytes(2) + topic + payload)


class RadioBoard(BenchBoard):
    def __init__(self, folder, **manners):
        super().__init__(folder, ticks=2**30 - 20_000)
        self.brokers, self._manners = [], manners

    def ticks_ms(self):
        return (self.ticks + round(asyncio.get_running_loop().time() * 1000)) % 2**30

    async def nap(self, duration_ms):
        await asyncio.sleep(0.25)

    async def connect(self, host, port, authority):
        self.brokers.append(Broker(**self._manners))
        return self.brokers[-1]


def with_node(folder, story, heartbeat_s=15, **manners):
    async def main():
        board = RadioBoard(folder, **manners)
        broker = {"host": "broker", "port": 1883}
        node = bench_node(folder, board=board, mqtt=broker, heartbeat_s=heartbeat_s)
        running = asyncio.create_task(node.run(serve))
        await asyncio.sleep(1)
        await story(node, board)
        assert not running.done()
        running.cancel()

    run_skipping_waits(main())


def an_order(node, **changes):
    fields = {"boot": node.boot, "number": 1, "mode": "reserved", "lease_ms": 60_000}
    return json.dumps(fields | changes).encode()


def test_an_order_is_shown_and_reported_and_heartbeats_cross_the_tick_wrap(tmp_path):
    async def story(node, board):
        [broker] = board.brokers
        broker.deliver(b"order", an_order(node))
        await asyncio.sleep(0.001)
        assert (board.lamps, broker.reports[-1]["light"]) == (RED, "red")
        broker.reports.clear()
        await asyncio.sleep(50)
        assert [report["uptime_s"] for report in broker.reports] == [16, 31, 46]
        assert board.brokers == [broker]

    with_node(tmp_path, story)


def test_malformed_oversized_and_stale_orders_are_counted_and_the_link_stays_up(tmp_path):
    async def story(node, board):
        [broker] = board.brokers
        payloads = [b"", b"{", b"[]", b"{}", b"\xff\xfe", b"[" * 256, b"x" * 100_000]
        payloads += [an_order(node, pad="x" * 256), an_order(node, number=40_000)]
        for payload in payloads:
            broker.deliver(b"order", payload)
        broker.deliver(b"other", an_order(node))
        broker.deliver(b"command", b'{"action": "blink"}')
        await asyncio.sleep(16)
        assert (board.lamps, broker.reports[-1]["dropped_orders"]) == (GREEN, len(payloads) + 2)
        assert board.brokers == [broker]

    with_node(tmp_path, story)


@pytest.mark.parametrize("deaf_to", [CONNECT, SUBSCRIBE, PUBLISH, PING])
def test_every_wait_has_a_deadline(tmp_path, deaf_to):
    async def story(node, board):
        await asyncio.sleep(60)
        assert len(board.brokers) >= 3
        assert all(broker.is_closed for broker in board.brokers[:-1])
        assert board.lamps == GREEN

    with_node(tmp_path, story, deaf_to=deaf_to)


def test_a_refused_node_asks_seldom_and_keeps_its_watchdog_fed(tmp_path):
    async def story(node, board):
        await asyncio.sleep(LINK_STUCK_MS / 1000)
        feeds = board.feeds
        await asyncio.sleep(1)
        assert board.feeds > feeds
        assert 10 <= len(board.brokers) <= 20

    with_node(tmp_path, story, connack=b"\0\5")


@pytest.mark.parametrize(
    ("code", "words", "attempts"),
    [
        (1, "refused MQTT 3.1.1", range(6, 12)),
        (2, "as a client id", range(6, 12)),
        (3, "not ready", range(20, 45)),
        (4, "name or password", range(6, 12)),
    ],
)
def test_a_broker_that_says_no_is_quoted_and_a_busy_one_is_soon_asked_again(
    tmp_path, code, words, attempts
):
    async def story(node, board):
        said = []
        board.log = said.append
        await asyncio.sleep(60)
        assert len(board.brokers) in attempts
        assert words in said[-1]

    with_node(tmp_path, story, connack=bytes([0, code]))


@pytest.mark.parametrize(
    ("first", "body"),
    [
        pytest.param(0x00, b"", id="a reserved kind"),
        pytest.param(0xC0, b"", id="a kind that only clients send"),
        pytest.param(0xD1, b"", id="a reserved flag"),
        pytest.param(0x40, b"\0\1\0", id="a wrong length"),
        pytest.param(0x40, bytes(2000), id="an oversized answer"),
        pytest.param(0x36, b"\0\1t\0\1", id="QoS 3"),
        pytest.param(0x30, b"\0\1\xff", id="a topic that is not UTF-8"),
        pytest.param(0x30, b"\0\1\0", id="a null in a topic"),
    ],
)
def test_a_breach_of_the_protocol_ends_the_connection(tmp_path, first, body):
    async def story(node, board):
        board.brokers[0].send(first, body)
        await asyncio.sleep(1)
        assert [broker.is_closed for broker in board.brokers] == [True, False]

    with_node(tmp_path, story)


def test_a_reservation_outlasts_the_broker_until_its_lease_ends(tmp_path):
    async def story(node, board):
        board.brokers[0].deliver(b"order", an_order(node))
        board.brokers[0]._deaf_to = PUBLISH
        board._manners = {"deaf_to": CONNECT}
        await asyncio.sleep(59.5)
        assert board.lamps == RED
        await asyncio.sleep(1)
        assert board.lamps == GREEN

    with_node(tmp_path, story)


async def test_packet_ids_wrap_from_65535_to_1():
    broker = Broker()
    client = Client(broker, on_message=None, on_end=None)
    client.packet_id = 65_533
    for _ in range(4):
        await client.publish("t", b"{}")
    client.close()
    assert broker.packet_ids == [65_534, 65_535, 1, 2]
