"""Routing a fleet and charging it from renewables, after Yu and Lam. See docs/routing.md."""

from baylight.optimizers.routing.check import check
from baylight.optimizers.routing.methods import METHODS, solve
from baylight.optimizers.routing.plan import Plan, Visit
from baylight.optimizers.routing.problem import Delivery, Generator, Problem, Road, Vehicle

__all__ = [
    "METHODS",
    "Delivery",
    "Generator",
    "Plan",
    "Problem",
    "Road",
    "Vehicle",
    "Visit",
    "check",
    "solve",
]
