"""Run by MicroPython: boot.py and main.py, on a board with stdin for a loop and stdout for lamps.

Its clock wraps a second after the start, and its packet ids after the first few packets.
"""

import gc
import os
import select
import sys
import time

RESET = 75


class Machine:
    WDT = dict

    def reset():
        sys.exit(RESET)


def is_readable(poller):
    return bool(poller.poll(0))


def watching(stream):
    poller = select.poll()
    poller.register(stream, select.POLLIN)
    return poller


class PtyBus:
    def __init__(self, path, baud):
        self._baud = baud
        self._pty = open(path, "r+b")  # noqa: SIM115
        self._poller = watching(self._pty)

    def read(self):
        data = bytearray()
        while is_readable(self._poller):
            data.extend(self._pty.read(1))
        return bytes(data)

    def write(self, frame):
        self._pty.write(frame)
        time.sleep(11 * len(frame) / self._baud)  # As a board does, until the last bit is out.


def hasten_packet_ids():
    from baylight_node.link.mqtt import Client

    begin = Client.__init__

    def begin_late(client, *arguments):
        begin(client, *arguments)
        client.packet_id = 0xFFFF - 3

    Client.__init__ = begin_late


class Boards:
    def open_board(settings):
        # Only now has boot.py chosen the slot to import from.
        from baylight_node.board import Board

        class PipedBoard(Board):
            reading, started_ms, stdin = None, time.ticks_ms(), watching(sys.stdin)

            def read_loop(self):
                while is_readable(self.stdin):
                    line = sys.stdin.readline().strip()
                    if line == "heap":
                        gc.collect()
                        print("heap", gc.mem_alloc())
                    else:
                        self.reading = int(line) if line else sys.exit()
                return self.reading

            def set_lamps(self, red, yellow, green):
                print("lamps", "r" * red + "y" * yellow + "g" * green or ".", time.time_ns())

            def ticks_ms(self):
                return (time.ticks_ms() - self.started_ms - 1000) % 2**30

            def feed_watchdog(self):
                pass

            def reset(self):
                Machine.reset()

            def open_bus(self, baud, parity):
                return PtyBus(os.getenv("BUS"), baud)

        if "mqtt" in settings:
            hasten_packet_ids()
        return PipedBoard()


sys.modules["machine"], sys.modules["baylight_node.boards"] = Machine, Boards
for name in ("boot.py", "main.py"):
    execfile(name, {})  # noqa: F821
