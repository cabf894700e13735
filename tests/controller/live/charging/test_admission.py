"""What drivers are promised, and what may not take it from them."""

from dataclasses import replace

import pytest

from baylight.live.charging import PastSession, Promise
from tests.support.charging import HourlyMarket, at, car, kwh_by_hour, now_kw, planner


def promised(name, leave, kwh, **more):
    return car(name, leave, kwh, promise=Promise(kwh, at(leave), kwh), **more)


def test_a_later_car_is_promised_only_what_is_left():
    plan = planner(7).replan(at(8), [promised("a", 10, 10), car("b", 10, 10)])
    assert plan.cars["a"].expected_kwh == pytest.approx(10)
    assert plan.cars["b"].promise.kwh == pytest.approx(4, abs=0.11)
    assert plan.cars["b"].short_kwh == pytest.approx(6)


def test_a_quote_is_what_would_be_promised_and_holds_nothing():
    lot, first = planner(7), promised("a", 10, 10)
    quotes = [lot.quote(at(8), [first], leave_at=at(10), need_kwh=10) for _ in range(2)]
    plan = lot.replan(at(8), [first, car("b", 10, 10)])
    assert quotes == [plan.cars["b"].promise.kwh] * 2


def test_a_driver_who_asks_anew_gets_a_new_promise():
    sooner = replace(promised("a", 12, 20), leave_at=at(9))
    assert planner().replan(at(8), [sooner]).cars["a"].promise == Promise(7, at(9), 20)


def test_a_driver_who_states_nothing_is_charged_and_promised_nothing():
    plan = planner().replan(at(8), [car("a")])
    assert plan.cars["a"].promise is None
    assert now_kw(plan) == {"a": 7}


def test_a_promise_that_the_building_breaks_is_reported():
    plan = planner(7).replan(at(8), [promised("a", 9, 7)], building_kw=3)
    assert plan.cars["a"].promise_short_kwh == pytest.approx(3)


@pytest.mark.parametrize("objective", ["cost", "energy", "fulfilled", "profit", "solar"])
def test_a_promise_comes_before_every_objective(objective):
    market = HourlyMarket({8: 5, 9: 5}, per_peak_kw=20)
    cars = [promised("a", 10, 13), car("b", 9, 3), car("c")]
    plan = planner(7, market, objective=objective).replan(at(8), cars)
    assert plan.cars["a"].expected_kwh == pytest.approx(13)


def test_the_fulfilled_objective_fills_the_small_needs():
    nothing = {kwh: Promise(0, at(10), kwh) for kwh in (14, 4)}
    needs = {"a": 14, "b": 4, "c": 4, "d": 4}
    cars = [car(name, 10, kwh, promise=nothing[kwh]) for name, kwh in needs.items()]
    plan = planner(7, objective="fulfilled").replan(at(8), cars)
    assert [name for name, outcome in plan.cars.items() if not outcome.short_kwh] == [*"bcd"]


def test_a_battery_that_will_slow_down_is_promised_less():
    lot = planner(ideal=False)
    assert 4 < lot.quote(at(8), [], leave_at=at(9), need_kwh=6) < 5.2
    assert lot.quote(at(8), [], leave_at=at(9), need_kwh=40) == pytest.approx(7)


@pytest.mark.parametrize(
    ("objective", "others", "kwh"), [("energy", 0, 10), ("energy", 3, 7), ("cost", 3, 10)]
)
def test_for_most_energy_a_crowded_lot_does_not_promise_the_slow_end(objective, others, kwh):
    crowd = [car(str(i), 16, 40, promise=Promise(0, at(16), 40)) for i in range(others)]
    lot = planner(ideal=False, objective=objective)
    assert lot.quote(at(8), crowd, leave_at=at(16), need_kwh=10) == pytest.approx(kwh, abs=0.11)


@pytest.mark.parametrize(
    ("took_kwh", "left", "others", "kwh"),
    [(12, 12, 2, 12), (6, 12, 2, 6), (12, 16, 2, 6), (6, 16, 0, 12)],
)
def test_a_crowded_lot_promises_what_such_drivers_turn_out_to_need(took_kwh, left, others, kwh):
    lot = planner(12, promise_share=1)
    weeks_ago = [-24 * day for day in range(35, 50)]
    lot.learn(
        PastSession(at(h + 8), at(h + left), took_kwh, None, None, at(h + 12), 12)
        for h in weeks_ago
    )
    crowd = [car(str(i), 12, 40, promise=Promise(0, at(12), 40)) for i in range(others)]
    assert lot.quote(at(8), crowd, leave_at=at(12), need_kwh=12) == pytest.approx(kwh, abs=0.11)


def test_a_paused_car_gets_nothing_and_raises_no_alarm():
    plan = planner(7).replan(at(8), [promised("a", 9, 7, mode="pause"), car("b")])
    assert (plan.cars["a"].power_kw, plan.cars["a"].promise_short_kwh) == ((), 0)
    assert now_kw(plan)["b"] == 7
    # A car that lacks nothing is one that the gateway does not top up.
    assert plan.order(1, 1).sessions["a"].wanted_kwh == 0


@pytest.mark.parametrize("objective", ["cost", "energy", "profit"])
def test_a_boosted_car_goes_before_prices_and_unpromised_cars(objective):
    lot = planner(7, HourlyMarket({8: 0.9, 12: 0.01}, per_peak_kw=15), objective=objective)
    plan = lot.replan(at(8), [car("a"), car("b", 18, 7, mode="boost")])
    assert kwh_by_hour(plan, "b") == {8: 7}


def test_a_boost_breaks_no_promise():
    plan = planner(10).replan(at(8), [promised("a", 9, 7), car("b", 18, 30, mode="boost")])
    assert now_kw(plan) == pytest.approx({"a": 7, "b": 3})
