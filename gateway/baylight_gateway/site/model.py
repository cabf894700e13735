"""A whole site.toml."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from typing import Literal, Self
from zoneinfo import ZoneInfo

from pydantic import Field, field_validator, model_validator

from baylight_gateway.errors import InputError
from baylight_gateway.site.base import Id, Section, SitePath, ZoneName
from baylight_gateway.site.broker import Broker
from baylight_gateway.site.buses import check_buses
from baylight_gateway.site.chargers import Charger, OcppServer
from baylight_gateway.site.charging import Charging
from baylight_gateway.site.controller import Alarms, Controller, History, Reservations
from baylight_gateway.site.gateway import Gateway
from baylight_gateway.site.geography import to_degrees
from baylight_gateway.site.home_assistant import HomeAssistant
from baylight_gateway.site.meter import Meter
from baylight_gateway.site.nodes import Nodes
from baylight_gateway.site.power import Circuit, Supply
from baylight_gateway.site.regulation import Regulation
from baylight_gateway.site.spaces import Row, Space
from baylight_gateway.site.tariff import TariffSection
from baylight_gateway.site.wiring import check_wiring

SITE_VERSION = 1
MAIN_REGION = "main"
MAX_SPACES = 2_000_000


class Lot(Section):
    id: Id
    name: str = Field("", max_length=100)
    lat: float = Field(ge=-85, le=85)
    lon: float = Field(ge=-180, le=180)
    region: Id = MAIN_REGION
    """One controller at a time leads a region's lots, and chooses among them for a driver."""
    rate_per_hour: float = Field(0, ge=0)
    rows: tuple[Row, ...] = Field(min_length=1)
    supply: Supply
    circuits: tuple[Circuit, ...] = ()
    chargers: tuple[Charger, ...] = ()
    meter: Meter | None = None
    gateway: Gateway = Gateway()
    ocpp: OcppServer = OcppServer()
    nodes: Nodes = Nodes()

    @cached_property
    def charger_at(self) -> dict[str, Charger]:
        """By the space that it serves."""
        return {space: charger for charger in self.chargers for space in charger.spaces}

    @cached_property
    def spaces(self) -> dict[str, Space]:
        spaces = {}
        for row in self.rows:
            rate = self.rate_per_hour if row.rate_per_hour is None else row.rate_per_hour
            for space, x_m, y_m in row.places():
                lat, lon = to_degrees((self.lat, self.lon), x_m, y_m)
                charger = self.charger_at.get(space)
                fitted = (charger.id, charger.plug) if charger else (None, None)
                spaces[space] = Space(space, self.id, row, x_m, y_m, lat, lon, rate, *fitted)
        return spaces

    @property
    def node_names(self) -> list[str]:
        return [*self.spaces, *self.nodes.spares]

    @property
    def nodes_broker(self) -> Broker:
        """The lot's broker as its nodes reach it."""
        nodes = self.nodes
        own = {"host": nodes.broker_host, "port": nodes.broker_port, "ca_file": nodes.ca_file}
        return self.gateway.broker.model_copy(update={k: v for k, v in own.items() if v})

    @model_validator(mode="after")
    def _references_hold(self) -> Self:
        _refuse_repeats("circuit", (circuit.id for circuit in self.circuits))
        _refuse_repeats("a charger for space", (s for c in self.chargers for s in c.spaces))
        parents = {circuit.id: circuit.parent for circuit in self.circuits}
        for circuit in self.circuits:
            seen, parent = {circuit.id}, circuit.parent
            while parent is not None:
                if parent not in parents:
                    raise ValueError(f"circuit {parent} is named as a parent, but not defined")
                if parent in seen:
                    raise ValueError(f"circuit {parent} feeds itself through its parents")
                seen.add(parent)
                parent = parents[parent]
        for charger in self.chargers:
            if charger.circuit is not None and charger.circuit not in parents:
                raise ValueError(
                    f"charger {charger.id} is on circuit {charger.circuit}, which is not defined"
                )
            for space in charger.spaces:
                if space not in self.spaces:
                    raise ValueError(
                        f"charger {charger.id} serves space {space}, which no row of this lot has"
                        f" (its spaces are named like {next(iter(self.spaces))})"
                    )
        for space in self.nodes.loop.spaces:
            if space not in self.spaces:
                raise ValueError(f"nodes.loop.spaces names {space}, which no row of this lot has")
        check_wiring(self)
        check_buses(self.nodes.buses, self, self.meter)
        return self


class Site(Section):
    version: Literal[1]
    name: str = Field("Baylight", max_length=100)
    timezone: ZoneName = "UTC"
    currency: str = Field("EUR", pattern=r"^[A-Z]{3}$")
    map_file: SitePath | None = None
    """Roads, for distances and times. Only the controller reads it."""
    controller: Controller = Controller()
    reservations: Reservations = Reservations()
    alarms: Alarms = Alarms()
    history: History = History()
    charging: Charging = Charging()
    tariff: TariffSection = TariffSection()
    regulation: Regulation | None = None
    home_assistant: HomeAssistant | None = None
    lots: tuple[Lot, ...] = Field(min_length=1)

    @cached_property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    @cached_property
    def spaces(self) -> dict[str, Space]:
        return {space.id: space for lot in self.lots for space in lot.spaces.values()}

    @cached_property
    def regions(self) -> dict[str, "Site"]:
        """Each as a site of its own lots."""
        fields = {name: getattr(self, name) for name in type(self).model_fields}
        regions = {}
        for name in dict.fromkeys(lot.region for lot in self.lots):
            lots = tuple(lot for lot in self.lots if lot.region == name)
            others = {lot.id for lot in self.lots if lot.region != name}
            solar = {k: file for k, file in self.charging.solar_files.items() if k not in others}
            own = {
                "lots": lots,
                "charging": self.charging.model_copy(update={"solar_files": solar}),
            }
            regions[name] = Site.model_construct(self.model_fields_set, **fields | own)
        return regions

    @property
    def takes_signal_by_mqtt(self) -> bool:
        return self.regulation is not None and self.regulation.file is None

    def lot(self, lot_id: str | None) -> Lot:
        """The named lot, or with no name, the only one."""
        for lot in self.lots:
            if lot.id == lot_id or (lot_id is None and len(self.lots) == 1):
                return lot
        problem = "has several lots" if lot_id is None else f"has no lot {lot_id}"
        names = ", ".join(lot.id for lot in self.lots)
        raise InputError(f"The site {problem}. Choose one with --lot: {names}.")

    @field_validator("lots", mode="before")
    @classmethod
    def _not_too_many_spaces(cls, lots: object) -> object:
        """Before any lot is read, since a short file can describe more than memory holds."""
        rows = (row for lot in _tables(lots) for row in _tables(lot.get("rows")))
        counts = (str(row.get("count")).strip().removesuffix(".0") for row in rows)
        if sum(int(count) for count in counts if count.isdecimal() and len(count) < 5) > MAX_SPACES:
            raise ValueError(f"they have more than {MAX_SPACES:,} spaces, which is the limit")
        return lots

    @model_validator(mode="after")
    def _ids_are_unique(self) -> Self:
        _refuse_repeats("lot", (lot.id for lot in self.lots))
        rows = [row for lot in self.lots for row in lot.rows]
        _refuse_repeats("space", (place[0] for row in rows for place in row.places()))
        _refuse_repeats("spare or space", (name for lot in self.lots for name in lot.node_names))
        _refuse_repeats("charger", (charger.id for lot in self.lots for charger in lot.chargers))
        return self


def _tables(value: object) -> list[dict[str, object]]:
    items = value if isinstance(value, list | tuple) else ()
    return [item for item in items if isinstance(item, dict)]


def _refuse_repeats(what: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"{what} {name} is defined {count} times; it must be only once")
