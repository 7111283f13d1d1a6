"""Choosing and running a solver."""

from wardpipe.settings.staffing import Solver
from wardpipe.staffing.bounds import keeps_the_rules
from wardpipe.staffing.feasibility import bounds_of
from wardpipe.staffing.marginal import allocate, can_allocate
from wardpipe.staffing.problem import Plan, Problem


def solve(problem: Problem, solver: Solver = "marginal", seconds: float = 300) -> Plan:
    """The plan of least expected cost. A solver hands on a problem that it cannot solve exactly.

    The others are imported where they are used: Pyomo alone takes a second.
    """
    problem = problem.in_full
    bounds = bounds_of(problem)
    if solver == "marginal":
        if can_allocate(problem, bounds):
            return Plan.of(problem, allocate(problem, bounds), solver)
        solver = "compact" if problem.shape[2:] == (1, 1) else "flow"

    if solver == "flow":
        from wardpipe.staffing.flow import cheapest_flow

        nurses = cheapest_flow(problem, bounds)
        if nurses is not None and keeps_the_rules(problem, bounds, nurses):
            return Plan.of(problem, nurses, solver)
        solver = "compact"

    from wardpipe.staffing import milp

    form = milp.compact if solver == "compact" else milp.extensive
    nurses, status = milp.run_highs(form(problem, bounds), problem, bounds, seconds)
    return Plan.of(problem, nurses, solver, status)
