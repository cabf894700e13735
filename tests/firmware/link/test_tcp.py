"""MicroPython's own sockets and Mbed TLS, against a server that speaks no TLS."""

import base64
import socket
import subprocess
from pathlib import Path

import baylight_node
from baylight_gateway.nodes.settings import node_settings
from tests.support.installed import new_site

UNDER_MICROPYTHON = """
import asyncio, gc, sys
sys.path.append(sys.argv[1])
from baylight_node.net.tcp import TcpConnection

async def main():
    gc.threshold(1 << 19)
    connection = TcpConnection("127.0.0.1", int(sys.argv[2]), "pi", open(sys.argv[3], "rb").read())
    writing = asyncio.create_task(connection.write(b"hello"))
    await asyncio.sleep(0)
    print(gc.threshold())
    try:
        await writing
    except OSError:
        connection.close()
    print(gc.threshold())
    sys.stdin.read()

asyncio.run(main())
"""


def test_a_handshake_puts_off_collections_and_a_failed_one_frees_its_socket(tmp_path, micropython):
    site, secrets = new_site(tmp_path)
    authority = base64.b64decode(node_settings(site.lots[0], secrets, "A01")["mqtt"]["authority"])
    (tmp_path / "ca.der").write_bytes(authority)
    firmware = Path(baylight_node.__file__).parents[1]
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(20)
        arguments = firmware, str(server.getsockname()[1]), tmp_path / "ca.der"
        command = [micropython, "-c", UNDER_MICROPYTHON, *arguments]
        with (
            subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as node,
            server.accept()[0] as line,
        ):
            line.settimeout(20)
            assert line.recv(4096).startswith(b"\x16\3")
            line.sendall(b"HTTP/")
            while line.recv(4096):  # Until the node, which is still running, hangs up.
                pass
            assert node.communicate()[0].split() == [b"-1", b"524288"]
