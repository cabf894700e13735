"""The operator's end: put a question to every vehicle, and repeat it until each has answered.

A round waits for all, so lost, late and doubled messages change how long a run takes, and nothing
in its plan.
"""

import asyncio
import secrets
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from types import TracebackType
from typing import Self, TypeVar

from pydantic import ValidationError

from baylight.distributed.line import Line, Network
from baylight.distributed.messages import Ask, Farewell, Question, Refused, Reply, Response, topic
from baylight.optimizers.errors import MOST_NAMED, Infeasible, named
from baylight_gateway.waiting import wait_at_most

R = TypeVar("R", bound=Response)

_FAREWELL_COPIES = 20
_LONGEST_PAUSE_S = 1.0


@dataclass(frozen=True)
class Traffic:
    """As the operator counts it. `lost` is the part of `sent` that it dropped on purpose."""

    rounds: int
    sent: int
    lost: int
    received: int


class Exchange:
    """A context manager with plain, blocking calls. Leaving it tells the vehicles how it ended."""

    def __init__(self, network: Network) -> None:
        self.vehicles: list[str] = []
        self._network, self._run = network, secrets.token_hex(8)
        self._runner = asyncio.Runner()
        self._line = Line(network, "operator", topic(network.fleet, None, "reply"), self._hear)
        self._round = self._received = self._places = 0
        self._responses: dict[str, Response] = {}
        self._news = asyncio.Event()
        self._delay_s = 0.0

    def __enter__(self) -> Self:
        async def start() -> None:
            self._line.link.start()

        self._runner.run(start())
        return self

    def __exit__(
        self, kind: object, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        failure = None if error is None else "The operator ended without a plan."
        ask = Ask(run=self._run, round=self._round + 1, question=Farewell(failure=failure))
        for name in self.vehicles:
            self._line.send(topic(self._network.fleet, name, "ask"), ask.encode(), _FAREWELL_COPIES)
        self._runner.run(self._line.link.stop())
        self._runner.close()

    @property
    def traffic(self) -> Traffic:
        return Traffic(self._round, self._line.sent, self._line.lost, self._received)

    def gather(self, count: int) -> None:
        """Wait for this many vehicles. They are then in the order of their ids."""
        self._places = count
        whole = self._runner.run(self._wait(count, lambda: None))
        self.vehicles = sorted(self._responses, key=lambda name: (len(name), name))
        if not whole:
            network = self._network
            reached = "" if self._line.link.connected else ", which cannot be reached or refuses us"
            raise Infeasible(
                f"Only {len(self.vehicles):,} of {count:,} vehicles joined the fleet "
                f"{network.fleet!r} on the broker at {network.broker}{reached}."
            )

    def ask(
        self, questions: Sequence[Question], kind: type[R], fits: Callable[[R], bool]
    ) -> list[R]:
        """One question for each vehicle. An answer of another kind, or unfit, is an error."""
        self._round += 1
        self._responses = {}
        asks = dict(zip(self.vehicles, questions, strict=True))

        def send() -> None:
            now = time.monotonic()
            for name, question in asks.items():
                if name not in self._responses:
                    ask = Ask(run=self._run, round=self._round, asked_s=now, question=question)
                    self._line.send(topic(self._network.fleet, name, "ask"), ask.encode())

        send()
        if not self._runner.run(self._wait(len(asks), send)):
            silent = [name for name in asks if name not in self._responses]
            raise Infeasible(
                f"{len(silent):,} of the vehicles, such as {named(silent[:MOST_NAMED])}, "
                f"gave no answer for {self._network.patience_s:g} s. Start again without them."
            )
        answers: list[R] = []
        for name in self.vehicles:
            response = self._responses[name]
            if isinstance(response, Refused):
                raise Infeasible(f"{name!r} reports {response.cause}. Its own output says more.")
            if not isinstance(response, kind) or not fits(response):
                raise Infeasible(f"{name!r} sent a {response.kind} that does not fit the question.")
            answers.append(response)
        return answers

    async def _wait(self, count: int, repeat: Callable[[], None]) -> bool:
        """Repeat only after a silence longer than answers take, or repeats would jam the line."""
        answered, since = 0, time.monotonic()
        while len(self._responses) < count:
            if len(self._responses) > answered:
                answered, since = len(self._responses), time.monotonic()
            waited_s = time.monotonic() - since
            if waited_s > self._network.patience_s:
                return False
            self._news.clear()
            usual_s = min(max(self._delay_s, waited_s / 20), _LONGEST_PAUSE_S)
            if not await wait_at_most(self._news, max(self._network.repeat_s, usual_s)):
                repeat()
        return True

    def _hear(self, heard_on: str, payload: bytes) -> None:
        self._received += 1
        try:
            reply = Reply.model_validate_json(payload)
        except ValidationError:
            return
        # The broker's access rules tie a topic to a vehicle, so the topic has the last word.
        if heard_on != topic(self._network.fleet, reply.vehicle, "reply"):
            return
        if self._round == 0:
            wanted = reply.response.kind == "hello" and len(self._responses) < self._places
        else:
            ours = reply.run == self._run and reply.vehicle in self.vehicles
            wanted = ours and reply.round == self._round
            if ours:
                delay_s = min(max(time.monotonic() - reply.asked_s, 0), _LONGEST_PAUSE_S)
                self._delay_s += (delay_s - self._delay_s) / 8
                self._news.set()
        if wanted and reply.vehicle not in self._responses:
            self._responses[reply.vehicle] = reply.response
            self._news.set()
