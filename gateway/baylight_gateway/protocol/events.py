"""What happened in a lot. Each event stays on the gateway's disk until it is acknowledged."""

from typing import Annotated, Literal

from pydantic import Field

from baylight_gateway.protocol.base import Amount, Count, Key, Light, Message, Moment, Presence


class SpaceChanged(Message):
    """A space's presence or light changed. A gateway also sends one for each space on starting."""

    kind: Literal["space"] = "space"
    at: Moment
    space: Key
    presence: Presence
    light: Light | None = None
    entered_on: Light | None = None
    """The light that the car standing there drove in on, if the node saw it arrive."""


class SessionStarted(Message):
    kind: Literal["session_started"] = "session_started"
    at: Moment
    session: Key
    """Made by the gateway, and never used twice."""
    space: Key
    charger: Key
    id_tag: str | None = None


class SessionMetered(Message):
    """Totals since the session began, so that a later event makes an earlier one needless."""

    kind: Literal["session_metered"] = "session_metered"
    at: Moment
    session: Key
    energy_wh: Amount
    exported_wh: Amount = 0
    soc_percent: Amount | None = None
    leave_at: Moment | None = None
    """When the car says that it will leave."""
    wanted_wh: Amount | None = None
    """What the car says that it wants over the whole session."""


class SessionEnded(Message):
    kind: Literal["session_ended"] = "session_ended"
    at: Moment
    session: Key
    energy_wh: Amount
    exported_wh: Amount = 0
    reason: str | None = None


class Alarm(Message):
    """Something for the operator to look at."""

    kind: Literal["alarm"] = "alarm"
    at: Moment
    code: str
    subject: str
    """The space, charger, circuit or lot concerned."""
    text: str


Event = Annotated[
    SpaceChanged | SessionStarted | SessionMetered | SessionEnded | Alarm,
    Field(discriminator="kind"),
]


class Numbered(Message):
    sequence: Count
    event: Event


class EventBatch(Message):
    """Events in rising order. Numbers may have gaps, where the outbox dropped superseded ones."""

    epoch: Key
    """Names the outbox. A new one counts from 1 again."""
    after: Count
    """Every event still owed with a number above this, up to the batch's last, is in the batch.
    A controller that has not got this far ignores the batch, unless `oldest` is set."""
    oldest: bool = False
    """The batch starts with the oldest event that the gateway still has."""
    asking: bool = False
    """The gateway has had no answer since it connected, so it may have missed orders."""
    events: tuple[Numbered, ...]


class Ack(Message):
    """The controller has committed every event up to `sequence`."""

    epoch: Key
    sequence: Count
    missed: Count | None = None
    """It lacks events up to this number, which the gateway no longer has, as after a restore."""
