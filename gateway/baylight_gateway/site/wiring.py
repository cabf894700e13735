"""A lot's limits, as linear bounds on the current of each space."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

from baylight_gateway.site.chargers import Charger, Phase
from baylight_gateway.site.meter import Meter
from baylight_gateway.site.power import Circuit, Supply

MIN_A = 6.0
"""IEC 61851 and SAE J1772 have no way to offer a car less, other than nothing."""
SUPPLY = "(supply)"
"""The connection's name among the circuits. No circuit's id has brackets."""
EPSILON = 1e-6

Loads = tuple[tuple[int, float], ...]
"""Pairs of an index into `Wiring.bounds`, and what one amp at the car puts on that bound."""


class Wired(Protocol):
    """The electrical side of a lot."""

    @property
    def supply(self) -> Supply: ...

    @property
    def circuits(self) -> Sequence[Circuit]: ...

    @property
    def chargers(self) -> Sequence[Charger]: ...

    @property
    def meter(self) -> Meter | None: ...

    @property
    def charger_at(self) -> dict[str, Charger]: ...


@dataclass(frozen=True, slots=True)
class Bound:
    """Amps on one phase of a circuit or, with no phase, the supply's kW.

    Charging cars together stay within `limit`, and discharging ones within `export_limit`.
    Neither makes room for the other, since any car may be unplugged at any moment.
    """

    circuit: str
    phase: Phase | None
    limit: float
    export_limit: float

    def describe(self, load: float) -> str:
        if self.phase is None:
            return f"{load:.1f} kW on the supply, whose limit is {self.limit:g} kW"
        name = "the supply" if self.circuit == SUPPLY else f"circuit {self.circuit}"
        return f"{load:.1f} A on {self.phase} of {name}, whose limit is {self.limit:g} A"


class Wiring:
    def __init__(self, lot: Wired) -> None:
        self.supply = supply = lot.supply
        self.chargers = lot.charger_at
        self.spaces = tuple(self.chargers)
        breakers = {} if supply.max_a is None else {SUPPLY: supply.max_a}
        breakers |= {circuit.id: circuit.max_a for circuit in lot.circuits}
        self.bounds = (
            Bound(SUPPLY, None, supply.limit_kw, supply.export_limit_kw),
            *(
                Bound(circuit, phase, max_a, max_a)
                for circuit, max_a in breakers.items()
                for phase in supply.phases
            ),
        )
        self._index = {(bound.circuit, bound.phase): i for i, bound in enumerate(self.bounds)}
        self._parents = {circuit.id: circuit.parent for circuit in lot.circuits}
        self._loads = {
            (space, phases): self._trace(charger, phases)
            for space, charger in self.chargers.items()
            for phases in (1, 2, 3)
        }
        self.worst_building = [0.0] * len(self.bounds)
        """The building's load on each bound when it cannot be read."""
        if lot.meter is not None:
            worst_a = lot.meter.building_max_a
            currents_a = None if worst_a is None else (worst_a,) * 3
            self.worst_building = self.building(lot.meter.building_max_kw, currents_a)

    def loads(self, space: str, car_phases: int = 3) -> Loads:
        """For a car that draws on the first so many of its charger's terminals."""
        return self._loads[space, car_phases]

    def kw_per_amp(self, space: str, car_phases: int = 3) -> float:
        return self._loads[space, car_phases][0][1]

    def max_a(self, space: str) -> float:
        return self.chargers[space].max_a

    def building(self, power_kw: float, currents_a: Sequence[float] | None = None) -> list[float]:
        """A building's load on each bound. Without its currents, it is taken as balanced."""
        phases = self.supply.phases
        balanced_a = power_kw * 1000 / self.supply.voltage / len(phases)
        loads = [power_kw] + [0.0] * (len(self.bounds) - 1)
        for number, phase in enumerate(phases):
            if (index := self._index.get((SUPPLY, phase))) is not None:
                loads[index] = balanced_a if currents_a is None else currents_a[number]
        return loads

    def total(self, currents_a: dict[str, float]) -> list[float]:
        """The load on each bound, were each of these spaces to draw so much on every phase."""
        totals = [0.0] * len(self.bounds)
        for space, current_a in currents_a.items():
            for index, load in self.loads(space):
                totals[index] += load * current_a
        return totals

    @cached_property
    def terminals(self) -> dict[str, list[tuple[int, int]]]:
        """By space, each bound in amps that it is behind, and which terminal carries its phase."""
        return {
            space: [
                (index, charger.phases.index(self.bounds[index].phase))
                for index, _ in self.loads(space)[1:]
            ]
            for space, charger in self.chargers.items()
        }

    @cached_property
    def safe_room(self) -> list[float]:
        """What each bound leaves for cars when nobody is watching the building."""
        pairs = zip(self.bounds, self.worst_building, strict=True)
        return [max(0.0, bound.limit - building) for bound, building in pairs]

    @cached_property
    def safe_a(self) -> dict[str, float]:
        """By space, what a car may draw before the gateway has given it a limit.

        A car can arrive at any moment, so this much is always held free. Where a bound can be
        reached, the defaults that we choose take no more than the supply's `safe_share` of it.
        """
        safe_a = {space: charger.safe_a or 0.0 for space, charger in self.chargers.items()}
        held = self.total(safe_a)
        most = self.total({space: self.max_a(space) for space in self.spaces})
        unset = [space for space in self.spaces if self.chargers[space].safe_a is None]
        for space in sorted(unset, key=self._accepts_zero):
            share = self.supply.safe_share if self._accepts_zero(space) else 1
            loads = self.loads(space)
            if all(
                held[i] + load * MIN_A <= self.safe_room[i] * share + EPSILON
                for i, load in loads
                if most[i] > self.safe_room[i]
            ):
                safe_a[space] = MIN_A
                for index, load in loads:
                    held[index] += load * MIN_A
        return safe_a

    def _accepts_zero(self, space: str) -> bool:
        return self.chargers[space].quirks.zero_default

    def _trace(self, charger: Charger, car_phases: int) -> Loads:
        # A line-to-line car counts in full on both its lines. Its current is out of step with
        # its neighbours', so the true sum is up to 13 % less, but never more.
        phases = charger.phases if len(charger.phases) == 2 else charger.phases[:car_phases]
        circuits, circuit = [SUPPLY], charger.circuit
        while circuit is not None:
            circuits.append(circuit)
            circuit = self._parents[circuit]
        places = [(circuit, phase) for circuit in circuits for phase in phases]
        return (
            (0, self.supply.kw_per_amp(charger, car_phases)),
            *((self._index[place], 1.0) for place in places if place in self._index),
        )


def check_wiring(lot: Wired) -> None:
    """Raise ValueError if the lot cannot be wired, or made safe, as it is described."""
    supply = lot.supply
    for charger in lot.chargers:
        if not set(charger.phases) <= set(supply.phases):
            raise ValueError(
                f"charger {charger.id} is on {', '.join(charger.phases)}, but a {supply.system}"
                f" supply has only {', '.join(supply.phases)}. Set the charger's phases"
            )
        if charger.safe_a and not MIN_A <= charger.safe_a <= charger.max_a:
            raise ValueError(
                f"charger {charger.id} has safe_a = {charger.safe_a:g}; it should be 0, or from"
                f" {MIN_A:g} to its max_a of {charger.max_a:g}"
            )
    if lot.meter is not None and (registers := lot.meter.registers) is not None:
        count = len(supply.phases)
        if len(registers.power_w) not in (1, count):
            raise ValueError(
                f"the meter's power_w should list the total, or each of the {count} phases"
            )
        if supply.max_a is not None and len(registers.current_a) != count:
            raise ValueError(
                f"the supply has a max_a, so the meter's current_a should list {count} registers,"
                " one for each phase"
            )
    wiring = Wiring(lot)
    held = wiring.total({space: charger.safe_a or 0 for space, charger in wiring.chargers.items()})
    for index, bound in enumerate(wiring.bounds):
        if held[index] > wiring.safe_room[index] + EPSILON:
            load = held[index] + wiring.worst_building[index]
            beside = ", with the building at its most," if wiring.worst_building[index] else ""
            raise ValueError(
                f"the chargers' safe_a together{beside} put {bound.describe(load)}. Lower some"
            )
