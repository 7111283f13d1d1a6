"""The two-stage staffing problem, its rules, and three exact ways to solve it."""

from wardpipe.staffing.feasibility import Infeasible
from wardpipe.staffing.problem import Budget, Plan, Problem
from wardpipe.staffing.solving import solve

__all__ = ["Budget", "Infeasible", "Plan", "Problem", "solve"]
