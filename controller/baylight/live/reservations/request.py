"""A driver's request for a space."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from baylight_gateway.site.base import Id
from baylight_gateway.site.chargers import Plug
from baylight_gateway.site.spaces import Size

Status = Literal["waiting", "offered", "reserved", "parked", "left", "cancelled", "expired"]
ENDED: tuple[Status, ...] = ("left", "cancelled", "expired")

MAX_STAY_HOURS = 24 * 60

IdTag = Annotated[str, Field(pattern=r"^[ -~]{1,20}$")]


class Point(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    lat: float = Field(ge=-90, le=90)
    lon: float = Field(ge=-180, le=180)


class Wishes(BaseModel):
    """What a driver asks for. The cost J divides by both limits, so neither may be 0."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    max_distance_m: float = Field(2000, ge=1e-3, le=1e9)
    """From the destination if there is one, and otherwise from the car."""
    max_cost: float = Field(1000, ge=1e-3, le=1e12)
    max_travel_s: float | None = Field(None, gt=0)
    cost_weight: float = Field(0.5, ge=0, le=1)
    """1 cares only for the price, and 0 only for the distance."""
    stay_hours: float = Field(2, gt=0, le=MAX_STAY_HOURS)
    auto_accept: bool = False
    destination: Point | None = None
    speed_m_s: float = Field(8, ge=0.1, le=70)
    lot: Id | None = None
    charger: bool | None = None
    """True needs one, false leaves them to others, and unset takes either."""
    plug: Plug | None = None
    accessible: bool = False
    size: Size = "standard"
    need_kwh: float | None = Field(None, ge=0, le=1000)
    leave_at: datetime | None = None
    """With no offset, in the site's zone. Unset, the car leaves `stay_hours` after it parks."""
    may_discharge: bool = False
    """The driver consents to the car's giving power back to the grid."""
    floor_percent: float = Field(50, ge=0, le=100)
    """The state of charge below which it gives none."""
    id_tag: IdTag | None = None
    """The driver's charging card."""
    plate: str | None = Field(None, max_length=20)


@dataclass(slots=True)
class Request:
    id: str
    wishes: Wishes
    position: Point
    created_at: float
    waiting_since: float
    status: Status = "waiting"
    space: str | None = None
    """The space that is reserved, parked in, or was last parked in."""
    offer: str | None = None
    """A space held until the driver answers: a first one, or a better one than `space`."""
    offer_until: float | None = None
    missed_offers: int = 0
    refused: frozenset[str] = frozenset()
    """Resources that the driver turned down."""
    reserved_at: float | None = None
    """When the holding fee began to run."""
    hold_until: float | None = None
    located: bool = False
    """The phone has sent a position since asking."""
    near: bool = False
    displaced: bool = False
    """It lost a space through no fault of its own, and is owed the next that suits."""
    lost_space: str | None = None
    """Its former space, while a car stands there that may yet prove to be the driver's."""
    parked_at: float | None = None
    confirmed: bool = False
    price: float | None = None
    offer_price: float | None = None
    cost: float | None = None
    """The paper's J for the space last reserved, from 0 to 1."""
    wandered: bool = False
    """It was at its goal with no space to go to."""
    reason: str | None = None
    """Why it waits, moved or ended, in words for the driver."""
    ended_at: float | None = None
    token_hash: str | None = None
    client: str | None = None
    revision: int = field(default=0, compare=False)
    """Rises with each change that makes a decision under way stale for this request."""

    @property
    def leave_at(self) -> float | None:
        if self.wishes.leave_at is not None:
            return self.wishes.leave_at.timestamp()
        return None if self.parked_at is None else self.parked_at + self.wishes.stay_hours * 3600

    def can_dispute(self, now: float) -> bool:
        """A car was taken for the driver's, and their hold would still be running."""
        return self.status == "parked" and now <= (self.hold_until or 0)


class Conflict(Exception):
    """What was asked cannot be done as things stand. The text says why."""
