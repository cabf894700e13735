"""The flow methods find what a plain model in HiGHS finds."""

import csv
import json
import random
from dataclasses import replace

import pytest

from baylight.optimizers.charging import Problem, Shortage, check, fulfilled, solve
from baylight.simulation.experiments.charging.problems import random_problem
from tests.support.plrs import car, hourly, plain_optimum, replay


def varied(objective, seed):
    draw = random.Random(seed)
    supply = draw.choice((1.5, 2.5, 4) if objective == "revenue" else (0.3, 0.6, 1))
    return random_problem(objective, draw.randint(1, 22), draw.randint(1, 14), seed, supply=supply)


def full_of_ties(objective, seed):
    """Small whole numbers, zeros among them, in slots whose hours are no binary fraction."""
    draw = random.Random(seed)
    slots, cars = draw.randint(1, 7), []
    for index in range(draw.randint(1, 9)):
        battery_kwh = draw.randint(0, 6)
        cars.append(
            car(
                f"v{index}",
                draw.randrange(slots),
                draw.randint(0, slots),
                draw.choice((0, 0, 1, 2) if objective == "revenue" else (0, 1, 2, 3, 4)),
                battery_kwh=battery_kwh,
                stored_kwh=draw.randint(0, battery_kwh // 2),
                max_kw=draw.choice((0, 3, 3, 6, 6, 9)),
            )
        )
    limits = [3 * draw.randint(0, 4) for _ in range(slots)]
    margins = [draw.choice((-0.5, 0, 0.25, 0.5)) for _ in range(slots)]
    return hourly(objective, limits, *cars, margins=margins, cyclic=True, slot_minutes=20)


def agrees_with_highs(problem, method="fast"):
    """Assert it, and return whether the problem has a plan."""
    optimum = plain_optimum(problem)
    if optimum is None:
        with pytest.raises(Shortage) as refusal:
            solve(problem, method)
        guilty = tuple(v for v in problem.vehicles if v.id in refusal.value.vehicles)
        others = tuple(v for v in problem.vehicles if v not in guilty)
        assert plain_optimum(replace(problem, vehicles=guilty)) is None
        assert not others or plain_optimum(replace(problem, vehicles=others)) is not None
        return False
    plan = solve(problem, method)
    revenue, short = replay(problem, plan.power_kw)
    assert short == plan.short_kwh.keys()
    assert revenue == pytest.approx(plan.revenue, abs=1e-6)
    if problem.objective == "revenue":
        assert not short
    worth = revenue if problem.objective == "revenue" else len(problem.vehicles) - len(short)
    for value in (worth, plan.objective, plan.bound, check(problem, plan.power_kw)):
        assert value == pytest.approx(optimum, abs=1e-5)
    return True


@pytest.mark.parametrize("seeds", [60, pytest.param(1500, marks=pytest.mark.soak)])
@pytest.mark.parametrize("make", [varied, full_of_ties])
@pytest.mark.parametrize("objective", ["revenue", "fulfilled"])
def test_random_problems(objective, make, seeds):
    solved = sum(agrees_with_highs(make(objective, seed)) for seed in range(seeds))
    assert seeds / 10 < solved < seeds if objective == "revenue" else solved == seeds


@pytest.mark.parametrize("seeds", [25, pytest.param(300, marks=pytest.mark.soak)])
def test_the_proof_holds_when_the_core_must_grow(monkeypatch, seeds):
    monkeypatch.setattr(fulfilled, "_FIRST_CORE", 1)
    for seed in range(seeds):
        assert agrees_with_highs(random_problem("fulfilled", 30, 12, seed, supply=0.5))


@pytest.mark.parametrize("objective", ["revenue", "fulfilled"])
def test_the_papers_model_agrees(objective):
    for seed in range(12):
        agrees_with_highs(varied(objective, seed), "paper")
        agrees_with_highs(full_of_ties(objective, seed), "paper")


@pytest.mark.parametrize("case", ["revenue-300", "revenue-4368", "fulfilled-300", "fulfilled-4368"])
def test_reference_cases(shared, case):
    name = f"charging-{case}.json"
    with (shared / "cases/expected.csv").open() as file:
        (optimum,) = (float(r["objective"]) for r in csv.DictReader(file) if r["file"] == name)
    problem = Problem.from_json(json.loads((shared / "cases" / name).read_bytes()))
    plan = solve(problem, "exact")
    assert plan.objective == pytest.approx(optimum, abs=1e-4)
    assert plan.bound == pytest.approx(optimum, abs=1e-4)
    assert replay(problem, plan.power_kw)[1] == plan.short_kwh.keys()


def test_only_required_energy_is_sold_at_a_loss():
    problem = hourly("revenue", [9, 9, 9], car("a", 0, 3, 6), margins=[-0.5, 0.25, -0.25])
    assert solve(problem).power_kw == {"a": [0, 4, 2]}


def test_a_requirement_takes_the_good_slot_from_a_car_that_has_none():
    cars = car("rich", 0, 2, 0), car("needy", 0, 1, 4)
    plan = solve(hourly("revenue", [4, 4], *cars, margins=[0.5, 0.25]))
    assert plan.power_kw == {"rich": [0, 4], "needy": [4, 0]}


def test_maxnrq_gives_just_the_need_in_the_best_slots_and_nothing_to_the_rest():
    cars = car("a", 0, 2, 3), car("b", 0, 2, 7)
    plan = solve(hourly("fulfilled", [3, 3], *cars, margins=[0.25, 0.5]))
    assert plan.power_kw == {"a": [0, 3], "b": [0, 0]}
    assert plan.short_kwh == {"b": 7}


@pytest.mark.parametrize("lack_kwh", [0, 1e-9, 5e-8, 1e-7, 1.05e-7, 3e-7, 9e-7, 2e-6, 1e-4])
def test_a_near_miss_is_decided_one_way_or_the_other(lack_kwh):
    cars = [car(f"v{index}", 0, 2, 2) for index in range(4)]
    plan = solve(hourly("fulfilled", [4, 4 - lack_kwh], *cars), "exact")
    assert plan.objective == plan.bound
    assert plan.objective in ({4} if lack_kwh < 1e-7 else {3} if lack_kwh > 1e-6 else {3, 4})


@pytest.mark.parametrize("method", ["fast", "paper", "plrs-edf"])
def test_no_time_still_gives_a_sound_plan_and_bound(method):
    problem = random_problem("fulfilled", 60, 24, supply=0.5)
    plan = solve(problem, method, time_limit_s=0)
    assert 60 - len(replay(problem, plan.power_kw)[1]) == plan.objective
    assert plan.objective <= solve(problem, "exact").objective <= plan.bound
