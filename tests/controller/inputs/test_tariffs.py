import pytest

from baylight.inputs.generation import read_generation
from baylight.inputs.tariffs import read_tariff, site_tariff
from baylight_gateway.errors import InputError
from baylight_gateway.site import load_site
from tests.support.input_files import OSLO, SITE, instant, saved

MONDAY, SATURDAY, JULY_MONDAY = "2024-03-11", "2024-03-16", "2024-07-01"


def prices(tariff, *times):
    return pytest.approx(list(tariff.buy_per_kwh([instant(time) for time in times])))


def of_site(folder, section):
    return site_tariff(load_site(saved(folder, f"{SITE}\n[tariff]\n{section}", "site.toml")))


def test_the_last_price_of_a_day_runs_past_midnight(tmp_path):
    tariff = read_tariff(saved(tmp_path, "From;Price (ct/kWh)\n06:00;30\n22:00;12,5"), OSLO)

    assert prices(tariff, f"{MONDAY} 05:59", f"{MONDAY} 06:00") == [0.125, 0.3]


def test_rows_for_some_days_and_months_hold_over_those_for_all(tmp_path):
    table = """
        Months,Days,Start,End,Rate ($/kWh)
        Jun-Sep,Mon-Fri,16:00,21:00,0.45
        10-5,weekdays,16:00,21:00,0.30
        all,"Sat, Sun",00:00,24:00,0.15
        all,all,00:00,24:00,0.20"""

    tariff = read_tariff(saved(tmp_path, table), OSLO)

    evenings = [f"{day} 17:00" for day in (JULY_MONDAY, MONDAY, SATURDAY)]
    assert prices(tariff, *evenings, f"{MONDAY} 21:00") == [0.45, 0.30, 0.15, 0.20]


def test_rows_that_overlap_are_reported(tmp_path):
    table = "From,To,EUR/kWh\n00:00,24:00,0.2\n16:00,21:00,0.4"

    tariff = read_tariff(saved(tmp_path, table), OSLO)

    assert prices(tariff, f"{MONDAY} 17:00", f"{MONDAY} 22:00") == [0.4, 0.2]
    assert "Two rows hold at 16:00" in tariff.warnings[0]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("From,To,EUR/kWh\n00:00,07:00,0.1\n08:00,24:00,0.2", "no row gives the price at 07:00"),
        ("Days,From,To,EUR/kWh\nMon-Fri,00:00,24:00,0.2", "at 00:00 on a Saturday"),
        ("Season,From,To,EUR/kWh\nSummer,00:00,24:00,0.2", "row 2: write the months like"),
        ("From,EUR/kWh\n00:00,0.2\n00:00,0.3", "row 3: an earlier row starts at the same time"),
        ({"schedule": [{"dow_mask": "ALL"}]}, r"schedule\[0\].effective_start: this field is"),
        ("time,ac_power\n2024-03-14 00:00,5", "cannot be read as a tariff or as prices"),
    ],
)
def test_a_tariff_with_a_hole_or_a_doubt_is_refused(tmp_path, table, cause):
    with pytest.raises(InputError, match=cause):
        read_tariff(saved(tmp_path, table), OSLO)


def test_a_lone_column_of_numbers_is_what_the_file_was_given_as(tmp_path):
    path = saved(tmp_path, f"time,value\n{MONDAY} 00:00,0.25\n{MONDAY} 01:00,0.5")

    assert prices(read_tariff(path, OSLO), f"{MONDAY} 01:30") == [0.5]
    assert read_generation(path, zone=OSLO).kw([instant(f"{MONDAY} 01:30")]) == [0.5]


@pytest.mark.parametrize("step", [1, -1])
def test_autumns_repeated_hour_keeps_both_its_prices_in_either_order(tmp_path, step):
    rows = [f"2024-10-27 0{hour}:00,{price}" for price, hour in enumerate((1, 2, 2, 3), start=1)]

    tariff = read_tariff(saved(tmp_path, "\n".join(["time,EUR/kWh", *rows[::step]])), OSLO)

    hours = [instant("2024-10-27 01:00") + 3600 * n for n in range(4)]
    assert list(tariff.buy_per_kwh(hours)) == [1, 2, 3, 4]


def test_a_sites_periods_wrap_midnight_and_its_demand_windows_keep_their_hours(tmp_path):
    tariff = of_site(
        tmp_path,
        'buy_per_kwh = 0.3\nperiods = [{ start = "22:00", end = "06:00", buy_per_kwh = 0.1 }]\n'
        'demand = [{ start = "16:00", end = "21:00", days = "weekdays", per_kw = 9 }]',
    )

    (charge,) = tariff.demand_charges
    assert prices(tariff, f"{MONDAY} 05:00", f"{MONDAY} 06:00", f"{MONDAY} 23:00") == [
        0.1,
        0.3,
        0.1,
    ]
    assert list(charge.applies([instant(f"{d} 17:00") for d in (MONDAY, SATURDAY)])) == [
        True,
        False,
    ]


def test_market_prices_are_scaled_and_added_to_the_sites_own(tmp_path):
    saved(tmp_path, f"time,Price (EUR/MWh)\n{MONDAY} 00:00,80\n{MONDAY} 01:00,-40", "spot.csv")

    tariff = of_site(
        tmp_path, 'buy_per_kwh = 0.1\nday_ahead = { file = "spot.csv", factor = 1.25 }'
    )

    assert prices(tariff, f"{MONDAY} 00:00", f"{MONDAY} 01:00") == [0.2, 0.05]


def test_advice_on_a_sites_price_file_names_keys_and_not_flags(tmp_path):
    saved(tmp_path, f"time,price\n{MONDAY} 00:00,80\n{MONDAY} 01:00,40", "spot.csv")

    tariff = of_site(tmp_path, 'day_ahead = { file = "spot.csv" }')

    assert any('unit = "EUR/MWh"' in warning for warning in tariff.warnings)
