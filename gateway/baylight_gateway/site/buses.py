"""RS-485 buses, and the Modbus address of each node on them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Literal, Protocol

from pydantic import Field

from baylight_gateway.site.base import Id, Section
from baylight_gateway.site.meter import Meter
from baylight_gateway.site.spaces import Row, Space

LAST_ADDRESS = 247

Address = Annotated[int, Field(ge=1, le=LAST_ADDRESS)]


class Laid(Protocol):
    """What a bus needs to know of its lot."""

    @property
    def rows(self) -> Sequence[Row]: ...

    @property
    def spaces(self) -> Mapping[str, Space]: ...


class Bus(Section):
    device: str = Field(min_length=1)
    baud: Literal[9600, 19200, 38400, 57600, 115200] = 19200
    parity: Literal["none", "even", "odd"] = "even"
    answer_s: float = Field(0.15, ge=0.02, le=2)
    """How long a node may take to start its answer."""
    rows: dict[Id, Address] = {}
    """The address of each row's first space. The others count up from it."""
    spaces: dict[Id, Address] = {}
    """Single spaces. These come before `rows`."""

    def addresses(self, lot: Laid) -> dict[str, int]:
        """By space."""
        return {
            space: self.rows[row.id] + index
            for row in lot.rows
            if row.id in self.rows
            for index, (space, _, _) in enumerate(row.places())
        } | self.spaces


def check_buses(buses: Sequence[Bus], lot: Laid, meter: Meter | None) -> None:
    bus_of: dict[str, str] = {}
    devices = [meter.device] if meter else []
    for bus in buses:
        if bus.device in devices:
            raise ValueError(f"{bus.device} is used twice; each bus needs a port of its own")
        devices.append(bus.device)
        if problem := next(_problems(bus, lot), None):
            raise ValueError(f"the bus on {bus.device} {problem}")
        for space in bus.addresses(lot):
            if bus_of.setdefault(space, bus.device) != bus.device:
                raise ValueError(f"space {space} is on both {bus_of[space]} and {bus.device}")


def _problems(bus: Bus, lot: Laid) -> Iterator[str]:
    if not bus.rows and not bus.spaces:
        yield f"has no nodes; give it some, as in rows = {{ {lot.rows[0].id} = 1 }}"
    for row in sorted(bus.rows.keys() - {row.id for row in lot.rows}):
        yield f"names row {row}, which this lot does not have"
    space_at: dict[int, str] = {}
    for space, address in bus.addresses(lot).items():
        if space not in lot.spaces:
            yield f"names space {space}, which no row of this lot has"
        if address > LAST_ADDRESS:
            yield f"would give {space} address {address}, and Modbus ends at {LAST_ADDRESS}"
        if space_at.setdefault(address, space) != space:
            yield f"gives address {address} to both {space_at[address]} and {space}"
