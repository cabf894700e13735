"""A wired node's Modbus registers. docs/node-protocol.md has the map."""

import struct

from pymodbus.framer import FramerRTU

from baylight_gateway.protocol.node import NodeCommand, NodeOrder, Report

MAP_VERSION = 1
STATE, ORDER, COMMAND, UPDATE = 0, 100, 110, 200
MAX_UPDATE_FRAME_BYTES = 240
"""What fits beside its length in the 121 registers that one request can write."""

_STATE = struct.Struct(">HHIHHHHHHIHH")
_HEALTH = struct.Struct(">IHI32s16s16s")
REPORT_BYTES = _STATE.size + _HEALTH.size
NUMBERS_BYTES = 38
"""A report up to its texts."""
MARK, MARK_BYTES = 2, 6
"""`boot` and `sequence`, of which one changes whenever a node has news."""

_PRESENCES = ("unknown", "vacant", "occupied", "fault")
_LIGHTS = ("off", "green", "red", "yellow_blink", "red_blink", "fault")
_MODES = ("open", "reserved", "near", "intruder", "closed")
_ACTIONS = ("report", "blink", "recalibrate")
_NO_LIGHT = 0xFFFF


def encode(message: NodeOrder | NodeCommand | bytes) -> tuple[int, bytes]:
    """The first register to write, and the bytes. A message of bytes is an update's frame."""
    if isinstance(message, bytes):
        return UPDATE, len(message).to_bytes(2) + message + bytes(len(message) % 2)
    head = struct.pack(">IH", message.boot, message.number)
    if isinstance(message, NodeOrder):
        return ORDER, head + struct.pack(">HI", _MODES.index(message.mode), message.lease_ms)
    return COMMAND, head + _ACTIONS.index(message.action).to_bytes(2)


def decode_report(data: bytes, lot: str, space: str) -> Report:
    """ValueError, with words for the operator, if the registers are not that space's node's."""
    version, name_check, boot, sequence, *state = _STATE.unpack_from(data)
    presence, light, entered_on, arrivals, mode, lease_ms, order, command = state
    uptime_s, dropped_orders, tenths_hz, *texts = _HEALTH.unpack_from(data, _STATE.size)
    if version != MAP_VERSION:
        raise ValueError("it is not a Baylight node, or its firmware is newer than the gateway")
    if name_check != _crc(f"{lot}/{space}".encode()):
        raise ValueError("it was flashed for another space")
    firmware, reset_cause, fault = (text.rstrip(b"\0").decode("latin-1") or None for text in texts)
    try:
        return Report.model_validate(
            {
                "boot": boot,
                "sequence": sequence,
                "presence": _PRESENCES[presence],
                "light": _LIGHTS[light],
                "entered_on": None if entered_on == _NO_LIGHT else _LIGHTS[entered_on],
                "arrivals": arrivals,
                "mode": _MODES[mode],
                "lease_ms": lease_ms,
                "order": order,
                "command": command,
                "version": firmware,
                "reset_cause": reset_cause,
                "fault": fault,
                "frequency_hz": tenths_hz / 10 or None,
                "uptime_s": uptime_s,
                "dropped_orders": dropped_orders,
            }
        )
    except (IndexError, ValueError):
        raise ValueError("its registers hold values that are out of range") from None


def _crc(data: bytes) -> int:
    """pymodbus gives it with its bytes swapped, ready for the wire."""
    return int.from_bytes(FramerRTU.compute_CRC(data).to_bytes(2), "little")
