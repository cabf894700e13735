"""Times of day and dates with times, as instants."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone, tzinfo

from baylight.inputs.reading import Unusable
from baylight.inputs.values.cells import Cell, quoted
from baylight.inputs.values.stamps import Clock, Day, Shape, parse_clock, parse_count, parse_stamp

_ONE_DAY = timedelta(1)


@dataclass(frozen=True)
class Moments:
    zone: tzinfo
    now: float
    rolling: bool = True
    """A span with no date is the one that runs now, or else the next. Otherwise it starts today."""
    date_order: str | None = None

    def span(self, start: Cell, end: Cell) -> tuple[float, float]:
        """An end with no date is the first such time after the start."""
        (first_day, opens), (last_day, closes) = self._parts(start), self._parts(end)
        if first_day is None and last_day is not None:
            first_day = last_day - _ONE_DAY * (opens.seconds >= closes.seconds)
        overnight = _ONE_DAY * (closes.seconds <= opens.seconds)
        if first_day is None:
            days = [self._today + _ONE_DAY * n for n in ((-1, 0, 1) if self.rolling else (0,))]
            coming = [day for day in days if self._at(day + overnight, closes) > self.now]
            first_day = (coming or days)[0]
        begins, ends = (
            self._at(first_day, opens),
            self._at(last_day or first_day + overnight, closes),
        )
        if ends <= begins:
            raise Unusable(f"it ends ({quoted(end)}) no later than it starts ({quoted(start)})")
        return begins, ends

    def instant(self, cell: Cell) -> float:
        """One with no date is the next such time, or if not `rolling`, today's."""
        day, clock = self._parts(cell)
        past = self.rolling and self._at(self._today, clock) < self.now
        return self._at(day or self._today + _ONE_DAY * past, clock)

    def order_shown_by(self, cells: Iterable[Cell]) -> str | None:
        """`dmy` or `mdy`, if only one of them reads every date."""
        days = {stamp.day for stamp in map(parse_stamp, set(cells)) if stamp}
        written = [day for day in days if day.shape in (Shape.YEAR_LAST, Shape.SHORT_YEAR)]
        orders = [order for order in ("dmy", "mdy") if all(day.read_as(order) for day in written)]
        return self.date_order or (orders[0] if len(orders) == 1 else None)

    @property
    def _today(self) -> date:
        return datetime.fromtimestamp(self.now, self.zone).date()

    def _at(self, day: date, clock: Clock) -> float:
        zone = self.zone if clock.offset_s is None else timezone(timedelta(seconds=clock.offset_s))
        return (datetime.combine(day, time(), zone) + timedelta(seconds=clock.seconds)).timestamp()

    def _parts(self, cell: Cell) -> tuple[date | None, Clock]:
        if isinstance(cell, float) and 0 <= cell <= 1:  # a spreadsheet's fraction of a day
            return None, Clock(round(cell * 86_400))
        if clock := parse_clock(cell):
            return None, clock
        stamp = parse_stamp(cell) or parse_count(cell)
        if stamp is None or stamp.clock is None:
            raise Unusable(f"{quoted(cell)} is not a time like 08:30 or 2027-03-01 08:30")
        return self._date(stamp.day, cell), stamp.clock

    def _date(self, day: Day, cell: Cell) -> date:
        orders = ("ymd",) if day.shape in (Shape.CERTAIN, Shape.YEAR_FIRST) else ("dmy", "mdy")
        if self.date_order in orders:
            orders = (str(self.date_order),)
        dates = {found for order in orders if (found := day.read_as(order))}
        # A fleet is planned for the days at hand, which settles most dates.
        near = {found for found in dates if abs((found - self._today).days) <= 7}
        if len(dates) > 1 and len(near) != 1:
            raise Unusable(f"{quoted(cell)} may have the day or the month first; write 2027-03-01")
        if not dates:
            raise Unusable(f"{quoted(cell)} is not a date")
        return min(near or dates)
