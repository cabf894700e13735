"""A vehicle as an MQTT client: it joins, answers each round, and leaves with a plan it checked."""

import asyncio
import time
from collections.abc import Sequence

from pydantic import ValidationError

from baylight.distributed import messages
from baylight.distributed.answers import OwnData
from baylight.distributed.line import Line, Network
from baylight.distributed.messages import Ask, Dispatched, Farewell, Parked, Refused, Reply, topic
from baylight.optimizers.errors import BadProblem, BrokenPlan, Infeasible
from baylight_gateway.waiting import wait_at_most

# Each client takes three file descriptors, and the MQTT library watches only the first 1,024.
MOST_IN_ONE_PROCESS = 250

_HELLO_S = 0.2
_IDLE_S = 2.0
_MOST_COPIES = 4
# Repeats that come this soon after an answer had queued up while it was worked out.
_BURST_S = 0.01
# With its plan in hand, a vehicle stays this long for a repeat, in case its acceptance was lost.
_LINGER_S = 15.0

Outcome = Dispatched | Parked | BadProblem | Infeasible


def take_part(fleet: Sequence[OwnData], network: Network) -> dict[str, Outcome]:
    """Run each vehicle as a client of its own, until each has a plan or knows why not."""

    async def everyone() -> list[Outcome]:
        return await asyncio.gather(*(_Client(own, network).run() for own in fleet))

    return dict(zip((own.id for own in fleet), asyncio.run(everyone()), strict=True))


class _Client:
    def __init__(self, own: OwnData, network: Network) -> None:
        self._own, self._network = own, network
        self._line = Line(network, own.id, topic(network.fleet, own.id, "ask"), self._hear)
        self._reply_to = topic(network.fleet, own.id, "reply")
        self._run, self._round, self._copies = "", 0, 1
        self._response: messages.Response = messages.Hello()
        self._outcome: Outcome | None = None
        self._heard = self._answered = time.monotonic()
        self._ended = asyncio.Event()

    async def run(self) -> Outcome:
        network = self._network
        hello = Reply(vehicle=self._own.id, response=messages.Hello()).encode()
        self._line.link.start()
        try:
            while not self._ended.is_set():
                silence_s = time.monotonic() - self._heard
                if silence_s > (network.patience_s if self._outcome is None else _LINGER_S):
                    break
                # After a silence the operator may be a new one, which has yet to hear of us.
                if self._outcome is None and (not self._run or silence_s > _IDLE_S):
                    self._line.send(self._reply_to, hello)
                await wait_at_most(self._ended, _HELLO_S)
        finally:
            await self._line.link.stop()
        return self._outcome or Infeasible(
            f"No word came for {network.patience_s:g} s from an operator of the fleet "
            f"{network.fleet!r} on the broker at {network.broker}."
        )

    def _hear(self, _topic: str, payload: bytes) -> None:
        try:
            ask = Ask.model_validate_json(payload)
        except ValidationError:
            return
        if self._ended.is_set() or (ask.run == self._run and ask.round < self._round):
            return
        self._heard = time.monotonic()
        if isinstance(ask.question, Farewell):
            if ask.question.failure and not isinstance(self._outcome, Exception):
                self._outcome = Infeasible(ask.question.failure)
            self._ended.set()
            return
        if (ask.run, ask.round) == (self._run, self._round):
            if self._heard - self._answered < _BURST_S:
                return
            self._copies = min(2 * self._copies, _MOST_COPIES)  # The last answer was lost.
        else:
            self._run, self._round, self._copies = ask.run, ask.round, 1
            self._response = self._respond(ask.question)
        echo = ask.model_dump(exclude={"question"})
        reply = Reply(vehicle=self._own.id, response=self._response, **echo)
        self._line.send(self._reply_to, reply.encode(), self._copies)
        self._answered = time.monotonic()

    def _respond(self, question: messages.Question) -> messages.Response:
        try:
            response = self._own.answer(question)
        except BadProblem as error:
            self._outcome = error
            return Refused(cause="bad data")
        except Infeasible as error:
            self._outcome = error
            return Refused(cause="no feasible plan")
        except BrokenPlan as error:
            self._outcome = Infeasible(f"The operator's plan breaks a rule. {error}")
            return Refused(cause="a plan that breaks its rules")
        self._outcome = question if isinstance(question, Dispatched | Parked) else None
        return response
