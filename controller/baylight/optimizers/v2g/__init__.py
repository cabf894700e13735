"""Joint V2G and edge computing, after Zhang et al. See docs/v2g.md."""

from baylight.optimizers.v2g.check import check
from baylight.optimizers.v2g.computing import Computing
from baylight.optimizers.v2g.methods import METHODS, solve
from baylight.optimizers.v2g.plan import Plan
from baylight.optimizers.v2g.problem import Garage, Problem, Vehicle

__all__ = ["METHODS", "Computing", "Garage", "Plan", "Problem", "Vehicle", "check", "solve"]
