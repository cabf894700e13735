"""The energy and the duration of each session."""

from dataclasses import replace

from baylight.inputs.options import ReadOptions
from baylight.inputs.quantities import Quantity, Values, read_quantity, typical
from baylight.inputs.reading import Notes
from baylight.inputs.sessions.columns import SessionColumns
from baylight.inputs.tables.table import Column, Holds, Table
from baylight.inputs.values import units
from baylight.inputs.values.durations import parse_duration_s
from baylight.inputs.values.numbers import parse_number

MOST_LIKELY_KWH = 400


def _energy_unit_by_size(values: list[float]) -> units.Unit:
    return units.WH if typical(values) > MOST_LIKELY_KWH else units.KWH


def _duration_unit_by_size(values: list[float]) -> units.Unit:
    size = typical(values)
    return units.HOURS if size < 20 else units.MINUTES if size < 1200 else units.SECONDS


_ENERGY = Quantity("energy", units.energy_unit, _energy_unit_by_size, ("kWh", "Wh"))
_DURATION = Quantity("duration", units.duration_unit, _duration_unit_by_size, ("h", "min", "s"))


def energies_kwh(
    columns: SessionColumns, table: Table, options: ReadOptions, notes: Notes
) -> Values:
    if columns.meters:
        return _metered_kwh(*columns.meters, table, options, notes)
    assert columns.energy is not None
    values, unit = read_quantity(_ENERGY, columns.energy, table, options, notes)
    usual_kwh = typical([value for value in values if value])
    if usual_kwh > MOST_LIKELY_KWH or 0 < usual_kwh < 0.1:
        notes.warn(
            f"Read as {unit.name}, {columns.energy} gives a typical session {usual_kwh:,g} kWh,"
            " which is unlikely. Check --unit energy=UNIT and --decimal."
        )
    return values


def stated_energies_kwh(column: Column, table: Table, options: ReadOptions, notes: Notes) -> Values:
    stated = replace(_ENERGY, meaning="stated_energy")
    return read_quantity(stated, column, table, options, notes)[0]


def durations_s(column: Column, table: Table, options: ReadOptions, notes: Notes) -> Values:
    if column.holds is Holds.NUMBER:
        return read_quantity(_DURATION, column, table, options, notes)[0]
    notes.columns["duration"] = column.header
    scale = 1 / 60 if column.words.endswith("mm ss") and "h mm" not in column.words else 1
    seconds = map(parse_duration_s, column.cells)
    return [None if value is None else value * scale for value in seconds]


def _metered_kwh(
    start: Column, stop: Column, table: Table, options: ReadOptions, notes: Notes
) -> Values:
    # A meter's reading says nothing of its unit, but the size of its steps does.
    pairs = zip(map(parse_number, start.cells), map(parse_number, stop.cells), strict=True)
    by_size = _energy_unit_by_size([b.value() - a.value() for a, b in pairs if a and b and a != b])
    meter = replace(_ENERGY, guess=lambda _: by_size)
    before, _ = read_quantity(meter, start, table, options, Notes(notes.name))
    after, _ = read_quantity(meter, stop, table, options, notes)
    notes.columns["energy"] = f"{stop.header} - {start.header}"
    return [
        None if first is None or last is None else round(last - first, 6)
        for first, last in zip(before, after, strict=True)
    ]
