"""Sharing a lot's power among its cars, after Kuran et al. See docs/plrs.md."""

from baylight.optimizers.charging.check import check
from baylight.optimizers.charging.faults import Shortage
from baylight.optimizers.charging.methods import METHODS, solve
from baylight.optimizers.charging.plan import Plan
from baylight.optimizers.charging.problem import Problem, Vehicle

__all__ = ["METHODS", "Plan", "Problem", "Shortage", "Vehicle", "check", "solve"]
