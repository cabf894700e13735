"""The MQTT 3.1.1 packets that a node sends, and a reader for those that it gets."""

import struct

CONNACK = 0x20
PUBLISH = 0x30
PUBACK = 0x40
SUBACK = 0x90
PINGRESP = 0xD0
OVERSIZED = -1
"""Stands for a message that was passed over unread."""
ANSWER_BYTES = {CONNACK: 2, PUBACK: 2, SUBACK: 3, PINGRESP: 0}

PING = b"\xc0\x00"
MAX_PACKET_BYTES = 1280


def connect(
    client_id: str, user: str, password: "str | None", keepalive_s: int, will_topic: str
) -> bytes:
    """A clean session, with an empty will (section 3.1)."""
    flags = 0x06 if password is None else 0xC6
    body = _text("MQTT") + struct.pack(">BBH", 4, flags, keepalive_s) + _text(client_id)
    body += _text(will_topic) + _text("{}")
    if password is not None:
        body += _text(user) + _text(password)
    return _packet(0x10, body)


def subscribe(packet_id: int, topic: str) -> bytes:
    return _packet(0x82, struct.pack(">H", packet_id) + _text(topic) + b"\x00")


def publish(packet_id: int, topic: str, payload: bytes) -> bytes:
    """At QoS 1."""
    return _packet(PUBLISH | 0x02, _text(topic) + struct.pack(">H", packet_id) + payload)


def split_publish(first: int, body: bytes) -> "tuple[bytes, bytes]":
    """The topic and the payload."""
    if first & 0x06:
        raise ValueError("a message above the QoS that was asked for")
    if len(body) < 2 or len(body) < 2 + (body[0] << 8 | body[1]):
        raise ValueError("a message shorter than its topic")
    end = 2 + (body[0] << 8 | body[1])
    # A topic must be UTF-8, and UnicodeError is a ValueError (MQTT-1.5.3-1, MQTT-1.5.3-2).
    if "\0" in body[2:end].decode():
        raise ValueError("a topic with a null character")
    return body[2:end], body[end:]


class Reader:
    """Cuts a stream into packets, and never holds more than one and a read's worth of bytes."""

    def __init__(self) -> None:
        self._held = b""
        self._to_skip = 0

    def feed(self, data: bytes) -> None:
        skipped = min(self._to_skip, len(data))
        self._to_skip -= skipped
        self._held += data[skipped:]

    def take(self) -> "tuple[int, bytes] | None":
        """The next whole packet's first byte and body. ValueError if the stream is not MQTT."""
        held, length, start = self._held, 0, 1
        while True:
            if start > 4:
                raise ValueError("a length of over four bytes")
            if start >= len(held):
                return None
            length |= (held[start] & 0x7F) << 7 * (start - 1)
            start += 1
            if held[start - 1] < 0x80:
                break
        end = start + length
        if length > MAX_PACKET_BYTES:
            if held[0] & 0xF0 != PUBLISH:
                raise ValueError("a long packet that is no message")
            self._held, self._to_skip = held[end:], max(0, end - len(held))
            return OVERSIZED, b""
        if end > len(held):
            return None
        self._held = held[end:]
        return held[0], held[start:end]


def _text(text: str) -> bytes:
    data = text.encode()
    return struct.pack(">H", len(data)) + data


def _packet(first: int, body: bytes) -> bytes:
    head, length = [first], len(body)
    while length > 0x7F:
        head.append(length & 0x7F | 0x80)
        length >>= 7
    head.append(length)
    return bytes(head) + body
