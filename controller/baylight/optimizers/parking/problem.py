"""The Coordinated Parking Problem, once distances and charging times have become slots."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from operator import itemgetter
from typing import Any

import numpy as np

from baylight.arrays import Flags, Ints
from baylight.optimizers.errors import BadProblem
from baylight.optimizers.fields import build, require_range, require_unique

MOST_SLOTS = 10_000
MOST_VEHICLE_SLOTS = 100_000_000
MOST_FACILITY_SLOTS = 1_000_000


@dataclass(frozen=True, eq=False)
class Options:
    """Every vehicle's options as columns, in the order of the vehicles: a fleet has millions."""

    vehicle: Ints
    facility: Ints
    first_slot: Ints
    end_slot: Ints
    min_slots: Ints
    drive_slots: Ints
    """How long before its stay the vehicle sets off."""
    begun: Flags
    """The vehicle is there already, so an unbroken stay starts in the first slot."""

    def __getitem__(self, which: Any) -> "Options":
        return Options(*(getattr(self, column.name)[which] for column in fields(self)))

    def __len__(self) -> int:
        return len(self.vehicle)

    @property
    def length(self) -> Ints:
        return self.end_slot - self.first_slot

    def windows(self, slots: int) -> Flags:
        every = np.arange(slots)
        return (every >= self.first_slot[:, None]) & (every < self.end_slot[:, None])


@dataclass(frozen=True, eq=False)
class Problem:
    vehicles: tuple[str, ...]
    facilities: tuple[str, ...]
    capacity: Ints
    """A row a facility and a column a slot, as is `demand`."""
    demand: Ints
    options: Options
    contiguous: bool = False

    @property
    def slots(self) -> int:
        return int(self.capacity.shape[1])

    @cached_property
    def starts(self) -> Ints:
        """Vehicle k's options are those from `starts[k]` up to `starts[k + 1]`."""
        return np.searchsorted(self.options.vehicle, np.arange(len(self.vehicles) + 1))

    def present(self, options: Options) -> Ints:
        """How many of these options cover each facility's slots."""
        width, size = self.slots + 1, len(self.facilities) * (self.slots + 1)
        steps = np.bincount(options.facility * width + options.first_slot, minlength=size)
        steps -= np.bincount(options.facility * width + options.end_slot, minlength=size)
        return steps.reshape(-1, width).cumsum(1)[:, :-1]

    @classmethod
    def from_json(cls, value: object) -> "Problem":
        head = build(_Head, value)
        assert isinstance(value, Mapping)
        listed = value.get("vehicles")
        if not isinstance(listed, list):
            raise BadProblem("vehicles must be a list, each with an id and options.")
        require_size(len(listed), len(head.facilities), head.slots)
        numbers = {facility.id: number for number, facility in enumerate(head.facilities)}
        ids, options = _quickly(listed, numbers, head.slots) or _carefully(value, numbers, head)
        require_unique("vehicles", ids)
        capacity, demand = (
            np.array(
                [
                    _by_slot(facility, key, head.slots, f"facilities[{number}]")
                    for number, facility in enumerate(value["facilities"])
                ],
                np.int64,
            ).reshape(-1, head.slots)
            for key in ("capacity", "demand")
        )
        return cls(tuple(ids), tuple(numbers), capacity, demand, options, head.contiguous)


def require_size(vehicles: int, facilities: int, slots: int) -> None:
    if (
        slots > MOST_SLOTS
        or vehicles * slots > MOST_VEHICLE_SLOTS
        or facilities * slots > MOST_FACILITY_SLOTS
    ):
        raise BadProblem(
            f"{vehicles:,} vehicles, {facilities:,} facilities and {slots:,} slots are past the"
            f" limit of {MOST_SLOTS:,} slots, {MOST_VEHICLE_SLOTS:,} vehicle-slots or"
            f" {MOST_FACILITY_SLOTS:,} facility-slots. Use longer slots."
        )


@dataclass(frozen=True)
class _Named:
    id: str


@dataclass(frozen=True)
class _Head:
    slots: int
    facilities: tuple[_Named, ...]
    contiguous: bool = False

    def __post_init__(self) -> None:
        require_range(self, "slots", low=1, high=MOST_SLOTS)
        require_unique("facilities", (facility.id for facility in self.facilities))


@dataclass(frozen=True)
class _Option:
    facility: str
    first_slot: int
    end_slot: int
    min_slots: int
    drive_slots: int = 0
    begun: bool = False

    def __post_init__(self) -> None:
        require_range(self, "first_slot", "min_slots", "drive_slots", low=0)
        require_range(self, "end_slot", low=self.first_slot)


@dataclass(frozen=True)
class _Vehicle:
    id: str
    options: tuple[_Option, ...]


@dataclass(frozen=True)
class _Fleet:
    vehicles: tuple[_Vehicle, ...]


def _quickly(
    listed: list[Any], numbers: dict[str, int], slots: int
) -> tuple[list[str], Options] | None:
    """None unless every option is plain and right. It is 20 times quicker than field by field."""
    try:
        ids = [vehicle["id"] for vehicle in listed]
        lists = [vehicle["options"] for vehicle in listed]
        flat = [option for options in lists for option in options]
        facility = np.array([numbers[option["facility"]] for option in flat], np.int64)
        columns = [list(map(itemgetter(k), flat)) for k in ("first_slot", "end_slot", "min_slots")]
        kinds = [(ids, str), (lists, list), *((column, int) for column in columns)]
        if set(map(len, flat)) - {4} or any(set(map(type, all_)) - {kind} for all_, kind in kinds):
            return None
        first, end, least = np.array(columns, np.int64)
    except (KeyError, TypeError, OverflowError):
        return None
    if np.any((first < 0) | (end < first) | (end > slots) | (least < 0)):
        return None
    vehicle = np.repeat(np.arange(len(ids)), np.array(list(map(len, lists)), np.int64))
    none = np.zeros(len(flat), np.int64)
    return ids, Options(vehicle, facility, first, end, least, none, none > 0)


def _carefully(value: object, numbers: dict[str, int], head: _Head) -> tuple[list[str], Options]:
    vehicles, rows = build(_Fleet, value).vehicles, []
    for k, vehicle in enumerate(vehicles):
        for n, option in enumerate(vehicle.options):
            place = f"vehicles[{k}] ({vehicle.id[:60]!r}).options[{n}]"
            if option.facility not in numbers:
                raise BadProblem(f"{place}: {option.facility[:60]!r} is not among the facilities.")
            if option.end_slot > head.slots:
                raise BadProblem(
                    f"{place}: end_slot must be at most slots, {head.slots}, not {option.end_slot}."
                )
            window = option.first_slot, option.end_slot, option.min_slots
            rows.append((k, numbers[option.facility], *window, option.drive_slots, option.begun))
    a, b, c, d, e, f, begun = np.array(rows, np.int64).reshape(-1, 7).T
    return [vehicle.id for vehicle in vehicles], Options(a, b, c, d, e, f, begun > 0)


def _by_slot(facility: Mapping[str, object], key: str, slots: int, place: str) -> tuple[int, ...]:
    """One number holds for every slot."""
    given = facility.get(key)
    if given is None:
        raise BadProblem(f"{place}: {key} is missing.")
    try:
        counts = build(tuple[int, ...], given if isinstance(given, list) else [given])
    except BadProblem as error:
        cause = str(error) if isinstance(given, list) else str(error).removeprefix("[0]")
        raise BadProblem(f"{place}.{key}{cause}") from None
    if isinstance(given, list) and len(counts) != slots:
        raise BadProblem(f"{place}.{key} has {len(counts)} values, but there are {slots} slots.")
    if min(counts) < 0:
        raise BadProblem(f"{place}.{key} must be at least 0, not {min(counts)}.")
    return counts if isinstance(given, list) else counts * slots
