"""What main.py calls. Installed boards keep their main.py, so this signature must stay."""

import asyncio

from baylight_node.boards import open_board
from baylight_node.files import Files
from baylight_node.link import serve
from baylight_node.node import Node
from baylight_node.settings import load_settings


def start(slot: str) -> None:
    settings = load_settings(Files(""))
    board = open_board(settings)
    try:
        asyncio.run(Node(board, settings, slot).run(serve))
    finally:
        board.set_lamps(False, False, False)  # Nothing watches the loop now, so no green.
    board.reset()
