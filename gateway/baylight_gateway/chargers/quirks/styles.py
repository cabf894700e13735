"""The ways to word a limit, in the order in which to try them on a charger."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from baylight_gateway.chargers.profile import Purpose
from baylight_gateway.site.chargers import Charger, ProfileKind, RateUnit
from baylight_gateway.site.wiring import MIN_A


@dataclass(frozen=True, slots=True)
class Style:
    purpose: Purpose
    kind: ProfileKind
    unit: RateUnit
    whole_station: bool = False
    """Sent to connector 0."""
    offline_duration: bool = True
    """With 2.1's maxOfflineDuration, which a charger need not support."""


def default_styles(charger: Charger, units: Sequence[RateUnit]) -> list[Style]:
    """For the safe default. `units` are those that the charger says it takes, if it says."""
    # A DC charger's amps are at the battery's voltage, and say nothing of what the wiring carries.
    only: RateUnit | None = "W" if charger.is_dc else charger.quirks.rate_unit
    units = [only] if only else units or ["A", "W"]
    styles = [
        Style("TxDefaultProfile", kind, unit, whole_station)
        for whole_station in (False, True)
        for kind in _kinds(charger)
        for unit in units
    ]
    # A station's maximum is shared among its connectors as it pleases, and is never Relative.
    if len(charger.spaces) == 1:
        styles += [Style("ChargePointMaxProfile", "Absolute", unit, True) for unit in units]
    return styles


def limit_styles(charger: Charger, default: Style, has_offline_duration: bool) -> list[Style]:
    """For a session's limit, on a charger that took its safe default in the given style."""
    if default.purpose == "ChargePointMaxProfile":
        return [default]  # It would cap any other profile.
    kinds = sorted(_kinds(charger), key=lambda kind: kind != default.kind)
    styles = [Style("TxProfile", kind, default.unit) for kind in kinds]
    if has_offline_duration:
        styles += [replace(style, offline_duration=False) for style in styles]
    # A Relative default would start its lease anew for every car.
    if default.kind == "Absolute" and (len(charger.spaces) == 1 or not default.whole_station):
        styles.append(default)
    return styles


def sendable_a(current_a: float, charger: Charger) -> float:
    """Rounded towards zero, to the 0.1 that schemas allow or to whole amps."""
    steps = 1 if charger.quirks.whole_numbers else 10
    size_a = math.floor(min(abs(current_a), charger.max_a) * steps + 1e-6) / steps
    if current_a < 0:
        return -size_a or 0
    return size_a if size_a >= MIN_A else 0


def rate(current_a: float, unit: RateUnit, kw_per_amp: float) -> float:
    """Amps are for each phase, and watts for all together."""
    if unit == "W":
        # Up to the next watt, lest 6 A come back as 5.999 A, which is a pause.
        watts = math.ceil(abs(current_a) * kw_per_amp * 1000 - 1e-6)
        return watts if current_a >= 0 else -watts
    return int(current_a) if current_a == int(current_a) else current_a


def _kinds(charger: Charger) -> list[ProfileKind]:
    kind = charger.quirks.profile_kind
    return [kind] if kind else ["Absolute", "Relative"]
