"""A running node: the loop and orders go in, lamps and reports come out."""

import asyncio
import os

from baylight_node import lights, records
from baylight_node.board import Board
from baylight_node.counting import SERIAL_MASK, is_newer, next_serial, ticks_between
from baylight_node.detector import make_detector
from baylight_node.space import MAX_LEASE_MS, Space
from baylight_node.update.receiver import Receiver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable
    from typing import Any

    Link = Callable[["Node"], Awaitable[None]]

POLL_MS = 20
FINDING_MS = 30_000
LINK_STUCK_MS = 180_000
"""Longer than all of a link's deadlines and its longest pause together."""
STABLE_S = 60

# Their positions are their numbers in the Modbus registers.
ACTIONS = ("report", "blink", "recalibrate")


class Node:
    def __init__(self, board: Board, settings: "dict[str, Any]", slot: str) -> None:
        self.board = board
        self.settings = settings
        self.space = Space()
        self.detector = make_detector(settings["loop"], board.files.load(records.LOOP) or None)
        self.updates = Receiver(board.files, slot, settings["space"], settings.get("update_key"))
        self.reset_cause = records.reset_cause(board.files, board.reset_cause())
        self.boot = int.from_bytes(os.urandom(4), "big") >> 2
        """Names this run. Orders quote it, so none made for an earlier run is obeyed."""
        self.sequence = self.order = self.command = 0
        self.uptime_s = self.dropped_orders = 0
        self.has_news = asyncio.Event()
        self.link_idle_ms = 0
        """The link zeroes this at each turn of its loop, whether or not anyone answers."""
        self._ticks = board.ticks_ms()
        self._unsensed_ms = self._second_ms = self._finding_ms = self._shown_ms = 0
        self._shown = ""
        self._lamps: tuple[bool, bool, bool] | None = None
        self._told: tuple[object, ...] = ()
        self._link_error: Exception | None = None
        records.restore_order(board.files, self.space)

    async def run(self, link: "Link") -> None:
        """Returns when the board should be reset."""
        linking = asyncio.create_task(self._run_link(link))
        poll_ms = min(POLL_MS, self.detector.debounce_ms // 2)
        try:
            while not self.updates.wants_restart:
                if self._link_error:
                    raise self._link_error
                self.step()
                await self.board.nap(poll_ms)
        finally:
            linking.cancel()
        records.keep_order(self.board.files, self.space)
        self.board.files.replace(records.RESET, b"update")

    def step(self) -> None:
        self._pass_time()
        reading = self.board.read_loop()
        if reading is not None:
            self.space.sense(self.detector.update(reading, self._unsensed_ms))
            self._unsensed_ms = 0
        self._show()
        memory = self.detector.take_memory()
        if memory:
            records.keep(self.board.files, records.LOOP, memory)
        self.updates.work()
        if self.link_idle_ms < LINK_STUCK_MS:
            self.board.feed_watchdog()

    def take_order(self, boot: "Any", number: "Any", mode: "Any", lease_ms: "Any") -> bool:
        """False if it was dropped. A repeat is not, and changes nothing."""
        is_sound = mode in lights.MODES and _is_within(lease_ms, MAX_LEASE_MS)
        if not (is_sound and self._is_current(boot, number, self.order)):
            return self.drop()
        if number != self.order:
            self._pass_time()
            was_closed = self.space.mode == "closed"
            self.order = number
            self.space.hold(mode, lease_ms)
            self._show()
            # Only closing is written down: it is rare, and it has no lease to run out.
            if mode == "closed" and not was_closed:
                records.keep_order(self.board.files, self.space)
            elif was_closed and mode != "closed":
                records.keep(self.board.files, records.ORDER, None)
        return True

    def take_command(self, boot: "Any", number: "Any", action: "Any") -> bool:
        """Likewise. Anyone may ask for a report, since a new gateway knows no numbers yet."""
        if action != "report":
            if not (action in ACTIONS and self._is_current(boot, number, self.command)):
                return self.drop()
            if number != self.command:
                self.command = number
                self._obey(action)
        self.has_news.set()
        return True

    def drop(self) -> bool:
        self.dropped_orders = min(self.dropped_orders + 1, SERIAL_MASK)
        return False

    def _is_current(self, boot: "Any", number: "Any", held: int) -> bool:
        if boot != self.boot or not _is_within(number, SERIAL_MASK):
            return False
        return bool(number == held or is_newer(number, held))

    def _obey(self, action: str) -> None:
        self._pass_time()
        if action == "blink":
            self._finding_ms = FINDING_MS
        else:
            self.detector.recalibrate()
            self.space.sense(self.detector.state)
        self._show()

    def _pass_time(self) -> None:
        """The one place that reads the clock for the lights; all else counts durations."""
        before, self._ticks = self._ticks, self.board.ticks_ms()
        elapsed_ms = ticks_between(before, self._ticks)
        self.space.pass_time(elapsed_ms)
        self.updates.pass_time(elapsed_ms)
        self.link_idle_ms += elapsed_ms
        self._unsensed_ms += elapsed_ms
        self._finding_ms = max(0, self._finding_ms - elapsed_ms)
        self._shown_ms = (self._shown_ms + elapsed_ms) % lights.CYCLE_MS
        self._second_ms += elapsed_ms
        if self._second_ms >= 1000:
            was_stable = self.uptime_s >= STABLE_S
            self.uptime_s += self._second_ms // 1000
            self._second_ms %= 1000
            if self.uptime_s >= STABLE_S and not was_stable:
                records.keep(self.board.files, records.RESET, None)

    def _show(self) -> None:
        space = self.space
        shown = lights.FINDING if self._finding_ms else space.light
        if shown != self._shown:
            self._shown, self._shown_ms = shown, 0
        lamps = lights.lamps(shown, self._shown_ms)
        if lamps != self._lamps:
            self._lamps = lamps
            self.board.set_lamps(*lamps)
        told = (space.presence, space.mode, self.detector.fault, self.order, self.command)
        if told != self._told:
            self._told = told
            self.sequence = next_serial(self.sequence)
            self.has_news.set()

    async def _run_link(self, link: "Link") -> None:
        try:
            await link(self)
        except Exception as error:
            self._link_error = error


def _is_within(value: "Any", most: int) -> bool:
    return type(value) is int and 0 <= value <= most
