"""The two-stage staffing problem by ward, shift and grade, its rules, and its exact solvers."""

from wardpipe.staffing.feasibility import Infeasible
from wardpipe.staffing.problem import Budget, Plan, Problem, ShiftPlan
from wardpipe.staffing.solving import solve

__all__ = ["Budget", "Infeasible", "Plan", "Problem", "ShiftPlan", "solve"]
