"""Answering a gateway's polls on RS-485."""

import asyncio

from baylight_node.link import rtu
from baylight_node.link.registers import Registers
from baylight_node.node import Node


class WiredLink:
    def __init__(self, node: Node) -> None:
        self._node = node

    async def run(self) -> None:
        node, line = self._node, self._node.settings["modbus"]
        bus = node.board.open_bus(line["baud"], line["parity"])
        listener, registers = rtu.Listener(line["address"]), Registers(node)
        # Three and a half characters of 11 bits, and a millisecond for the clock's grain.
        silence_ms = max(2, 38_500 // line["baud"] + 1) + 1
        while True:
            node.link_idle_ms = 0
            data = bus.read()
            if not data and (request := listener.take()):
                answer = rtu.frame(line["address"], registers.answer(request))
                # A write to flash may have outlasted the master's patience. Only an idle line may
                # be taken (Modbus over Serial Line, figure 14).
                data = bus.read()
                if not data:
                    bus.write(answer)
            if data:
                listener.feed(data)
            await asyncio.sleep(silence_ms / 1000)
