"""Tariffs written as seasons with hours and prices, as acnportal writes them."""

import calendar
import math
import re
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import BeforeValidator, Field, model_validator

from baylight.inputs.reading import Notes
from baylight.inputs.tariffs import timetable
from baylight.inputs.tariffs.fields import Fields, checked
from baylight.inputs.tariffs.model import DemandCharge, Tariff
from baylight.inputs.tariffs.timetable import Rule, Timetable, between, time_of_day
from baylight_gateway.errors import InputError

_DAYS = {"WEEKDAYS": timetable.WEEKDAYS, "WEEKENDS": timetable.WEEKEND, "ALL": timetable.ALL_DAYS}


def _month_and_day(text: Any) -> tuple[int, int]:
    match = re.fullmatch(r"(\d\d?)[-/](\d\d?)", str(text).strip())
    if not match or not (1 <= int(match[1]) <= 12 and 1 <= int(match[2]) <= 31):
        raise ValueError("it should be a month and a day, like 06-30")
    return int(match[1]), int(match[2])


MonthDay = Annotated[tuple[int, int], BeforeValidator(_month_and_day)]
Days = Annotated[
    Literal["WEEKDAYS", "WEEKENDS", "ALL"], BeforeValidator(lambda text: str(text).strip().upper())
]


class _Season(Fields):
    effective_start: MonthDay
    effective_end: MonthDay
    dow_mask: Days
    times: list[Annotated[float, Field(ge=0, lt=24)]] = Field(min_length=1, max_length=96)
    tariffs: list[float]
    demand_charge: float | None = Field(None, ge=0)

    @model_validator(mode="after")
    def _a_price_for_each_time(self) -> Self:
        if len(self.times) != len(self.tariffs):
            raise ValueError(f"it has {len(self.times)} times but {len(self.tariffs)} tariffs")
        return self

    @property
    def dates(self) -> timetable.Dates:
        return between(self.effective_start, self.effective_end)

    def rules(self) -> list[Rule]:
        return [
            Rule(price, self.dates, _DAYS[self.dow_mask], round(hour * 60))
            for hour, price in sorted(zip(self.times, self.tariffs, strict=True))
        ]


class _File(Fields):
    name: str | None = None
    schedule: list[_Season] = Field(min_length=1, max_length=100)


def is_seasons(value: Any) -> bool:
    schedule = value.get("schedule") if isinstance(value, dict) else None
    return isinstance(schedule, list) and any(
        isinstance(entry, dict) and entry.keys() & {"tariffs", "dow_mask"} for entry in schedule
    )


def seasons_tariff(value: Any, zone: ZoneInfo, notes: Notes) -> tuple[Tariff, int]:
    """The tariff, and the number of entries in its schedule."""
    file = checked(_File, value, notes.name)
    prices = Timetable.of((rule for s in file.schedule for rule in s.rules()), otherwise=math.nan)
    if gap := prices.first_gap():
        month, day, weekday, minute = gap
        raise InputError(
            f"{notes.name}, schedule: nothing gives the price at {time_of_day(minute)}"
            f" on {day + 1} {calendar.month_name[month + 1]}, if it is a"
            f" {calendar.day_name[weekday]}. Cover every date and weekday, from hour 0."
        )
    _warn_of_overlaps(file.schedule, notes)
    # A month that two seasons share is billed by the one that holds its middle.
    per_kw = tuple(
        max(season.demand_charge or 0 for season in file.schedule if season.dates[month, 14])
        for month in range(12)
    )
    charges = (DemandCharge("demand", per_kw, zone),) if any(per_kw) else ()
    return Tariff(file.name or "Tariff", zone, prices, demand_charges=charges), len(file.schedule)


def _warn_of_overlaps(seasons: list[_Season], notes: Notes) -> None:
    for later, season in enumerate(seasons):
        for earlier, other in enumerate(seasons[:later]):
            same_days = set(_DAYS[season.dow_mask]) & set(_DAYS[other.dow_mask])
            if same_days and (season.dates & other.dates).any():
                notes.warn(
                    f"schedule[{earlier}] and schedule[{later}] hold on some of the same days."
                    " The later one is used there."
                )
