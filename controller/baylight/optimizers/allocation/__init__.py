"""Which driver gets which space, after Cassandras and Geng. See docs/allocation.md."""

from baylight.optimizers.allocation.check import check
from baylight.optimizers.allocation.costs import Prospect, prospects
from baylight.optimizers.allocation.methods import METHODS, solve
from baylight.optimizers.allocation.plan import Plan
from baylight.optimizers.allocation.problem import Problem, Resource, User

__all__ = [
    "METHODS",
    "Plan",
    "Problem",
    "Prospect",
    "Resource",
    "User",
    "check",
    "prospects",
    "solve",
]
