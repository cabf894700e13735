"""Sessions from a log."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from functools import cached_property
from pathlib import Path

from baylight.inputs.document import Document
from baylight.inputs.options import ReadOptions
from baylight.inputs.quantities import Values
from baylight.inputs.reading import Notes, Unusable
from baylight.inputs.sessions import amounts
from baylight.inputs.sessions.columns import SessionColumns, find_columns, unread_times
from baylight.inputs.sessions.model import Session, SessionLog
from baylight.inputs.sessions.oddities import warn_of_oddities
from baylight.inputs.tables.table import Column, Table
from baylight.inputs.times.field import TimeField
from baylight.inputs.times.timeline import Timeline
from baylight.inputs.values.cells import Cell, quoted, yes_or_no
from baylight.inputs.zones import with_fixed_offset
from baylight_gateway.errors import InputError

LONGEST_STAY = timedelta(days=366)

_WHAT = {"arrive": "the arrival", "depart": "the departure", "energy": "the energy"}


def read_sessions(path: Path, options: ReadOptions | None = None) -> SessionLog:
    return sessions_in(Document(path, options))


def sessions_in(document: Document) -> SessionLog:
    options = document.options
    table, notes = document.table(lambda table: not find_columns(table, options).missing)
    columns = find_columns(table, options)
    if columns.missing:
        raise InputError(
            f"{table.name} cannot be read as charging sessions: no column seems to hold"
            f" {' or '.join(_WHAT[meaning] for meaning in columns.missing)}."
            f"{unread_times(table)} {table.listing()}\n"
            f"Name it with {' '.join(f'--column {m}=HEADER' for m in columns.missing)}."
        )
    rows = _Rows(table, columns, options, notes)
    sessions: dict[str, Session] = {}
    skipped_kwh = 0.0
    for row, place in enumerate(table.places):
        try:
            sessions[place] = rows.session(row)
        except Unusable as fault:
            notes.skip(place, *fault.args)
            skipped_kwh += max(rows.energies_kwh[row] or 0, 0)
    warn_of_oddities(sessions, notes)
    in_order = tuple(sorted(sessions.values(), key=lambda session: session.arrive))
    return SessionLog(in_order, rows.zone, notes.close(len(in_order)), skipped_kwh)


class _Rows:
    def __init__(
        self, table: Table, columns: SessionColumns, options: ReadOptions, notes: Notes
    ) -> None:
        self.table, self.columns, self.options, self.notes = table, columns, options, notes
        notes.warnings += columns.doubts
        fields = {name: getattr(columns, name) for name in ("arrive", "depart", "stated_depart")}
        found = {name: field for name, field in fields.items() if field}
        timeline = Timeline([*found.values()], table.context, options, notes, columns.zones)
        self.zone = timeline.zone
        self.times: dict[str, Sequence[datetime | None]] = {
            name: timeline.moments(field) if field else [None] * len(table.places)
            for name, field in fields.items()
        }
        notes.columns |= {name: field.header for name, field in found.items()}
        self.energies_kwh = amounts.energies_kwh(columns, table, options, notes)
        self.stated_kwh: Values = [None] * len(table.places)
        if columns.stated_energy:
            self.stated_kwh = amounts.stated_energies_kwh(
                columns.stated_energy, table, options, notes
            )
        for name in ("station", "connector", "user", "claimed"):
            if column := getattr(columns, name):
                notes.columns[name] = column.header
        if columns.zones:
            notes.columns["zone"] = columns.zones[0].header
        self._seen: dict[tuple[Cell, ...], str] = {}

    def session(self, row: int) -> Session:
        arrive = self.times["arrive"][row]
        if arrive is None:
            raise _unreadable("arrival", self.columns.arrive, row)
        depart = with_fixed_offset(self._depart(row, arrive), self.zone)
        arrive = with_fixed_offset(arrive, self.zone)
        if depart <= arrive or depart - arrive > LONGEST_STAY:
            span = f"{arrive:%Y-%m-%d %H:%M} to {depart:%Y-%m-%d %H:%M}"
            if depart == arrive:
                raise Unusable("it ends as it starts", span)
            raise Unusable(
                "it ends before it starts" if depart < arrive else "it lasts over a year", span
            )
        energy_kwh = self._energy_kwh(row)
        station = "/".join(
            filter(None, (_text(c, row) for c in (self.columns.station, self.columns.connector)))
        )
        if station and energy_kwh:
            self._refuse_repeat(row)
        stated = self._stated(row, arrive, depart, energy_kwh)
        return Session(
            arrive, depart, energy_kwh, station or None, _text(self.columns.user, row), *stated
        )

    @cached_property
    def _durations_s(self) -> Values:
        """Read only when a row needs it, so that an unused column raises no doubts."""
        if self.columns.duration is None:
            return [None] * len(self.table.places)
        return amounts.durations_s(self.columns.duration, self.table, self.options, self.notes)

    def _depart(self, row: int, arrive: datetime) -> datetime:
        depart = self._after(arrive, "depart", row)
        if depart and depart.timestamp() != arrive.timestamp():
            return depart
        field = self.columns.depart
        if depart is None and field and field.text(row):
            raise _unreadable("departure", field, row)
        # Times to the minute make a stay of seconds look like none.
        stay_s = self._durations_s[row]
        if stay_s is not None and (depart is None or 0 < stay_s < 60) and (stay_s or not field):
            limit_s = 2 * LONGEST_STAY.total_seconds()
            return arrive.astimezone(UTC) + timedelta(seconds=max(-limit_s, min(stay_s, limit_s)))
        if depart is None:
            raise Unusable("it has no departure")
        return depart

    def _after(self, arrive: datetime, name: str, row: int) -> datetime | None:
        """A later time of the row, which may lie past midnight or in autumn's repeated hour."""
        moment, field = self.times[name][row], getattr(self.columns, name)
        if moment is None or moment.timestamp() >= arrive.timestamp():
            return moment
        if moment.replace(fold=1).timestamp() > arrive.timestamp():
            return moment.replace(fold=1)
        shares_date = self.columns.arrive and field.clock and field.date is self.columns.arrive.date
        return moment + timedelta(days=1) if shares_date else moment

    def _energy_kwh(self, row: int) -> float:
        energy_kwh, cell = self.energies_kwh[row], _text(self.columns.energy, row)
        if energy_kwh is None and cell:
            raise Unusable("its energy is not a number", quoted(cell))
        if energy_kwh is None:
            raise Unusable("it has no energy")
        if energy_kwh < 0:
            raise Unusable("its energy is negative", f"{energy_kwh:g} kWh")
        return energy_kwh

    def _refuse_repeat(self, row: int) -> None:
        place = self.table.places[row]
        first = self._seen.setdefault(tuple(c.cells[row] for c in self.table.columns), place)
        if first != place:
            raise Unusable("it repeats an earlier row", first)

    def _stated(
        self, row: int, arrive: datetime, depart: datetime, energy_kwh: float
    ) -> tuple[datetime | None, float | None]:
        leave, need_kwh = self._after(arrive, "stated_depart", row), self.stated_kwh[row]
        leave = with_fixed_offset(leave, self.zone) if leave else None
        if self.columns.claimed:
            is_copy = yes_or_no(self.columns.claimed.cells[row]) is False
        else:
            is_copy = leave in (None, depart) and need_kwh in (None, energy_kwh)
        if is_copy:
            return None, None
        return (
            leave if leave and leave > arrive else None,
            need_kwh if need_kwh and need_kwh > 0 else None,
        )


def _text(column: Column | None, row: int) -> str | None:
    return (str(column.cells[row]) or None) if column else None


def _unreadable(what: str, field: TimeField | None, row: int) -> Unusable:
    if field and field.text(row):
        return Unusable(f"its {what} is not a date and time", quoted(field.text(row)))
    return Unusable(f"it has no {what}")
