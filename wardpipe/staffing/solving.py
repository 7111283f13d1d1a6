"""Choosing and running a solver."""

from wardpipe.settings.staffing import Solver
from wardpipe.staffing.feasibility import bounds_of
from wardpipe.staffing.marginal import allocate
from wardpipe.staffing.problem import Plan, Problem


def solve(problem: Problem, solver: Solver = "marginal", seconds: float = 300) -> Plan:
    """The plan of least expected cost. A budget links days, so it goes to the compact MILP."""
    bounds = bounds_of(problem)
    if solver == "marginal":
        if not problem.budgets:
            return Plan.of(problem, allocate(problem, bounds), solver)
        solver = "compact"

    from wardpipe.staffing import milp  # Pyomo takes a second to import

    form = milp.compact if solver == "compact" else milp.extensive
    nurses, status = milp.run_highs(form(problem, bounds), problem, bounds, seconds)
    return Plan.of(problem, nurses, solver, status)
