"""TCP and TLS on MicroPython's sockets.

`asyncio.open_connection` would leave its socket open when a deadline cancels it, and a board
has only a handful.
"""

import asyncio
import errno
import gc
import socket

from baylight_node.net.connection import Connection

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_IPPROTO_TCP = 6


class TcpConnection(Connection):
    """Connecting, and the TLS handshake, go on in the first `write`."""

    def __init__(self, address: str, port: int, name: str, authority: "bytes | None") -> None:
        """`name` is what the broker's certificate must say."""
        found: Any = socket.getaddrinfo(address, port, 0, socket.SOCK_STREAM)[0]
        self._socket: Any = socket.socket(found[0], socket.SOCK_STREAM)
        self._owes_handshake = bool(authority)
        try:
            self._socket.setblocking(False)
            self._send_promptly()
            try:
                self._socket.connect(found[-1])
            except OSError as error:
                if error.errno != errno.EINPROGRESS:
                    raise
            self._outer: Any = self._secure(name, authority) if authority else self._socket
        except BaseException:
            self._socket.close()
            raise
        stream: Any = asyncio.StreamReader
        self._stream = stream(self._outer)

    async def read(self, most: int) -> bytes:
        data: bytes = await self._stream.read(most)
        return data

    async def write(self, data: bytes) -> None:
        # Not `Stream.write`, which tries at once: a socket that is still connecting refuses.
        self._stream.out_buf = data
        collect_after_bytes: Any = gc.threshold()
        if self._owes_handshake:
            # On a Pico, Mbed TLS takes megabytes from this heap, a few bytes at a time, and gives
            # them back (py/malloc.c). Collecting as often as main.py asks would add seconds.
            gc.threshold(-1)
        try:
            await self._stream.drain()
        finally:
            self._owes_handshake = False
            gc.threshold(collect_after_bytes)

    def close(self) -> None:
        self._outer.close()
        # After a failed handshake, TLS forgets the socket under it (extmod/modtls_mbedtls.c).
        self._socket.close()

    def _send_promptly(self) -> None:
        try:
            self._socket.setsockopt(_IPPROTO_TCP, getattr(socket, "TCP_NODELAY", 1), 1)
        except OSError:
            pass

    def _secure(self, name: str, authority: bytes) -> "Any":
        import ssl

        context: Any = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        context.verify_mode = ssl.CERT_REQUIRED
        context.load_verify_locations(cadata=authority)
        return context.wrap_socket(
            self._socket, server_hostname=name, do_handshake_on_connect=False
        )
