"""The Python names that later releases keep. Add to these; never take one away."""

import importlib
import inspect
import re

import pytest

from tests.support.manual import ROOT

PUBLIC = {
    "baylight.optimizers.allocation": "Problem Resource User Plan solve check prospects Prospect",
    "baylight.optimizers.charging": "Problem Vehicle Plan solve check Shortage",
    "baylight.optimizers.parking": "Problem Plan Stay solve check replan",
    "baylight.optimizers.v2g": "Problem Garage Vehicle Computing Plan solve check",
    "baylight.optimizers.routing": "Problem Road Generator Vehicle Delivery Plan Visit solve check",
    "baylight.optimizers.errors": "BadProblem Infeasible BrokenPlan",
    "baylight.inputs.roads": "read_roads Roads",
}
PLANS = {
    "allocation": ["assignments"],
    "charging": ["power_kw"],
    "parking": ["stays"],
    "v2g": ["garage", "power_kw"],
    "routing": ["routes"],
}


@pytest.mark.parametrize("name", PUBLIC)
def test_the_names_exist_and_are_exported(name):
    module, names = importlib.import_module(name), PUBLIC[name].split()
    assert all(callable(getattr(module, each)) for each in names)
    assert set(names) <= set(getattr(module, "__all__", names))


def test_the_manual_lists_these_names():
    text = (ROOT / "docs/python.md").read_text()
    rows = re.findall(r"^\| `(baylight\.[\w.]+)` \|([^|]*)\|", text, re.MULTILINE)
    listed = {module: set(re.findall(r"`(\w+)`", names)) for module, names in rows}
    assert listed == {module: set(names.split()) for module, names in PUBLIC.items()}


@pytest.mark.parametrize("kind", PLANS)
def test_the_optimizers_are_called_alike(kind):
    def parameters(function):
        return list(inspect.signature(function).parameters)

    package = importlib.import_module(f"baylight.optimizers.{kind}")
    assert parameters(package.solve)[:3] == ["problem", "method", "time_limit_s"]
    assert parameters(package.check)[: 1 + len(PLANS[kind])] == ["problem", *PLANS[kind]]
    assert {"objective", "bound", "seconds", "method", *PLANS[kind]} <= {*parameters(package.Plan)}
    assert len(parameters(package.Problem.from_json)) == 1
