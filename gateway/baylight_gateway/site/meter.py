"""The Modbus meter that reads the building's load and solar."""

from typing import Literal, Self

from pydantic import Field, model_validator

from baylight_gateway.site.base import Section

Encoding = Literal["int16", "uint16", "int32", "uint32", "int64", "float32", "float64"]


class Register(Section):
    address: int = Field(ge=0, le=65532)
    """As sent on the wire, counting from 0."""
    type: Encoding = "float32"
    scale: float = 1
    """What to multiply by for watts or amps. Import is positive."""


class Registers(Section):
    table: Literal["holding", "input"] = "holding"
    word_order: Literal["big", "little"] = "big"
    power_w: tuple[Register, ...] = Field(min_length=1, max_length=3)
    """The total, or one for each phase."""
    current_a: tuple[Register, ...] = Field((), max_length=3)


class Meter(Section):
    host: str | None = Field(None, min_length=1)
    port: int = Field(502, ge=1, le=65535)
    device: str | None = Field(None, min_length=1)
    """A serial port, for Modbus RTU."""
    baud: int = Field(9600, ge=300, le=1_000_000)
    parity: Literal["none", "even", "odd"] = "none"
    stop_bits: Literal[1, 2] = 1
    unit: int = Field(1, ge=0, le=255)
    measures: Literal["building", "everything"]
    """Whether the chargers' power passes through the meter too. No guess at this is safe."""
    reversed: bool = False
    """The meter shows import as negative."""
    building_max_kw: float = Field(ge=0)
    """The most that the building ever takes, which is assumed while the meter is silent."""
    building_max_a: float | None = Field(None, ge=0)
    """Likewise on any one phase. Without it, `building_max_kw` is spread evenly."""
    stale_s: float = Field(5, gt=0, le=600)
    registers: Registers | None = None
    """Without these, the meter is taken to speak SunSpec."""

    @property
    def address(self) -> str:
        return self.device or f"{self.host}:{self.port}"

    @model_validator(mode="after")
    def _has_one_address(self) -> Self:
        if (self.host is None) == (self.device is None):
            raise ValueError("give either a host, for Modbus TCP, or a device, for Modbus RTU")
        if self.device is not None and self.unit == 0:
            raise ValueError("unit 0 is Modbus RTU's broadcast, which no meter answers")
        return self
