"""Every method against trying every plan, the check, and plans made again."""

import json
from collections import Counter
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest

from baylight.optimizers.answer import Stopwatch
from baylight.optimizers.errors import BadProblem, BrokenPlan, Infeasible
from baylight.optimizers.parking import Problem, Stay, check, replan, solve
from baylight.optimizers.parking.choices import solve_choices
from baylight.optimizers.parking.vehicles import respond
from baylight.simulation.experiments.parking.problems import random_problem


def option(facility, first, end, least, **more):
    return {"facility": facility, "first_slot": first, "end_slot": end, "min_slots": least, **more}


def written(vehicles, capacity=(1, 1), demand=(0, 0), slots=6, contiguous=False):
    return {
        "slots": slots,
        "contiguous": contiguous,
        "vehicles": [{"id": name, "options": options} for name, options in vehicles.items()],
        "facilities": [
            {"id": name, "capacity": room, "demand": wanted}
            for name, room, wanted in zip("fg", capacity, demand, strict=True)
        ],
    }


def tiny(seed):
    random = np.random.default_rng(seed)

    def drawn(facility):
        first, length = random.integers([0, 1], [3, 4]).tolist()
        return option(facility, first, first + length, int(random.integers(0, length + 1)))

    vehicles = {name: [drawn(f) for f in "fgf"[: random.integers(1, 4)]] for name in "abcd"}
    capacity, demand = random.integers(1, 3, 2).tolist(), (random.random((2, 5)) < 0.15) * 1
    return written(vehicles, capacity, demand.tolist(), 5, bool(seed % 2))


def every_stay(vehicle, contiguous):
    return {
        (each["facility"], slots)
        for each in vehicle["options"]
        for count in range(each["min_slots"], 6)
        for slots in combinations(range(each["first_slot"], each["end_slot"]), count)
        if not (contiguous and slots and slots[-1] - slots[0] >= count)
    }


def optimum(value):
    best = None
    for stays in product(*(every_stay(v, value["contiguous"]) for v in value["vehicles"])):
        load = Counter((facility, slot) for facility, slots in stays for slot in slots)
        if all(
            wanted <= load[each["id"], slot] <= each["capacity"]
            for each in value["facilities"]
            for slot, wanted in enumerate(each["demand"])
        ):
            best = max(best or 0, load.total())
    return best


@pytest.mark.parametrize(
    "seed", [*range(10), *(pytest.param(n, marks=pytest.mark.soak) for n in range(10, 400))]
)
def test_the_methods_agree_with_trying_every_plan(seed):
    value = tiny(seed)
    problem, best = Problem.from_json(value), optimum(value)
    for method in ("fast", "exact", "ilp", "dual")[: 3 if 1 < seed < 10 else 4]:
        if best is None:
            with pytest.raises(Infeasible, match=r"'[fg]'"):
                solve(problem, method)
        else:
            plan = solve(problem, method)
            assert check(problem, plan.stays) == plan.objective <= best <= plan.bound
            assert plan.objective == best or method == "dual"
    if not problem.contiguous:
        board, bound = solve_choices(problem, Stopwatch(), 0)
        assert (board and board.parked_slots, bound) == (best, -1 if best is None else best)
    for plan in (solve(problem, method, best_effort=True) for method in ("greedy", "fast")):
        assert check(problem, plan.stays, whole=False) == plan.objective
        assert best is not None or plan.unplaced or plan.short


@pytest.mark.parametrize("seed", range(20))
def test_a_vehicle_s_answer_to_any_prices_is_its_best(seed):
    value, prices = tiny(seed), np.random.default_rng(seed).normal(1, 2, (2, 5))
    plans, worth = respond(Problem.from_json(value), prices)
    for k, vehicle in enumerate(value["vehicles"]):
        stays = every_stay(vehicle, value["contiguous"])
        worths = {stay: sum(1 - prices["fg".index(stay[0]), list(stay[1])]) for stay in stays}
        chosen = "fg"[plans.facility[k]], tuple(np.flatnonzero(plans.slots[k]))
        assert worth[k] == pytest.approx(worths[chosen]) == max(worths.values())


@pytest.mark.parametrize("contiguous", [False, True])
def test_the_default_and_the_decomposition_prove_their_gap_where_capacity_binds(contiguous):
    problem = random_problem(200, 5, 1, capacity_share=0.15, contiguous=contiguous)
    assert solve(replace(problem, capacity=problem.capacity * 9)).objective > solve(problem).bound
    for method in ("fast", "dual"):
        plan = solve(problem, method)
        assert check(problem, plan.stays) == plan.objective
        assert plan.gap <= 0.005


@pytest.mark.parametrize(
    ("name", "best"), [("100x5", 3282), ("1000x5", 34394), ("200x5-tight", 6703)]
)
def test_the_published_cases(shared, name, best):
    problem = Problem.from_json(json.loads((shared / f"cases/parking-{name}.json").read_text()))
    plan, proven = solve(problem), solve(problem, "exact")
    assert 0.999 * best <= plan.objective <= best <= plan.bound
    assert proven.objective == proven.bound == best


def test_best_effort_shortens_stays_to_let_more_in():
    vehicles = {name: [option("f", 0, 6, 2)] for name in "abcde"}
    plan = solve(Problem.from_json(written(vehicles, contiguous=True)), best_effort=True)
    assert (len(plan.stays), len(plan.unplaced), plan.objective) == (3, 2, 6)


def test_a_vehicle_with_no_option_is_reported_and_the_rest_are_planned():
    plan = solve(Problem.from_json(written({"a": [], "b": [option("f", 1, 3, 1)]})))
    assert (list(plan.unplaced), plan.stays) == (["a"], {"b": Stay("f", (1, 2))})
    for method in ("fast", "exact", "ilp", "dual", "greedy"):
        assert solve(Problem.from_json(written({})), method).objective == 0


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (written({"a": [option("f", 0, 2, 3)]}), "No option of 'a' has room"),
        (written({"a": [option("f", 0, 6, 1)]}, demand=(0, 1)), "'g' has a demand of 1 in slot 0"),
        (written({n: [option("f", 0, 3, 2)] for n in "ab"}), "over its capacity .* 'a', 'b'"),
    ],
)
def test_the_cause_of_having_no_plan_is_named(value, cause):
    with pytest.raises(Infeasible, match=cause):
        solve(Problem.from_json(value))


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (written({"a": [option("h", 0, 2, 1)]}), r"options\[0\]: 'h' is not among"),
        (written({"a": [option("f", 0, 7, 1)]}), "end_slot must be at most slots"),
        (written({"a": [option("f", 3, 2, 1)]}), "end_slot must be at least 3"),
        (written({"a": [option("f", True, 2, 1)]}), "first_slot must be a number"),
        (written({"a": [option("f", 0, 2, 1.5)]}), "min_slots must be a whole number"),
        (written({}, demand=([0], 0)), "demand has 1 values, but there are 6 slots"),
        (written({}, capacity=("9", 1)), r"facilities\[0\].capacity must be a number"),
        (written({}, slots=10**9), "slots must be at most"),
    ],
)
def test_bad_input_names_its_field(value, cause):
    with pytest.raises(BadProblem, match=cause):
        Problem.from_json(value)


@pytest.mark.parametrize(
    ("a", "rule"),
    [
        (None, "no stay"),
        (Stay("f", (1, 3)), "broken"),
        (Stay("f", (1,)), "none of its options"),
        (Stay("f", (0, 1)), "none of its options"),
        (Stay("g", (1, 2)), "none of its options"),
        (Stay("f", (1, 1)), "twice"),
        (Stay("f", (1, 2, 3, 4)), "holds 2 in slot 4"),
        (Stay("f", (2, 3)), "holds 0 in slot 1"),
    ],
)
def test_the_check_catches_each_rule(a, rule):
    vehicles = {"a": [option("f", 1, 5, 2)], "b": [option("f", 4, 6, 1)]}
    problem = Problem.from_json(written(vehicles, demand=([0, 1, 0, 0, 0, 0], 0), contiguous=True))
    with pytest.raises(BrokenPlan, match=rule):
        check(problem, {"b": Stay("f", (4, 5))} | ({"a": a} if a else {}))


def test_a_plan_made_again_keeps_the_past_and_whoever_has_set_off():
    either = [option("g", 0, 6, 3), option("f", 0, 6, 3)]
    late = [option(f, 3, 6, 1, drive_slots=2) for f in "gf"]
    vehicles = {"parked": either, "driving": late, "new": [option("f", 0, 6, 2, drive_slots=1)]}
    problem = Problem.from_json(written(vehicles, capacity=(2, 9), contiguous=True))
    earlier = {"parked": Stay("f", (0, 1, 2, 3, 4, 5)), "driving": Stay("f", (3, 4, 5))}
    plan = replan(problem, earlier, 2)
    assert check(problem, plan.stays) == plan.objective == 9
    assert {stay.facility for stay in plan.stays.values()} == {"f"}
    assert plan.stays["parked"].slots[:3] == (0, 1, 2)
    assert plan.stays["new"].slots[0] >= 3


@pytest.mark.parametrize("contiguous", [False, True])
def test_rolling_through_a_day_stays_feasible_and_loses_little(contiguous):
    problem = random_problem(100, 5, 3, capacity_share=0.2, contiguous=contiguous)
    plan = first = solve(problem)
    for now in (20, 50, 80, 100):
        earlier, plan = plan, replan(problem, plan.stays, now)
        assert check(problem, plan.stays) == plan.objective >= 0.995 * first.objective
        for name, stay in plan.stays.items():
            assert {n for n in set(stay.slots) ^ set(earlier.stays[name].slots) if n < now} == set()
