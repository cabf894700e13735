"""Whoever has learnt one optimizer has learnt all five."""

import dataclasses
import inspect
import json
import pkgutil
from importlib import import_module, resources

import pytest

from baylight import optimizers
from baylight.optimizers.answer import Answer
from baylight.optimizers.errors import BadProblem, BrokenPlan

KINDS = [module.name for module in pkgutil.iter_modules(optimizers.__path__) if module.ispkg]
ROOMS = {
    "Problem": "problem",
    "Plan": "plan",
    "solve": "methods",
    "check": "check",
}

each_kind = pytest.mark.parametrize("kind", KINDS)


def optimizer_and_example(kind):
    optimizer = import_module(f"baylight.optimizers.{kind}")
    text = resources.files("baylight.cli.examples").joinpath(f"{kind}.json").read_text()
    return optimizer, optimizer.Problem.from_json(json.loads(text))


def decisions(optimizer, plan):
    """`check` takes the plan's fields under their own names."""
    _, *parameters = inspect.signature(optimizer.check).parameters.values()
    return {p.name: getattr(plan, p.name) for p in parameters if p.default is p.empty}


def test_there_are_five():
    assert KINDS == ["allocation", "charging", "parking", "routing", "v2g"]


@each_kind
def test_each_has_the_same_rooms_and_doors(kind):
    optimizer = import_module(f"baylight.optimizers.{kind}")
    for name, room in ROOMS.items():
        assert name in optimizer.__all__
        assert getattr(optimizer, name).__module__ == f"{optimizer.__name__}.{room}"
    assert {"fast", "exact", "paper"} <= optimizer.METHODS.keys()
    assert issubclass(optimizer.Plan, Answer)
    first = list(inspect.signature(optimizer.solve).parameters.values())[:3]
    assert [(each.name, each.default) for each in first] == [
        ("problem", inspect.Parameter.empty),
        ("method", "fast"),
        ("time_limit_s", None),
    ]


@each_kind
def test_a_plan_is_worth_what_check_says_and_no_longer_passes_once_spoilt(kind):
    optimizer, problem = optimizer_and_example(kind)
    plan = optimizer.solve(problem)
    assert plan.method == "fast"
    assert optimizer.check(problem, **decisions(optimizer, plan)) == pytest.approx(plan.objective)
    with pytest.raises(BrokenPlan):
        optimizer.check(problem, **{name: {} for name in decisions(optimizer, plan)})


@pytest.mark.slow
@each_kind
def test_the_papers_method_and_the_proof_agree(kind):
    optimizer, problem = optimizer_and_example(kind)
    paper, exact = (optimizer.solve(problem, method) for method in ("paper", "exact"))
    assert paper.objective == pytest.approx(exact.objective, rel=1e-4)


@each_kind
def test_each_refuses_alike(kind):
    optimizer, problem = optimizer_and_example(kind)
    with pytest.raises(BadProblem, match=r"Choose from: fast, exact"):
        optimizer.solve(problem, "quick")
    with pytest.raises(BadProblem, match="time limit"):
        optimizer.solve(problem, time_limit_s=-1)
    with pytest.raises(BadProblem, match="must be an object"):
        optimizer.Problem.from_json([])
    with pytest.raises(dataclasses.FrozenInstanceError):
        problem.vehicles = ()


@each_kind
def test_each_has_an_experiment_of_the_same_shape(kind):
    problems, experiment, page = (
        import_module(f"baylight.simulation.experiments.{kind}.{room}")
        for room in ("problems", "experiment", "page")
    )
    makes = inspect.signature(problems.random_problem)
    assert makes.return_annotation is import_module(f"baylight.optimizers.{kind}").Problem
    assert "seed" in makes.parameters
    runs = inspect.signature(experiment.run_experiment)
    assert list(runs.parameters) == ["setup", "announce"]
    assert runs.parameters["setup"].annotation is experiment.Setup
    assert runs.return_annotation is experiment.Results
    assert list(inspect.signature(page.tables).parameters) == ["results"]
    assert list(inspect.signature(page.write_report).parameters) == ["path", "results"]


@pytest.mark.parametrize(("reader", "kind"), [("fleets", "parking"), ("rounds", "routing")])
def test_the_readers_of_users_terms_have_the_same_rooms(reader, kind):
    package = import_module(f"baylight.inputs.{reader}")
    rooms = {module.name for module in pkgutil.iter_modules(package.__path__)}
    assert {"sheets", "model", "streets", "formulation"} <= rooms
    formulation = import_module(f"{package.__name__}.formulation")
    assert formulation.Problem is import_module(f"baylight.optimizers.{kind}").Problem
