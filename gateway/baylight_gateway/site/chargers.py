"""Chargers, and the server that they call."""

from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from baylight_gateway.site.base import Id, Section, SitePath, ZoneName

CARD_PATTERN = r"^[A-Za-z0-9*_=:+|@.-]{1,36}$"

Phase = Literal["L1", "L2", "L3"]
Plug = Literal["type1", "type2", "nacs", "ccs1", "ccs2", "chademo"]
OcppVersion = Literal["1.6", "2.0.1", "2.1"]
RateUnit = Literal["A", "W"]
ProfileKind = Literal["Absolute", "Relative"]
Card = Annotated[str, StringConstraints(pattern=CARD_PATTERN)]
Measurand = Annotated[str, StringConstraints(pattern=r"^[A-Za-z.]{1,60}$")]


class Quirks(Section):
    """What the gateway cannot find out about a charger by itself, or must not try."""

    no_subprotocol: bool = False
    """Take a handshake that names no OCPP version as 1.6."""
    measurands: tuple[Measurand, ...] | None = None
    """What to ask the meter for. An empty list leaves the charger's own choice."""
    rate_unit: RateUnit | None = None
    profile_kind: ProfileKind | None = None
    whole_numbers: bool = False
    zero_default: bool = True
    """False for a model that ends every session while its default is 0 A."""
    timezone: ZoneName | None = None
    """Of timestamps that name no zone, if it is not the site's."""
    energy_scale: float = Field(1, gt=0, le=1e6)
    session_energy: bool = False
    """Its readings count from the start of the session, though its register does not."""


class Charger(Section):
    id: Id
    spaces: tuple[Id, ...] = Field(min_length=1, max_length=8)
    """The space that each connector serves, from connector 1."""
    circuit: Id | None = None
    phases: tuple[Phase, ...] = Field(("L1", "L2", "L3"), min_length=1, max_length=3)
    """The lot's phase on each of the charger's terminals. Two mean line to line."""
    max_a: float = Field(32, ge=6, le=1000)
    """For each connector."""
    safe_a: float | None = Field(None, ge=0)
    """What a car may draw before it has a limit. Without it, 6 A or 0, as the wiring allows."""
    plug: Plug = "type2"
    can_discharge: bool = False
    ocpp_version: OcppVersion | None = None
    """Speak only this one. Otherwise each connection uses the newest that the charger offers."""
    quirks: Quirks = Quirks()

    @property
    def is_dc(self) -> bool:
        return self.plug in ("ccs1", "ccs2", "chademo")

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if len(set(self.phases)) < len(self.phases):
            raise ValueError("phases names one phase twice")
        if self.can_discharge and self.ocpp_version not in (None, "2.1"):
            raise ValueError(f"can_discharge needs OCPP 2.1, not {self.ocpp_version}")
        if self.is_dc and self.quirks.rate_unit == "A":
            raise ValueError(f"a {self.plug} charger is DC, so it can be limited only in watts")
        if self.quirks.no_subprotocol and self.ocpp_version not in (None, "1.6"):
            raise ValueError(f"quirks.no_subprotocol means OCPP 1.6, not {self.ocpp_version}")
        return self


class OcppServer(Section):
    host: str = Field("127.0.0.1", min_length=1)
    port: int = Field(9000, ge=1, le=65535)
    cert_file: SitePath | None = None
    key_file: SitePath | None = None
    allow_no_password: bool = False
    """Let in a charger that has no password in secrets.toml, though `host` is not loopback."""
    cards: tuple[Card, ...] = ()
    cards_file: SitePath | None = None
    accept_any_card: bool = False
    meter_s: float | None = Field(None, ge=0.02, le=900)
    """Between meter values. Without it, five of the gateway's cycles."""
    answer_s: float = Field(5, ge=0.05, le=120)
    """How long a charger has to answer."""
    boot_grace_s: float = Field(5, ge=0, le=120)
    """How long to wait for a boot before speaking to a charger that has just connected."""

    @model_validator(mode="after")
    def _certificate_has_key(self) -> Self:
        if (self.cert_file is None) != (self.key_file is None):
            raise ValueError("TLS needs both cert_file and key_file")
        return self
