"""Unpacking a received image into the spare slot."""

import hashlib
import struct
import sys

from baylight_node.files import Files
from baylight_node.update import slots
from baylight_node.update.codes import DAMAGED, FLASH_FAILED, IMAGE, WRONG_FORMAT, UpdateError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

_MAGIC = b"BLFW\x01"
_PIECE_BYTES = 1024


def install(files: Files, slot: str, size: int, digest: bytes) -> "Iterator[None]":
    """Yields after each small piece of work, so that the lights and the watchdog get their turn.

    Nothing in the image is believed before its digest has matched, and the spare slot is not
    offered to boot.py before every file has been read back.
    """
    hasher = hashlib.sha256()
    for offset in range(0, size, _PIECE_BYTES):
        hasher.update(files.read(IMAGE, offset, _PIECE_BYTES))
        yield
    if hasher.digest() != digest:
        raise UpdateError(DAMAGED)
    head = files.read(IMAGE, 0, 6)
    if head[:5] != _MAGIC or not _can_run(head[5:]):
        raise UpdateError(WRONG_FORMAT)

    slots.settle(files, slot)
    yield from files.removing(slots.spare(slot))
    offset = len(head)
    while offset < size:
        if offset + 5 > size:
            raise UpdateError(WRONG_FORMAT)
        name_bytes, length = struct.unpack(">BI", files.read(IMAGE, offset, 5))
        name = files.read(IMAGE, offset + 5, name_bytes).decode()
        offset += 5 + name_bytes
        if offset + length > size or any(step in ("", ".", "..") for step in name.split("/")):
            raise UpdateError(WRONG_FORMAT)
        yield from _copy(files, offset, length, slots.spare(slot) + "/" + name)
        offset += length
    files.remove(IMAGE)
    slots.try_spare(files, slot)


def _can_run(mpy_version: bytes) -> bool:
    """Files of plain bytecode load on any MicroPython of the same major .mpy version."""
    ours = getattr(sys.implementation, "_mpy", None)
    return len(mpy_version) == 1 and (ours is None or ours & 0xFF == mpy_version[0])


def _copy(files: Files, start: int, length: int, path: str) -> "Iterator[None]":
    for done in range(0, length or 1, _PIECE_BYTES):
        piece = files.read(IMAGE, start + done, min(_PIECE_BYTES, length - done))
        files.append(path, piece)
        if files.read(path, done, _PIECE_BYTES) != piece:
            raise UpdateError(FLASH_FAILED)
        yield
