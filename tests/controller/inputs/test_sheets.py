"""Fleets and rounds read their sheets by the same rules."""

from datetime import UTC
from pathlib import Path

import pytest

from baylight.inputs.document import Document
from baylight.inputs.fleets.sheets import is_fleet, vehicles_in
from baylight.inputs.rounds.sheets import read_vans
from baylight.inputs.sheets.moments import Moments

EIGHT = 1_803_888_000
MOMENTS = Moments(UTC, EIGHT)
HEADER = "vehicle,lat,lon,start,end,battery_kwh,soc\n"


def as_fleet(document):
    table, notes = document.table(is_fleet)
    return vehicles_in(table, MOMENTS, notes)


def as_round(document):
    return read_vans(document, MOMENTS, [])


@pytest.fixture(params=[as_fleet, as_round])
def read(request):
    return lambda text: request.param(Document(Path("vans.csv"), data=text.encode()))


def test_a_row_of_totals_is_no_vehicle(read):
    rows = "a,52,5,08:00,12:00,50,40\nb,52,5,08:00,12:00,60,50\nTotal,,,,,110,\n"
    assert [each.id for each in read(HEADER + rows)] == ["a", "b"]


def test_a_second_header_row_may_repeat_the_unit(read):
    units = ",,,,,kWh,%\n"
    (van,) = read(HEADER + units + "a,52,5,08:00,12:00,50,40\n")
    assert (van.battery_kwh, van.soc) == (50, 40)


def test_an_id_holds_nothing_that_a_terminal_would_act_on(read):
    (van,) = read(HEADER + "\x1b[31mred\x1b[0m,52,5,08:00,12:00,50,40\n")
    assert van.id == "red"


def test_times_may_be_unix_seconds(read):
    (van,) = read(HEADER + f"a,52,5,{EIGHT},{EIGHT + 7200},50,40\n")
    assert (van.free_from, van.back_by) == (EIGHT, EIGHT + 7200)
