"""How the nodes sense their spaces."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from baylight_gateway.site.base import Id, Section


class LoopTuning(Section):
    input: Literal["oscillator", "relay"] = "oscillator"
    debounce_ms: int = Field(1000, ge=50, le=30_000)
    release_ms: int | None = Field(None, ge=50, le=60_000)
    """Twice the debounce, unless given."""
    threshold_percent: float = Field(0.02, ge=0.005, le=2)
    hold_percent: float | None = Field(None, ge=0.002, le=2)
    """Half the threshold, unless given."""
    channel: int | None = Field(None, ge=0, le=3)
    """One that differs from the neighbours', unless given."""
    relay_closed_means: Literal["occupied", "vacant"] = "occupied"


class Loop(LoopTuning):
    spaces: dict[Id, LoopTuning] = {}
    """What differs for single spaces."""

    def of(self, space_id: str) -> dict[str, Any]:
        own = self.spaces.get(space_id, LoopTuning()).model_dump(exclude_unset=True)
        return self.model_dump(exclude={"spaces"}, exclude_none=True) | own

    @model_validator(mode="after")
    def _holds_below_threshold(self) -> Self:
        for space_id in ("", *self.spaces):
            tuning = self.of(space_id)
            if (tuning.get("hold_percent") or 0) >= tuning["threshold_percent"]:
                raise ValueError(
                    f"hold_percent{space_id and ' of '}{space_id} must be less than its"
                    f" threshold_percent, which is {tuning['threshold_percent']}"
                )
        return self
