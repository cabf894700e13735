"""Malformed problems and broken plans."""

import copy
import json
import math
import re
from dataclasses import asdict

import pytest
from hypothesis import given
from hypothesis import strategies as st

from baylight.optimizers.allocation import Problem, check, solve
from baylight.optimizers.errors import BadProblem, BrokenPlan
from baylight.simulation.experiments.allocation.problems import random_problem
from tests.support.allocation import driver, road, space

GOOD = road(
    space("a", 0),
    space("b", 100),
    space("c", 2000),
    driver("holder", 0, reserved="a"),
    driver("near", 110, max_distance_m=20),
    driver("far", 300),
    growth=0.002,
)
FIELDS = json.loads(json.dumps(asdict(GOOD), default=list))


def changed(owner, key, value):
    fields = copy.deepcopy(FIELDS)
    (fields[owner][1] if owner else fields)[key] = value
    return fields


@pytest.mark.parametrize(
    ("owner", "key", "value", "message"),
    [
        (None, "holding_growth_per_s", -1, "holding_growth_per_s must be at least 0"),
        (None, "users", {}, "users must be a list, not an object"),
        ("resources", "spaces", 1.5, 'resources[1] ("b").spaces must be a whole number'),
        ("resources", "spaces", -1, 'resources[1] ("b"): spaces must be at least 0'),
        ("resources", "id", "a", 'resources[1]: the id "a" is also that of resources[0]'),
        ("users", "max_cost", 0, 'users[1] ("near"): max_cost must be above 0'),
        ("users", "max_distance_m", 0, "max_distance_m must be above 0"),
        ("users", "speed_m_s", 1e-300, "speed_m_s must be at least 1e-09"),
        ("users", "cost_weight", 1.1, "cost_weight must be at most 1"),
        ("users", "x_m", math.nan, "x_m must be a finite number"),
        ("users", "x_m", "12", 'x_m must be a number, not "12"'),
        ("users", "destination", [1], "destination must be a list of 2"),
        ("users", "reserved", "z", 'reserved is "z", which is not among the resources'),
        ("users", "reserved", "a", "more holders than its 1 spaces"),
    ],
)
def test_a_malformed_field_is_named(owner, key, value, message):
    with pytest.raises(BadProblem, match=re.escape(message)):
        Problem.from_json(changed(owner, key, value))


def test_a_misspelt_field_is_not_taken_for_an_absent_one():
    fields = copy.deepcopy(FIELDS)
    fields["users"][0]["reservd"] = fields["users"][0].pop("reserved")
    with pytest.raises(BadProblem, match="Did you mean reserved"):
        Problem.from_json(fields)


def test_too_large_a_problem_is_refused():
    places, users = (space("s", 0),) * 10_000, (driver("u", 0),) * 6_001
    with pytest.raises(BadProblem, match="Group spaces into resources"):
        Problem(0, places, users)


def test_the_papers_model_is_refused_before_it_fills_the_memory():
    with pytest.raises(BadProblem, match="Use the method fast or exact"):
        solve(random_problem(600, 300, side_m=300, holders=0), "paper")


@pytest.mark.parametrize(
    ("flags", "message"),
    [(["best"], "Choose from: fast, exact, paper"), (["fast", math.nan], "0 seconds or more")],
)
def test_a_bad_method_or_limit_is_refused(flags, message):
    with pytest.raises(BadProblem, match=message):
        solve(GOOD, *flags)


PLACES = [(None, "holding_growth_per_s")] + [
    (owner, key) for owner in ("resources", "users") for key in FIELDS[owner][0]
]


@pytest.mark.filterwarnings("error")
@given(
    st.sampled_from(PLACES),
    st.floats() | st.sampled_from([0, 2, 1e-9, 1e12, -1e12, None, True, "b", ["b"], [1e12, 0]]),
)
def test_any_value_gives_a_sound_plan_or_a_refusal(place, value):
    try:
        problem = Problem.from_json(changed(*place, value))
    except BadProblem:
        return
    plan = solve(problem, "exact")
    assert plan.bound <= check(problem, plan.assignments) == plan.objective < math.inf


@pytest.mark.parametrize(
    ("places", "message"),
    [
        (("a", "b"), "(9): far is in only one"),
        (("a", "z", None), "(9): there is no resource z"),
        ((None, "b", None), "(10): holder loses a reservation"),
        (("a", "b", "b"), "(11): b has more users than spaces"),
        (("a", "b", "c"), "(5): c is ruled out by far's max_distance_m"),
        (("b", None, "a"), "(12): holder does not gain by moving to b"),
        (("a", None, "b"), "(13): far gets b while a nearer user waits"),
    ],
)
def test_check_names_the_broken_rule(places, message):
    with pytest.raises(BrokenPlan, match=re.escape(message)):
        check(GOOD, dict(zip(("holder", "near", "far"), places, strict=False)))
