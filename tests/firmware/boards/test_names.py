"""Finding the broker by name, from a name server on loopback."""

import asyncio
import socket
import subprocess
import threading
from pathlib import Path

import pytest

from baylight_node.net import names

ALIAS = b"\xc0\x0c\0\5\0\1\0\0\0\x3c\0\5\2pi\xc0\x0c"
ADDRESS = b"\2pi\xc0\x0c\0\1\x80\1\0\0\0\x0a\0\4\xc0\xa8\1\x14"


def answer_to(query):
    return query[:2] + b"\x84\0\0\1\0\2\0\0\0\0" + query[12:] + ALIAS + ADDRESS


class NameServer:
    def __init__(self, listening):
        self.port, self.queries = listening.getsockname()[1], []
        self.answers = lambda query: [answer_to(query)]
        self._listening = listening

    def serve(self):
        while (heard := self._listening.recvfrom(512))[0]:
            self.queries.append(heard[0])
            for answer in self.answers(heard[0]):
                self._listening.sendto(answer, heard[1])


@pytest.fixture
def server(monkeypatch):
    with socket.socket(type=socket.SOCK_DGRAM) as listening:
        listening.bind(("127.0.0.1", 0))
        server = NameServer(listening)
        monkeypatch.setattr(names, "DNS_PORT", server.port)
        monkeypatch.setattr(names, "MULTICAST", listening.getsockname())
        monkeypatch.setattr(names, "_LOOK_EVERY_S", 0.002)
        serving = threading.Thread(target=server.serve)
        serving.start()
        yield server
        listening.sendto(b"", listening.getsockname())
        serving.join()


@pytest.fixture
async def board(chip, plug_in):
    chip.radio.networks = {"lot": None}
    board = plug_in(chip)(wifi={"ssid": "lot"})
    chip.radio.active(True)
    chip.radio.connect("lot", None)
    await board.join_network()
    return board


@pytest.mark.parametrize(
    ("name", "flags", "labels"),
    [("Pi.local", b"\0\0", b"\2pi\5local"), ("lot.example.", b"\1\0", b"\3lot\7example")],
)
async def test_a_name_is_asked_for_and_its_alias_is_followed(server, name, flags, labels):
    assert await names.look_up(name, "127.0.0.1") == "192.168.1.20"
    assert server.queries[0][2:] == flags + b"\0\1" + bytes(6) + labels + b"\0\0\1\0\1"


async def test_a_lost_question_is_repeated_and_bad_answers_are_passed_over(server):
    def answers(query):
        right = answer_to(query)
        anothers = bytes([query[0] ^ 1]) + right[1:-1] + b"\x63"
        return [anothers, b"?", right[:30], right[:-1], right] if len(server.queries) > 1 else []

    server.answers = answers
    assert await names.look_up("pi.local", "127.0.0.1") == "192.168.1.20"


async def test_an_address_is_not_looked_up(server, board):
    assert await board.find_host("192.168.1.9") == "192.168.1.9"
    assert server.queries == []


async def test_silence_stops_no_other_task_and_the_last_address_stands(server, board):
    assert await board.find_host("pi.example") == "192.168.1.20"
    server.answers = lambda query: []
    known, unknown = (asyncio.create_task(board.find_host(h)) for h in ("pi.example", "new.local"))
    await asyncio.sleep(0.01)
    assert not known.done() and not unknown.done()
    assert await known == "192.168.1.20"
    with pytest.raises(OSError, match=r"Cannot find the address of new\.local"):
        await unknown


UNDER_MICROPYTHON = """
import asyncio, sys
sys.path.append(sys.argv[1])
from baylight_node.net import names
names.DNS_PORT = int(sys.argv[2])
print(asyncio.run(names.look_up("pi.example", "127.0.0.1")))
"""


def test_under_micropython_a_name_is_found(server, micropython):
    firmware = Path(names.__file__).parents[2]
    command = [micropython, "-c", UNDER_MICROPYTHON, firmware, str(server.port)]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.stdout == "192.168.1.20\n", run.stderr
