"""What the rest of the server needs from a version of OCPP."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, Protocol

from baylight_gateway.chargers.fields import whole
from baylight_gateway.chargers.profile import Profile, Purpose
from baylight_gateway.chargers.rpc import Call, CallError, Payload
from baylight_gateway.site.chargers import RateUnit

HEARTBEAT_S = 60

Handler = Callable[[Payload], Awaitable[Payload]]
Setting = Literal[
    "measurands",
    "registers",
    "meter_interval",
    "list_enabled",
    "authorize_offline",
    "unknown_cards_offline",
]


@dataclass(frozen=True, slots=True)
class Abilities:
    units: tuple[RateUnit, ...] = ()
    top_stack_level: int | None = None
    cards_a_message: int | None = None

    @classmethod
    def of(cls, units: str, top_stack_level: str, cards_a_message: str) -> "Abilities":
        names = {name.strip().lower() for name in units.split(",")}
        known: dict[RateUnit, set[str]] = {"A": {"a", "current"}, "W": {"w", "power"}}
        taken = tuple(unit for unit, spellings in known.items() if names & spellings)
        return cls(taken, whole(top_stack_level), whole(cards_a_message))


class Inbound(Protocol):
    def handlers(self) -> Mapping[str, Handler]:
        """By action."""


class Calls(Protocol):
    longest_card: int
    has_offline_duration: bool

    def ask_abilities(self) -> list[Call]: ...

    def abilities(self, answers: Sequence[Payload]) -> Abilities: ...

    def configure(self, setting: Setting, value: str) -> list[Call]: ...

    def status(self, answer: Payload) -> str: ...

    def set_profile(self, profile: Profile) -> Call: ...

    def clear_profiles(self, purpose: Purpose, stack_level: int) -> Call: ...

    def list_version(self, answer: Payload) -> int | None: ...

    def send_cards(self, cards: Sequence[str], version: int, first: bool) -> Call: ...

    def ask_states(self, connectors: Sequence[int]) -> list[Call]: ...

    def reserve(self, connector: int, id_tag: str, until: float) -> Call: ...

    def start(self, connector: int, id_tag: str) -> Call: ...

    def stop(self, transaction: str) -> Call: ...


async def acknowledge(payload: Payload) -> Payload:
    return {}


async def unsupported(payload: Payload) -> Payload:
    """OCPP-J 4.3 keeps NotImplemented for an action that is not known at all."""
    raise CallError("NotSupported", "Baylight does not use this message.")


async def unknown_vendor(payload: Payload) -> Payload:
    return {"status": "UnknownVendorId"}
