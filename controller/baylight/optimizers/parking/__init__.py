"""Where and when each vehicle of a fleet parks, after Lam et al. See docs/parking.md."""

from baylight.optimizers.parking.check import check
from baylight.optimizers.parking.methods import METHODS, solve
from baylight.optimizers.parking.plan import Plan, Stay
from baylight.optimizers.parking.problem import Problem
from baylight.optimizers.parking.rolling import replan

__all__ = ["METHODS", "Plan", "Problem", "Stay", "check", "replan", "solve"]
