"""Rows of spaces, and where they lie."""

import math
from dataclasses import dataclass, field
from typing import Literal

from pydantic import Field

from baylight_gateway.site.base import Id, Section

Size = Literal["small", "standard", "large"]


class Row(Section):
    """Spaces side by side, named by the row's id and a number: A01, A02 and so on."""

    id: Id = Field(max_length=24)
    count: int = Field(ge=1, le=1000)
    first: int = Field(1, ge=0, le=9999)
    x_m: float = Field(0, ge=-5000, le=5000)
    """The middle of the first space, east of the lot's position."""
    y_m: float = Field(0, ge=-5000, le=5000)
    """Likewise, north."""
    direction_deg: float = 90
    """The compass bearing along which the row runs."""
    width_m: float = Field(2.5, gt=0, le=50)
    size: Size = "standard"
    accessible: bool = False
    grouped: bool = False
    """Allocate the row's like spaces as one resource."""
    rate_per_hour: float | None = Field(None, ge=0)
    """In place of the lot's."""

    def places(self) -> list[tuple[str, float, float]]:
        """Each space's id and position."""
        bearing = math.radians(self.direction_deg)
        east_m, north_m = self.width_m * math.sin(bearing), self.width_m * math.cos(bearing)
        return [
            (
                f"{self.id}{self.first + index:02d}",
                round(self.x_m + index * east_m, 3),
                round(self.y_m + index * north_m, 3),
            )
            for index in range(self.count)
        ]


@dataclass(frozen=True, slots=True)
class Space:
    id: str
    lot: str
    row: Row = field(hash=False)  # A model is slow to hash.
    x_m: float
    y_m: float
    lat: float
    lon: float
    rate_per_hour: float
    charger: str | None
    plug: str | None
