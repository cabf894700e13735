"""Plans obey the paper, bounds are true, and `exact` finds what trying every plan finds."""

import csv
import json
import math
import random
from dataclasses import replace

import pytest

from baylight.optimizers.allocation import (
    Problem,
    arcs,
    check,
    claims,
    matching,
    proof,
    search,
    solve,
)
from baylight.simulation.experiments.allocation.problems import random_problem
from tests.support.allocation import Rules, driver, road, space


def tiny(seed):
    """Whole numbers, so that ties abound, and every field in use."""
    draw = random.Random(seed)
    pick, kinds = draw.choice, (frozenset(), frozenset(), frozenset({"charger"}))
    places = [
        space(f"s{j}", 100 * draw.randint(0, 6), pick((0, 1, 1, 2)), j % 3, features=pick(kinds))
        for j in range(draw.randint(1, 3))
    ]
    vacant, users = [place.id for place in places for _ in range(place.spaces)], []
    for index in range(draw.randint(2, 6)):
        holds = vacant and draw.random() < 0.2
        users.append(
            driver(
                f"u{index}",
                100 * draw.randint(0, 6),
                speed_m_s=pick((1, 4, 16)),
                max_distance_m=pick((200, 400, 1000, math.inf)),
                max_cost=pick((3, 8, 20)),
                cost_weight=pick((0, 0.5, 1)),
                reserved=vacant.pop(draw.randrange(len(vacant))) if holds else None,
                reserved_for_s=pick((0, 500, 3000)) if holds else 0,
                min_gain=pick((0, 0, 0.11)),
                needs=pick(kinds) & pick(kinds),
                refused=frozenset(pick(((), (), (), ("s0",)))),
                destination=pick((None, None, (300, 0))),
                max_travel_s=pick((None, None, 100)),
            )
        )
    return road(*places, *users, growth=pick((0, 0.001)))


def assert_sound(problem, plan, optimum, within):
    assert Rules(problem).objective(plan.assignments) == pytest.approx(plan.objective)
    assert plan.bound - 1e-6 <= optimum <= plan.objective + 1e-6
    assert plan.objective <= plan.bound * (1 + within) + 1e-6


@pytest.fixture(params=["as it is", "as if large"])
def size(request, monkeypatch):
    """Take small problems down the paths that large ones take."""
    if request.param == "as if large":
        monkeypatch.setattr(matching, "_MOST_CELLS", -1)
        monkeypatch.setattr(matching, "_SPACES_TRIED", 2)
        monkeypatch.setattr(arcs, "_PAIRS_AT_ONCE", 4 if "tiny" in request.node.name else 60)
        monkeypatch.setattr(claims, "_NEAREST", 1)
        monkeypatch.setattr(search, "_ROUNDS", 2)
        monkeypatch.setattr(proof, "_FEW_ARCS", 20)
        monkeypatch.setattr(proof, "_MOST_NARROWINGS", 2)


@pytest.mark.parametrize("seeds", [70, pytest.param(800, marks=pytest.mark.soak)])
def test_tiny_problems_against_every_plan(size, seeds):
    for seed in range(seeds):
        problem = tiny(seed)
        optimum = Rules(problem).optimum()
        assert_sound(problem, solve(problem, "exact"), optimum, 0)
        assert_sound(problem, solve(problem, "fast", math.inf), optimum, 0.01)


def test_the_papers_model_against_every_plan():
    for seed in range(70):
        problem = tiny(seed)
        assert_sound(problem, solve(problem, "paper"), Rules(problem).optimum(), 0)


@pytest.mark.parametrize("seeds", [4, pytest.param(40, marks=pytest.mark.soak)])
def test_contested_problems_against_the_papers_model(size, seeds):
    for seed in range(seeds):
        shape = (
            {"spaces": (1, 2), "resources": 10} if seed % 2 else {"spaces": (2, 6), "resources": 4}
        )
        problem = random_problem(32, seed=seed, side_m=700, **shape)
        optimum = solve(problem, "paper").objective
        assert_sound(problem, solve(problem, "exact"), optimum, 0)
        assert_sound(problem, solve(problem, "fast", math.inf), optimum, 0.01)


@pytest.mark.parametrize(
    ("case", "method"),
    [
        *((case, "fast") for case in ("60x30", "120x50", "300x100", "300x400")),
        *((case, "exact") for case in ("60x30", "120x50", "300x400")),
        pytest.param("300x100", "exact", marks=pytest.mark.soak),
    ],
)
def test_reference_cases(shared, case, method):
    name = f"allocation-{case}.json"
    with (shared / "cases/expected.csv").open() as file:
        (optimum,) = (float(r["objective"]) for r in csv.DictReader(file) if r["file"] == name)
    problem = Problem.from_json(json.loads((shared / "cases" / name).read_bytes()))
    plan = solve(problem, method, math.inf)
    assert Rules(problem).objective(plan.assignments) == pytest.approx(plan.objective)
    assert plan.bound - 1e-4 <= optimum <= plan.objective + 1e-4
    assert plan.gap <= (0.01 if method == "fast" else 1e-6)


def test_a_problem_too_large_for_one_matching_is_bounded_by_that_matching(monkeypatch):
    problem = random_problem(400, 1300, spaces=(1, 1))
    plan = solve(problem, time_limit_s=math.inf)
    monkeypatch.setattr(matching, "_MOST_CELLS", math.inf)
    optimum = solve(problem, "exact").objective
    assert plan.bound - 1e-6 <= optimum <= plan.objective + 1e-6 <= 1.01 * plan.bound


@pytest.mark.parametrize("method", ["fast", "exact", "paper"])
def test_no_time_still_gives_a_fair_plan_and_a_true_bound(size, method):
    problem = random_problem(40, 12, side_m=700)
    plan = solve(problem, method, time_limit_s=0)
    assert Rules(problem).objective(plan.assignments) == pytest.approx(plan.objective)
    assert 0 <= plan.bound <= solve(problem, "exact").objective + 1e-6
    if method != "paper":
        assert any(plan.assignments[u.id] for u in problem.users if u.reserved is None)


def test_the_nearer_driver_wins_though_the_farther_would_cost_less():
    problem = road(space("s", 0), driver("near", 90, max_distance_m=100), driver("far", 200))
    assert solve(problem).assignments == {"near": "s", "far": None}


def test_the_farther_driver_may_win_once_the_nearer_is_served():
    near, far = driver("near", 50), driver("far", -200, max_distance_m=300)
    assert solve(road(space("a", 0), space("b", 300), near, far)).assignments["far"] == "a"


def test_a_holder_is_never_moved_to_a_worse_space_to_make_room():
    holder, other = driver("holder", 10, reserved="a"), driver("other", 0, max_distance_m=5)
    plan = solve(road(space("a", 0), space("b", 30), holder, other))
    assert plan.assignments == {"holder": "a", "other": None}


def test_a_holder_moves_only_for_a_gain(size):
    holder = driver("holder", 100, reserved="b")
    equal, better = space("a", 0), space("a", 10)
    assert solve(road(equal, space("b", 200), holder)).assignments["holder"] == "b"
    assert solve(road(better, space("b", 200), holder)).assignments["holder"] == "a"
    choosy = replace(holder, min_gain=0.02)
    assert solve(road(better, space("b", 200), choosy)).assignments["holder"] == "b"


@pytest.mark.parametrize("held_s", [3e3, 3e4, 1e12])
def test_a_fee_that_has_outgrown_its_limit_keeps_the_space_and_the_proof(size, held_s):
    holder = driver("holder", 0, reserved="a", reserved_for_s=held_s, cost_weight=1)
    problem = road(space("a", 0), space("b", 0), holder, driver("new", 0), growth=0.002)
    plan = solve(problem, "exact")
    assert plan.assignments == {"holder": "a", "new": "b"}
    assert check(problem, plan.assignments) == plan.objective > 1
    assert plan.gap < 1e-6


@pytest.mark.parametrize("method", ["fast", "exact", "paper"])
def test_no_users_or_no_resources(size, method):
    assert solve(road(), method).objective == 0
    assert solve(road(space("s", 0)), method).assignments == {}
    plan = solve(road(driver("u", 0)), method)
    assert (plan.assignments, plan.objective, plan.bound) == ({"u": None}, 1, 1)
