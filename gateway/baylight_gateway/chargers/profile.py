"""A charging profile, in the terms that all versions of OCPP share."""

from dataclasses import dataclass
from typing import Literal

from baylight_gateway.chargers.fields import timestamp
from baylight_gateway.chargers.rpc import Payload
from baylight_gateway.site.chargers import ProfileKind, RateUnit

Purpose = Literal["TxProfile", "TxDefaultProfile", "ChargePointMaxProfile"]


@dataclass(frozen=True, slots=True)
class Profile:
    id: int
    connector: int
    purpose: Purpose
    unit: RateUnit
    phases: int | None
    """None for DC, where a charger may refuse any (K01.FR.44)."""
    periods: tuple[tuple[int, float], ...]
    """Seconds from the start, and the rate from then on; negative to discharge."""
    start: float | None
    """On the charger's clock. Without it, the periods count from the start of the session."""
    transaction: str | None = None
    offline_s: int | None = None
    """How long it may outlast the link, where the version can say so."""

    @property
    def kind(self) -> ProfileKind:
        return "Relative" if self.start is None else "Absolute"

    def heading(self) -> Payload:
        # Level 0 is the only one that every charger takes, whatever it advertises.
        return {
            "stackLevel": 0,
            "chargingProfilePurpose": self.purpose,
            "chargingProfileKind": self.kind,
        }

    def schedule(self) -> Payload:
        phases = {} if self.phases is None else {"numberPhases": self.phases}
        periods = [{"startPeriod": at_s, "limit": rate, **phases} for at_s, rate in self.periods]
        start = {} if self.start is None else {"startSchedule": timestamp(self.start)}
        return {**start, "chargingRateUnit": self.unit, "chargingSchedulePeriod": periods}
