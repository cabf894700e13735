"""Finding a host's IPv4 address, by DNS or, for a name in .local, by multicast DNS.

A board's `getaddrinfo` stops everything until it has an answer (extmod/modlwip.c). With the
gateway off that is about 7 s for each server (lwIP's dns.c), and the watchdog allows 8.
"""

import asyncio
import os
import socket
import struct

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

DNS_PORT = 53
MULTICAST = ("224.0.0.251", 5353)
"""Asked from another port, its responders answer us directly (RFC 6762, section 6.7)."""

_LOOKS, _LOOK_EVERY_S, _LOOKS_PER_QUESTION = 100, 0.02, 25
_HEAD_BYTES = 12
_RECURSIVE = 0x0100
_TYPE_A = _CLASS_IN = 1


async def look_up(name: str, dns_server: str) -> str:
    """OSError after two seconds without an answer."""
    labels = name.rstrip(".").lower().encode().split(b".")
    is_local = labels[-1] == b"local"
    query = os.urandom(2) + struct.pack(">5H", 0 if is_local else _RECURSIVE, 1, 0, 0, 0)
    query += b"".join(bytes([len(label)]) + label for label in labels)
    query += struct.pack(">BHH", 0, _TYPE_A, _CLASS_IN)
    host, port = MULTICAST if is_local else (dns_server, DNS_PORT)
    server = socket.getaddrinfo(host, port)[0][-1]
    asking: Any = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        asking.setblocking(False)
        for look in range(_LOOKS):
            if look % _LOOKS_PER_QUESTION == 0:
                asking.sendto(query, server)
            await asyncio.sleep(_LOOK_EVERY_S)
            try:
                answer = asking.recv(512)
                if answer[:2] == query[:2] and (address := _address_in(answer)):
                    return address
            except (OSError, IndexError):
                pass  # Nothing yet, or an answer that is cut short.
    finally:
        asking.close()
    raise OSError("Cannot find the address of " + name)


def _address_in(answer: bytes) -> "str | None":
    """The first one, which may follow the name's aliases."""
    at = _HEAD_BYTES
    for _question in range(_number_at(answer, 4)):
        at = _after_name(answer, at) + 4
    for _record in range(_number_at(answer, 6)):
        at = _after_name(answer, at)
        kind, length, data_at = _number_at(answer, at), _number_at(answer, at + 8), at + 10
        if kind == _TYPE_A and length == 4:
            return ".".join(str(answer[data_at + place]) for place in range(4))
        at = data_at + length
    return None


def _after_name(answer: bytes, at: int) -> int:
    """A name ends in a zero, or in two bytes that point to the rest of it."""
    while 0 < answer[at] < 0xC0:
        at += 1 + answer[at]
    return at + (2 if answer[at] else 1)


def _number_at(answer: bytes, at: int) -> int:
    return answer[at] << 8 | answer[at + 1]
