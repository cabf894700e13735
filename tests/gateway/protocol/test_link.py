import asyncio
import contextlib

import pytest
from paho.mqtt import publish

from baylight_gateway.errors import InputError
from baylight_gateway.protocol import link as links
from baylight_gateway.protocol.link import Link
from baylight_gateway.setup.certificates import Authority
from baylight_gateway.site.broker import Broker
from tests.support.mosquitto import Mosquitto
from tests.support.waiting import until


@contextlib.asynccontextmanager
async def started(broker, name="us", **options):
    heard, changes = [], []
    link = Link(
        broker,
        client_id=name,
        username=name,
        password=None,
        subscriptions=["talk/#"],
        on_message=lambda _, payload: heard.append(payload),
        on_change=changes.append,
        **options,
    )
    link.start()
    try:
        yield link, heard, changes
    finally:
        await link.stop()


@contextlib.contextmanager
def broker_with_tls(folder, named="127.0.0.1"):
    authority = Authority(folder)
    authority.vouch_for(folder / "broker.crt", folder / "broker.key", [named])
    for each in authority.wanted:
        each.path.write_text(each.text)
    settings = f"allow_anonymous true\ncertfile {folder}/broker.crt\nkeyfile {folder}/broker.key"
    with Mosquitto(folder, settings) as running:
        yield Broker(port=running.port, ca_file=folder / "ca.crt")


@pytest.mark.parametrize("gather_s", [0, 0.01])
async def test_a_burst_larger_than_the_socket_takes_arrives_whole_and_in_order(tmp_path, gather_s):
    sent = [bytes([n]) * size for n, size in enumerate([10, 3_000_000, 1, 20_000] * 4 + [5] * 200)]
    with broker_with_tls(tmp_path) as broker:
        async with started(broker, gather_s=gather_s) as (link, heard, _):
            await until(lambda: link.connected)
            for payload in sent:
                link.publish("talk", payload)
            await until(lambda: len(heard) == len(sent))
    assert heard == sent


async def test_the_first_message_is_read_at_once_and_the_next_are_gathered(mosquitto):
    broker = Broker(port=mosquitto.port)
    async with started(broker, "other") as (other, echoes, _), started(broker, gather_s=1) as ours:
        link, heard, _ = ours
        await until(lambda: link.connected and other.connected)
        other.publish("talk", b"1")
        await until(lambda: heard)
        other.publish("talk", b"2")
        other.publish("talk", b"3")
        await until(lambda: len(echoes) == 3)
        assert heard == [b"1"]
        await until(lambda: len(heard) == 3)


async def test_it_comes_back_with_its_broker_and_says_its_will_on_leaving(mosquitto, monkeypatch):
    monkeypatch.setattr(links, "RETRY_S", 0.02)
    broker = Broker(port=mosquitto.port)
    async with started(broker, "other") as (_, heard, others):
        async with started(broker, will=("talk", b"gone")) as (_, _, changes):
            await until(lambda: changes and others)
            mosquitto.stop()
            await asyncio.to_thread(mosquitto.start)
            await until(lambda: changes == others == [True, False, True])
        await until(lambda: heard == [b"gone"])
    assert changes == [True, False, True, False]


async def test_a_retained_message_is_not_taken_for_news(mosquitto):
    publish.single("talk", b"old", 1, retain=True, hostname="127.0.0.1", port=mosquitto.port)
    async with started(Broker(port=mosquitto.port)) as (link, heard, _):
        await until(lambda: link.connected)
        link.publish("talk", b"new")
        assert await until(lambda: heard) == [b"new"]


async def test_a_certificate_for_another_name_is_said_to_be_the_trouble(tmp_path, caplog):
    with broker_with_tls(tmp_path, "elsewhere.invalid") as broker:
        async with started(broker) as (_, _, changes):
            await until(lambda: "is not trusted (IP address mismatch" in caplog.text)
    assert not changes


def test_an_unusable_ca_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"ca_file, .*lost.crt, cannot be used: No such file"):
        Link(Broker(ca_file=tmp_path / "lost.crt"), client_id="us", username="us", password=None)
