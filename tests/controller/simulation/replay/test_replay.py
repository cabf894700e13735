"""Whole days of a log under each policy."""

from dataclasses import replace
from datetime import date, datetime

import numpy as np
import pytest

from baylight.inputs.sessions import read_sessions
from baylight.inputs.tariffs import DemandCharge, flat_tariff, read_tariff
from baylight.simulation.replay.caveats import caveats
from baylight.simulation.replay.chargers import Chargers
from baylight.simulation.replay.lot import replay
from baylight.simulation.replay.outcome import POLICIES, run
from baylight.simulation.replay.policies import InLine
from baylight.simulation.replay.study import study_of
from tests.support.charging import MONDAY, ZONE, at, log_of, random_sessions, session

ONLINE = [policy for policy in POLICIES if policy != "hindsight"]
DAY = MONDAY.date(), MONDAY.date()
TARIFF = replace(flat_tariff(0.1, ZONE), demand_charges=(DemandCharge("kW", (0.2,) * 12, ZONE),))


def study(sessions, limit_kw=10, ideal=True, **terms):
    return study_of(log_of(*sessions), Chargers(limit_kw, 7, ideal), **terms)


def load_until(hour, policy, sessions, **terms):
    replayed = study(sessions, days=DAY, **terms)
    return run(replayed, policy).import_kw[replayed.times < at(hour)]


def two_futures(knowledge):
    """Logs that are alike in all that could be known before 10:00, and in nothing after it."""
    past = [session(8 - 24 * day, 12 - 24 * day, 9) for day in range(3, 15)]
    first = session(8, 11, 7, says=(11, 9)), session(8, 13, 30, says=(12, 30))
    other = first
    if knowledge == "stated":
        other = session(8, 15, 7, says=(11, 9)), session(8, 10.5, 45, says=(12, 30))
    rush = [session(10, 11, 7, says=(11, 7)) for _ in range(3)]
    tomorrow = [session(32, 34, 14) for _ in range(12)]
    return [*past, *first], [*past, *other, *rush, *tomorrow]


@pytest.mark.parametrize("knowledge", ["actual", "stated"])
@pytest.mark.parametrize("policy", POLICIES)
def test_no_policy_but_hindsight_sees_the_future(policy, knowledge):
    terms = {"knowledge": knowledge, "limit_kw": 30, "ideal": False, "tariff": TARIFF}
    one, other = (load_until(10, policy, log, **terms) for log in two_futures(knowledge))
    assert one.any()
    assert np.array_equal(one, other) == (policy != "hindsight")


@pytest.mark.parametrize("knowledge", ["actual", "stated"])
def test_what_a_policy_is_shown_does_not_depend_on_the_future(knowledge):
    class Watched(InLine):
        def wishes(self, sight):
            shown[-1].append((sight.now, repr(sight)))
            return super().wishes(sight)

    shown = []
    for sessions in two_futures(knowledge):
        shown.append([])
        crowded = study(sessions, 3, days=DAY, knowledge=knowledge)
        replay(crowded, Watched("llf", crowded.chargers, crowded.settings))
    one, other = ([text for now, text in sights if now < at(10)] for sights in shown)
    assert len(one) == 120
    assert one == other


@pytest.mark.parametrize("policy", ["baylight", "edf", "llf"])
def test_a_stated_replay_goes_by_the_statement_and_not_the_truth(policy):
    liars = session(8, 9, 7, says=(12, 7)), session(8, 12, 7, says=(9, 7))
    told = {
        knowledge: run(study(liars, 7, knowledge=knowledge), policy).figures.delivered_kwh
        for knowledge in ("actual", "stated")
    }
    assert told == pytest.approx({"actual": 14, "stated": 7}, abs=0.15)


@pytest.mark.parametrize("ideal", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_promises_and_the_limit_are_kept_and_hindsight_is_not_beaten(seed, ideal):
    crowded = study(random_sessions(seed, 10), 12, ideal)
    figures = {policy: run(crowded, policy).figures for policy in POLICIES}
    ours, best_kwh = figures["baylight"], figures["hindsight"].delivered_kwh
    assert ours.promises_broken == 0
    assert ours.promised_kwh > 0.6 * best_kwh
    assert ours.delivered_kwh > (0.95 if ideal else 0.9) * best_kwh
    assert figures.pop("uncontrolled").peak_kw > 12
    assert all(each.peak_kw <= 12.001 for each in figures.values())
    assert all(each.delivered_kwh <= best_kwh + 1e-3 for each in figures.values())


@pytest.mark.parametrize("seed", range(2))
def test_promises_are_kept_when_many_batteries_slow_down_together(seed):
    random = np.random.default_rng(seed)
    small = [
        session(random.uniform(8, 8.5), random.uniform(11.5, 12.5), random.uniform(2, 6))
        for _ in range(9)
    ]
    hungry = [session(9, 12, 40) for _ in range(2)]
    figures = run(study([*small, *hungry], 12, False, objective="cost"), "baylight").figures
    assert figures.promised_kwh > 25
    assert figures.promises_broken == 0


def test_a_promise_holds_for_a_battery_that_is_fuller_than_its_driver_says():
    past = [session(8 - 24 * day, 9 - 24 * day, 4, says=(9 - 24 * day, 14)) for day in range(1, 13)]
    today = session(8, 9, 6.5, says=(9, 14))
    figures = run(
        study([*past, today], 10, False, days=DAY, knowledge="stated"), "baylight"
    ).figures
    assert figures.promised_kwh > 3
    assert figures.promises_broken == 0


def test_a_tapering_battery_gets_its_promise_though_waiting_is_cheaper(tmp_path):
    prices = tmp_path / "prices.csv"
    rows = [f"2024-06-03 {hour:02}:00,{0.25 - hour / 100:.2f}" for hour in range(24)]
    prices.write_text("\n".join(["time,price (EUR/kWh)", *rows]))
    cars = session(8, 12.4, 9), session(9, 13, 3)
    figures = run(study(cars, ideal=False, tariff=read_tariff(prices, ZONE)), "baylight").figures
    assert (figures.promised_kwh, figures.fulfilled) == (12, 2)


@pytest.mark.parametrize("policy", ONLINE)
def test_power_that_an_early_leaver_frees_goes_to_the_next_car(policy):
    cars = session(8, 9, 20, says=(11, 20)), session(8, 11, 14, says=(15, 21))
    figures = run(study(cars, 7, knowledge="stated"), policy).figures
    assert figures.delivered_kwh == pytest.approx(21)


@pytest.mark.parametrize("policy", ["baylight", "llf"])
def test_nothing_flows_below_six_amps(policy):
    assert run(study([session(8, 9, 5)], 1, ideal=False), policy).figures.delivered_kwh == 0
    assert run(study([session(8, 9, 5)], 1), policy).figures.delivered_kwh == pytest.approx(1)


@pytest.mark.parametrize(("month", "day", "hours"), [(3, 31, 3), (10, 27, 5)])
@pytest.mark.parametrize("policy", ["baylight", "hindsight"])
def test_a_stay_over_a_change_of_clocks_has_its_true_length(policy, month, day, hours):
    night = session(0, 4, 99, day=datetime(2024, month, day, tzinfo=ZONE))
    assert run(study([night]), policy).figures.delivered_kwh == pytest.approx(7 * hours)


def test_the_bill():
    figures = run(study([session(8, 10, 10)], tariff=TARIFF), "fcfs").figures
    assert (figures.energy_cost, figures.demand_cost, figures.profit) == (1, 1.4, 0.6)


def test_a_car_may_stay_past_the_last_day_under_a_demand_charge():
    late = study([session(23, 26, 12)], ideal=False, days=DAY, tariff=TARIFF)
    assert run(late, "baylight").figures.fulfilled == 1


def test_caveats_name_the_flag_that_helps():
    notes = caveats(study([session(8, 9, 40)], tariff=TARIFF, knowledge="stated"))
    for note, words in zip(notes, ("--charger-kw", "No driver", "--prorate"), strict=True):
        assert words in note
    assert not caveats(study([session(8, 9, 4)], tariff=TARIFF, prorate=True))


@pytest.mark.parametrize("last_day", [3, pytest.param(9, marks=pytest.mark.soak)])
def test_at_jpl_actual_knowledge_comes_within_a_thousandth_of_hindsight(shared, last_day):
    log = read_sessions(shared / "data/sessions/acn_jpl_2019-05_08.csv")
    days = study_of(log, Chargers(80, 6.6, True), days=(date(2019, 6, 3), date(2019, 6, last_day)))
    ours, best = (run(days, policy).figures for policy in ("baylight", "hindsight"))
    assert ours.delivered_kwh >= 0.999 * best.delivered_kwh
    assert ours.promises_broken == 0
