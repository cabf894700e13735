"""From a message's sampled values to one reading, whatever their order, units and labels."""

from dataclasses import dataclass
from typing import Any

from baylight_gateway.chargers.fields import number, tables, text, whole
from baylight_gateway.chargers.rpc import Payload
from baylight_gateway.site.chargers import Charger

IMPORT, EXPORT = "Energy.Active.Import.Register", "Energy.Active.Export.Register"
BEGIN = "Transaction.Begin"
LINES = ("L1", "L2", "L3")

_USED = {IMPORT, EXPORT, "SoC", "Power.Active.Import", "Power.Active.Export"}
_USED |= {"Current.Import", "Current.Export"}
_FACTORS = {"kwh": 1e3, "kw": 1e3}

ByPhase = dict[str, float]
"""The total is under the empty name."""


@dataclass(frozen=True, slots=True)
class Reading:
    stamp: str = ""
    import_wh: float | None = None
    export_wh: float | None = None
    begin_import_wh: float | None = None
    begin_export_wh: float | None = None
    power_kw: float | None = None
    current_a: tuple[float, float, float] | None = None
    soc_percent: float | None = None
    is_average: bool = False
    """Clock-aligned power and current are means over their interval (AlignedDataInterval)."""


def read(meter_values: Any, charger: Charger, kw_per_amp: float) -> Reading:
    live: dict[str, ByPhase] = {}
    begin: dict[str, ByPhase] = {}
    ranks: dict[tuple[bool, str, str], tuple[bool, str, bool]] = {}
    newest, clock_aligned = "", set[bool]()
    for entry in tables(meter_values):
        stamp = text(entry.get("timestamp"), 40)
        for sample in tables(entry.get("sampledValue")):
            measurand = text(sample.get("measurand")) or IMPORT
            location, context = sample.get("location"), sample.get("context")
            value = _in_base_unit(sample)
            if measurand not in _USED or value is None or location == "Upstream":
                continue
            if measurand.startswith(("Power", "Current")):
                clock_aligned.add(context == "Sample.Clock")
            # Some tag current and power L1-N, as if they were voltages.
            phase = text(sample.get("phase"))[:2]
            # Growatt repeats its opening reading after the live one, so position says nothing.
            key = context == BEGIN, measurand, phase
            rank = context == "Transaction.End", stamp, location in (None, "Outlet")
            if key not in ranks or rank >= ranks[key]:
                ranks[key] = rank
                (begin if key[0] else live).setdefault(measurand, {})[phase] = value
                newest = newest if key[0] else max(newest, stamp)

    def energy_wh(samples: dict[str, ByPhase], measurand: str) -> float | None:
        total = _total(samples.get(measurand, {}))
        return None if total is None else total * charger.quirks.energy_scale

    power_w = _total(_net(live, "Power.Active"))
    by_phase_a = _net(live, "Current")
    if charger.is_dc:  # Its current is the battery's, so only its power tells of the wiring.
        by_phase_a = {} if power_w is None else dict.fromkeys(LINES, power_w / 1000 / kw_per_amp)
    soc = (live.get("SoC") or begin.get("SoC") or {}).get("")
    return Reading(
        stamp=newest,
        import_wh=energy_wh(live, IMPORT),
        export_wh=energy_wh(live, EXPORT),
        begin_import_wh=energy_wh(begin, IMPORT),
        begin_export_wh=energy_wh(begin, EXPORT),
        power_kw=None if power_w is None else power_w / 1000,
        current_a=_currents(by_phase_a, charger, power_w is not None),
        soc_percent=soc if soc is not None and 0 <= soc <= 100 else None,
        is_average=clock_aligned == {True},
    )


def _in_base_unit(sample: Payload) -> float | None:
    """Each sample by its own unit: Injet mixes kW with Wh."""
    value = number(sample.get("value"))
    if value is None or sample.get("format") == "SignedData":
        return None
    measure = sample.get("unitOfMeasure")
    if not isinstance(measure, dict):
        return value * _FACTORS.get(text(sample.get("unit")).lower(), 1)
    multiplier = whole(measure.get("multiplier")) or 0
    if abs(multiplier) > 9:
        return None
    return value * 10.0**multiplier * _FACTORS.get(text(measure.get("unit")).lower(), 1)


def _net(samples: dict[str, ByPhase], quantity: str) -> ByPhase:
    taken, given = samples.get(f"{quantity}.Import", {}), samples.get(f"{quantity}.Export")
    if not given:
        return taken
    if ("" in taken) != ("" in given) and taken and quantity != "Current":
        return {"": (_total(taken) or 0) - abs(_total(given) or 0)}
    return {phase: taken.get(phase, 0) - abs(given.get(phase, 0)) for phase in taken | given}


def _total(by_phase: ByPhase) -> float | None:
    """The total if there is one, or else the phases' sum (Vestel EVC04), but never both."""
    if "" in by_phase:
        return by_phase[""]
    lines = [by_phase[line] for line in LINES if line in by_phase]
    return sum(lines) if lines else None


def _currents(
    by_phase: ByPhase, charger: Charger, has_power: bool
) -> tuple[float, float, float] | None:
    if not by_phase:
        return None
    if len(charger.phases) < 3:
        # There is only one current, whatever its label. Injet puts it on N.
        current_a = max(by_phase.values(), key=abs)
        return current_a, current_a if len(charger.phases) == 2 else 0, 0
    if any(line in by_phase for line in LINES):
        return by_phase.get("L1", 0), by_phase.get("L2", 0), by_phase.get("L3", 0)
    if has_power or "" not in by_phase:
        return None
    # One figure for three phases may be their sum or their mean, so assume the worse.
    current_a = max(-charger.max_a, min(by_phase[""], charger.max_a))
    return current_a, current_a, current_a
