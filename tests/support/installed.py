"""A site made by `init`, on loopback, with its services started from their own systemd units."""

import contextlib
import os
import re
import shlex
import socket
import subprocess
import tempfile
import threading
from pathlib import Path

import paho.mqtt.client as mqtt
import tomlkit

from baylight_gateway.setup.first_site import FirstSite
from baylight_gateway.setup.refresh import refresh, start_site
from baylight_gateway.site import load_secrets, load_site
from tests.support.programs import free_port, program
from tests.support.waiting import wait_for


@contextlib.contextmanager
def editing(folder):
    """Gives site.toml, and its first lot."""
    document = tomlkit.parse((folder / "site.toml").read_text())
    yield document, document["lots"][0]
    (folder / "site.toml").write_text(tomlkit.dumps(document))


def move_to_free_ports(folder):
    ports = {}

    def moved(found):
        return f"port = {ports.setdefault(found[1], free_port())}"

    text = re.sub(r"port = (\d+)", moved, (folder / "site.toml").read_text())
    (folder / "site.toml").write_text(text.replace('"0.0.0.0"', '"127.0.0.1"'))


def new_site(folder, **flags):
    defaults = {"lot": "north", "spaces": 2, "host": "127.0.0.1", "wifi_ssid": "car-park"}
    start_site(folder, FirstSite(**defaults | flags))
    move_to_free_ports(folder)
    with editing(folder) as (_, lot):
        lot.update(lat=52.0, lon=5.0)
    refresh(folder)
    return read(folder)


def read(folder):
    return load_site(folder / "site.toml"), load_secrets(folder / "site.toml")


def stand_in(folder, name, script):
    """An executable, and the PATH that finds it first."""
    folder.mkdir(exist_ok=True)
    (folder / name).write_text(f"#!/bin/sh\n{script}\n")
    (folder / name).chmod(0o755)
    return f"{folder}{os.pathsep}{os.environ['PATH']}"


class Systemd(contextlib.ExitStack):
    """Runs a unit's ExecStart and waits until it is ready. It applies none of the sandbox."""

    def __init__(self, units, state):
        super().__init__()
        self._units, self._state, self._running = units, state, {}
        self._notices = {}
        self._sockets = Path(self.enter_context(tempfile.TemporaryDirectory()))

    def start(self, *names):
        for wait in [self._launch(name) for name in names]:
            wait()

    def stop(self, name):
        process = self._running.pop(name)
        process.terminate()
        process.wait()

    def send_signal(self, name, number):
        self._running[name].send_signal(number)

    def notices(self, name):
        """Those that have come since the last look."""
        found = []
        with contextlib.suppress(BlockingIOError):
            while True:
                found.append(self._notices[name].recv(100).decode())
        return found

    def await_notice(self, name, notice):
        def has_come():
            assert self._running[name].poll() is None, f"{name} has ended"
            with contextlib.suppress(BlockingIOError):
                return self._notices[name].recv(100).decode() == notice

        wait_for(has_come, f"{notice} from {name}", 120)

    def _launch(self, name):
        unit = (self._units / f"{name}.service").read_text()
        line = re.search("^ExecStart=(.*)", unit, re.MULTILINE)[1]
        command = shlex.split(line.replace("/var/lib", str(self._state)).replace("%%", "%"))
        if name.startswith("baylight-broker"):
            command[-3] = program("mosquitto")
        address = self._sockets / str(len(list(self._sockets.iterdir())))
        notices = self._notices[name] = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.enter_context(notices).bind(str(address))
        notices.setblocking(False)
        watchdog_s = re.search(r"^WatchdogSec=(\d+)", unit, re.MULTILINE)[1]
        told = {"NOTIFY_SOCKET": str(address), "WATCHDOG_USEC": f"{watchdog_s}000000"}
        self._spawn(name, command, told)
        return lambda: self.await_notice(name, "READY=1")

    def _spawn(self, name, command, environment):
        process = self._running[name] = subprocess.Popen(command, env=os.environ | environment)
        self.callback(process.wait)
        self.callback(process.kill)


class Client:
    """Connected on entry. `refused` tells whether the broker let it in."""

    def __init__(self, broker, user, password, client_id=""):
        self.heard, self.last, self.was_dropped = [], None, False
        self._answers, self._subscribed = [], threading.Event()
        self._broker = broker
        client = self._client = mqtt.Client(
            mqtt.CallbackAPIVersion.VERSION2, client_id, reconnect_on_failure=False
        )
        if user is not None:
            client.username_pw_set(user, password)
        if broker.ca_file:
            client.tls_set(str(broker.ca_file))
        client.on_connect = lambda *told: self._answers.append(told[3])
        client.on_subscribe = lambda *_: self._subscribed.set()
        client.on_disconnect = lambda *_: setattr(self, "was_dropped", True)
        client.on_message = self._hear

    def _hear(self, _client, _data, message):
        self.last = message.payload
        self.heard.append(message.topic)

    def subscribe(self, *topics):
        self._subscribed.clear()
        self._client.subscribe([(topic, 0) for topic in topics])
        assert self._subscribed.wait(60)

    def publish(self, topic, payload=b""):
        """Returns once the broker has dealt with it."""
        self._client.publish(topic, payload, qos=1).wait_for_publish(60)

    def __enter__(self):
        self._client.connect(self._broker.host, self._broker.port)
        while not self._answers and self._client.loop(1) == mqtt.MQTT_ERR_SUCCESS:
            pass
        self.refused = self._answers[0].is_failure
        if not self.refused:
            self._client.loop_start()
        return self

    def __exit__(self, *_):
        self._client.disconnect()
        self._client.loop_stop()
