"""The Modbus device, against frames that pymodbus makes and reads."""

import asyncio
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymodbus.framer import FramerRTU
from pymodbus.pdu import DecodePDU
from pymodbus.pdu.bit_message import ReadCoilsRequest
from pymodbus.pdu.register_message import (
    ReadHoldingRegistersRequest,
    ReadInputRegistersRequest,
    ReadWriteMultipleRegistersRequest,
    WriteMultipleRegistersRequest,
    WriteSingleRegisterRequest,
)

from baylight_node.board import Bus
from baylight_node.link import rtu, serve
from baylight_node.link.registers import Registers
from tests.support.bench_node import CAR, EMPTY, GREEN, RED, bench_node, sense
from tests.support.skipping_loop import run_skipping_waits

US = 7
FRAMER = FramerRTU(DecodePDU(is_server=False))


@pytest.fixture
def node(tmp_path):
    return sense(bench_node(tmp_path), EMPTY)


def read(first, count, dev_id=US):
    return ReadHoldingRegistersRequest(address=first, count=count, dev_id=dev_id)


def write(first, *registers):
    return WriteMultipleRegistersRequest(address=first, registers=list(registers), dev_id=US)


def heard(*bursts):
    """What a listener takes after each burst, with silence between them."""
    listener, taken = rtu.Listener(US), []
    for burst in bursts:
        listener.feed(burst)
        taken.append(listener.take())
    return taken


def ask(node, request):
    [taken] = heard(FRAMER.buildFrame(request))
    return FRAMER.handleFrame(rtu.frame(US, Registers(node).answer(taken)), US, 0)[1]


def boot(node):
    return divmod(node.boot, 0x10000)


def test_the_registers_are_where_the_docs_say(node):
    assert not ask(node, write(100, *boot(node), 9, 1, 1, 4464)).isError()
    sense(node, CAR)
    lease = divmod(70_000 - 120, 0x10000)
    state = [1, 0x0000, *boot(node), node.sequence, 2, 4, 2, 1, 1, *lease, 9, 0]
    state[1] = int.from_bytes(FramerRTU.compute_CRC(b"north/A01").to_bytes(2), "little")
    registers = ask(node, read(0, 51)).registers
    assert registers[:14] == state
    texts = b"".join(register.to_bytes(2) for register in registers[19:])
    assert texts == b"source".ljust(32, b"\0") + b"power".ljust(32, b"\0")
    as_input = ReadInputRegistersRequest(address=5, count=2, dev_id=US)
    assert ask(node, as_input).registers == [2, 4]


def test_one_request_gives_an_order_and_reads_its_effect(node):
    request = ReadWriteMultipleRegistersRequest(6, 1, 100, [*boot(node), 1, 1, 0, 900], dev_id=US)
    assert ask(node, request).registers == [2]
    assert node.board.lamps == RED


@pytest.mark.parametrize(
    ("request_for", "code", "dropped"),
    [
        (lambda boot: ReadCoilsRequest(address=0, count=1, dev_id=US), 1, 0),
        (lambda boot: WriteSingleRegisterRequest(address=103, registers=[1], dev_id=US), 1, 0),
        (lambda boot: read(50, 2), 2, 0),
        (lambda boot: read(201, 8), 2, 0),
        (lambda boot: write(0, 1), 2, 1),
        (lambda boot: write(102, 1, 1, 0, 900), 2, 1),
        (lambda boot: write(100, *boot, 1, 5, 0, 900), 3, 1),
        (lambda boot: write(100, *boot, 40_000, 1, 0, 900), 3, 1),
        (lambda boot: write(100, boot[0], boot[1] ^ 1, 1, 1, 0, 900), 3, 1),
        (lambda boot: write(110, *boot, 1, 3), 3, 1),
        (lambda boot: write(200, 9, 0), 3, 1),
        (lambda boot: write(200, 242, *[0] * 121), 2, 1),
        (
            lambda boot: ReadWriteMultipleRegistersRequest(
                60, 1, 100, [*boot, 1, 1, 0, 900], dev_id=US
            ),
            2,
            0,
        ),
    ],
)
def test_a_bad_request_gets_an_exception_and_changes_nothing(node, request_for, code, dropped):
    assert ask(node, request_for(boot(node))).exception_code == code
    assert (node.board.lamps, node.dropped_orders) == (GREEN, dropped)


def test_a_bad_count_is_told_before_a_bad_address(node):
    read_nowhere, write_nothing = b"\0\x60\0\1", b"\0\x64\0\0\0"
    assert Registers(node).answer(b"\x17" + read_nowhere + write_nothing) == b"\x97\3"


class ScriptedBus(Bus):
    def __init__(self, *reads):
        self.reads, self.written = list(reads), []

    def read(self):
        return self.reads.pop(0) if self.reads else None

    def write(self, frame):
        self.written.append(frame)


@pytest.mark.parametrize(("meanwhile", "answers"), [(None, 1), (b"\x08\3", 0)])
def test_an_answer_is_held_back_if_the_master_moved_on_while_it_was_made(node, meanwhile, answers):
    closing = FRAMER.buildFrame(write(100, *boot(node), 1, 4, 0, 0))
    bus = ScriptedBus(closing, None, meanwhile)
    node.board.open_bus = lambda baud, parity: bus
    node.settings["modbus"] = {"address": US, "baud": 19200, "parity": "even"}

    async def story():
        serving = asyncio.create_task(serve(node))
        await asyncio.sleep(0.1)
        serving.cancel()

    run_skipping_waits(story())
    assert (node.space.mode, len(bus.written)) == ("closed", answers)


REQUEST = FRAMER.buildFrame(write(100, 1, 2, 3, 4, 5, 6))


@given(st.binary(max_size=600), st.integers(1, len(REQUEST) - 1), st.binary(max_size=1))
def test_a_request_is_found_after_any_noise_and_in_two_pieces(noise, cut, stray):
    assert heard(noise + REQUEST[:cut], REQUEST[cut:] + stray)[1] == REQUEST[1:-2]


def test_a_request_with_any_one_bit_wrong_is_ignored():
    for bit in range(8 * len(REQUEST)):
        damaged = (int.from_bytes(REQUEST) ^ 1 << bit).to_bytes(len(REQUEST))
        assert heard(damaged) == [None]


def test_a_node_keeps_quiet_for_others_for_broadcasts_and_once_the_master_has_moved_on():
    to_another, to_all = (FRAMER.buildFrame(read(US, US, dev_id)) for dev_id in (8, 0))
    assert heard(to_another, to_all, REQUEST + to_another) == [None] * 3
    assert heard(REQUEST, b"\x00", b"") == [REQUEST[1:-2], None, None]


def test_any_request_with_a_right_crc_is_answered_or_ignored(node):
    draw, answered = random.Random(1), 0
    for _ in range(3000):
        function, count = draw.choice([3, 4, 16, 23, draw.randrange(256)]), draw.randrange(8)
        span = draw.choice([0, 45, 100, 110, 200, 65_535]).to_bytes(2) + count.to_bytes(2)
        data = draw.randbytes(draw.choice([2 * count, 2 * count, draw.randrange(20)]))
        written = span + bytes([len(data)]) + data
        body = {16: written, 23: b"\0\0\0\1" + written}.get(function, span)
        if (taken := heard(rtu.frame(US, bytes([function]) + body))[0]) is not None:
            assert Registers(node).answer(taken)[0] & 0x7F == function
            answered += 1
    assert answered > 2500
    assert node.board.lamps == GREEN
