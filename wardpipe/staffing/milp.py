"""The compact MILP and the study's extensive form, in Pyomo, solved by HiGHS."""

import math
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs

from wardpipe.arrays import Ints
from wardpipe.errors import InputError
from wardpipe.staffing.feasibility import Bounds, keeps_the_rules
from wardpipe.staffing.problem import Problem

_MAX_SCENARIO_ROWS = 2_000_000  # Pyomo takes a few kilobytes for each


class OutOfTime(InputError):
    """The solver had no plan at its time limit."""


def compact(problem: Problem, bounds: Bounds) -> Any:
    """One piecewise-linear cost per ward-day, and no scenario variables.

    A ward-day's nurses above its least are split into steps of equal saving. Savings fall from
    step to step, so the solver fills them in order without being told to.
    """
    model = _first_stage(problem, bounds)
    model.steps = pyo.VarList(domain=pyo.NonNegativeReals)
    model.nurses_in_steps = pyo.ConstraintList()
    saved = []
    for day, ward in model.nurses:
        least = int(bounds.least[day, ward])
        savings = problem.savings[day, ward, least:]
        steps = []
        for saving, size in zip(*np.unique(savings[savings > 0], return_counts=True), strict=True):
            steps.append(model.steps.add())
            steps[-1].setub(int(size))
            saved.append(float(saving) * steps[-1])
        model.nurses_in_steps.add(model.nurses[day, ward] == least + pyo.quicksum(steps))
    at_least = problem.cost(bounds.least, problem.curves.at(bounds.least)[0]).sum()
    model.cost = pyo.Objective(expr=float(at_least) - pyo.quicksum(saved))
    return model


def extensive(problem: Problem, bounds: Bounds) -> Any:
    """As the study states it: a shortage variable and a row for every scenario and ward-day."""
    occupancy = problem.occupancy
    count = occupancy.scenario_count
    if (rows := count * bounds.least.size) > _MAX_SCENARIO_ROWS:
        raise InputError(
            f"The extensive form would have {rows:,} scenario rows, and the limit is "
            f'{_MAX_SCENARIO_ROWS:,}. Set solver = "compact", which finds the same optimum.'
        )
    model = _first_stage(problem, bounds)
    model.uncovered = pyo.VarList(domain=pyo.NonNegativeReals)
    model.cover = pyo.ConstraintList()
    costs = []
    for (day, ward), nurses in model.nurses.items():
        costs.append(float(problem.nurse_cost[ward]) * nurses)
        cover = float(problem.patients_per_nurse[ward]) * nurses
        for patients in np.repeat(occupancy.values[day, ward], occupancy.counts[day, ward]):
            uncovered = model.uncovered.add()
            model.cover.add(uncovered + cover >= float(patients))
            costs.append(float(problem.shortage_cost[ward]) / count * uncovered)
    model.cost = pyo.Objective(expr=pyo.quicksum(costs))
    return model


def _first_stage(problem: Problem, bounds: Bounds) -> Any:
    """Whole nurses per ward-day, under the rules."""
    model = pyo.ConcreteModel()
    model.nurses = pyo.Var(
        range(len(problem.days)),
        range(len(problem.wards)),
        domain=pyo.NonNegativeIntegers,
        bounds=lambda _, *cell: (int(bounds.least[cell]), float(bounds.most[cell])),
    )
    _add_pool(model, problem)
    _add_budgets(model, problem)
    return model


def _add_pool(model: Any, problem: Problem) -> None:
    model.pool = pyo.ConstraintList()
    for day, available in enumerate(problem.available):
        if math.isfinite(available):
            on_duty = (model.nurses[day, ward] for ward in range(len(problem.wards)))
            model.pool.add(pyo.quicksum(on_duty) <= int(available))


def _add_budgets(model: Any, problem: Problem) -> None:
    model.budgets = pyo.ConstraintList()
    for budget in problem.budgets:
        wards = range(len(problem.wards))[budget.cells[1]]
        spent = (model.nurses[day, ward] for day in budget.days for ward in wards)
        model.budgets.add(pyo.quicksum(spent) <= budget.nurse_days)


def run_highs(model: Any, problem: Problem, bounds: Bounds, seconds: float) -> tuple[Ints, str]:
    """Nurses [day, ward] and the solver's status."""
    result = Highs().solve(
        model,
        time_limit=seconds,
        rel_gap=0,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    ending = result.termination_condition
    if result.solution_status not in (SolutionStatus.optimal, SolutionStatus.feasible):
        if ending == TerminationCondition.maxTimeLimit:
            raise OutOfTime(
                f"HiGHS found no plan in {seconds:g} s. Raise solver_seconds under [staffing], "
                'or set solver = "marginal".'
            )
        raise RuntimeError(f"HiGHS ended with {ending.name} on a problem that has a solution")
    result.solution_loader.load_vars()
    nurses = np.rint([variable.value for variable in model.nurses.values()]).astype(np.int64)
    nurses = nurses.reshape(bounds.least.shape)
    if not keeps_the_rules(problem, bounds, nurses):
        raise RuntimeError("HiGHS returned a plan that breaks a rule once it is rounded")
    if result.solution_status == SolutionStatus.optimal:
        return nurses, "optimal"
    return nurses, f"stopped at the {seconds:g} s limit, not proven optimal"
