"""A node's Modbus registers. docs/node-protocol.md has the map."""

import struct

from baylight_node.detector.states import FAULT, OCCUPIED, UNKNOWN, VACANT
from baylight_node.lights import LIGHTS, MODES
from baylight_node.link import rtu
from baylight_node.node import ACTIONS, Node

MAP_VERSION = 1

ORDER = 100
COMMAND = 110
UPDATE = 200

ILLEGAL_FUNCTION = 1
ILLEGAL_ADDRESS = 2
ILLEGAL_VALUE = 3

_PRESENCES = (UNKNOWN, VACANT, OCCUPIED, FAULT)
_NO_LIGHT = 0xFFFF
_MOST_READ = 125
_MOST_UPDATE = 121


class Refusal(Exception):
    """Its one argument is a Modbus exception code."""


class Registers:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._name_check = rtu.crc((node.settings["lot"] + "/" + node.settings["space"]).encode())

    def answer(self, request: bytes) -> bytes:
        """Both are a function and its data. `Listener` has checked the request's length."""
        function = request[0]
        try:
            if function == rtu.WRITE:
                self._write(*self._split_write(request[1:]))
                return request[:5]
            if function not in (rtu.READ_HOLDING, rtu.READ_INPUT, rtu.WRITE_AND_READ):
                raise Refusal(ILLEGAL_FUNCTION)
            first, count = struct.unpack(">HH", request[1:5])
            if function == rtu.WRITE_AND_READ:
                # Both counts are checked, then both addresses, and only then is anything written
                # (Modbus Application Protocol, 6.17).
                written = self._split_write(request[5:])
                self._read(first, count)
                self._write(*written)
            return bytes([function, 2 * count & 0xFF]) + self._read(first, count)
        except Refusal as refusal:
            return bytes([function | 0x80, refusal.args[0]])

    def _read(self, first: int, count: int) -> bytes:
        if not 1 <= count <= _MOST_READ:
            raise Refusal(ILLEGAL_VALUE)
        if first >= UPDATE:
            block, first = self._node.updates.status(), first - UPDATE
        else:
            block = self._state() + self._health()
        if 2 * (first + count) > len(block):
            raise Refusal(ILLEGAL_ADDRESS)
        return block[2 * first : 2 * (first + count)]

    def _split_write(self, request: bytes) -> "tuple[int, int, bytes]":
        first, count = struct.unpack(">HH", request[:4])
        if not count or len(request) != 5 + 2 * count:
            self._node.drop()
            raise Refusal(ILLEGAL_VALUE)
        return first, count, request[5:]

    def _write(self, first: int, count: int, data: bytes) -> None:
        """Only whole blocks are taken, so that no order is ever half the last one."""
        node = self._node
        if first == ORDER and count == 6:
            boot, number, mode, lease_ms = struct.unpack(">IHHI", data)
            is_taken = node.take_order(boot, number, _named(MODES, mode), lease_ms)
        elif first == COMMAND and count == 4:
            boot, number, action = struct.unpack(">IHH", data)
            is_taken = node.take_command(boot, number, _named(ACTIONS, action))
        elif first == UPDATE and count <= _MOST_UPDATE:
            length = data[0] << 8 | data[1]
            is_taken = count == 1 + (length + 1) // 2 or node.drop()
            if is_taken:
                node.updates.take(data[2 : 2 + length])
        else:
            node.drop()
            raise Refusal(ILLEGAL_ADDRESS)
        if not is_taken:
            raise Refusal(ILLEGAL_VALUE)

    def _state(self) -> bytes:
        node, space = self._node, self._node.space
        return struct.pack(
            ">HHIHHHHHHIHH",
            MAP_VERSION,
            self._name_check,
            node.boot,
            node.sequence,
            _PRESENCES.index(space.presence),
            LIGHTS.index(space.light),
            LIGHTS.index(space.entered_on) if space.entered_on else _NO_LIGHT,
            space.arrivals,
            MODES.index(space.mode),
            space.lease_ms,
            node.order,
            node.command,
        )

    def _health(self) -> bytes:
        node = self._node
        tenths_hz = round(10 * (node.detector.frequency_hz or 0))
        return (
            struct.pack(">IHI", node.uptime_s, node.dropped_orders, tenths_hz)
            + _text(node.updates.version, 32)
            + _text(node.reset_cause, 16)
            + _text(node.detector.fault or "", 16)
        )


def _named(names: "tuple[str, ...]", number: int) -> "str | None":
    return names[number] if number < len(names) else None


def _text(text: str, length: int) -> bytes:
    return (text.encode() + bytes(length))[:length]
