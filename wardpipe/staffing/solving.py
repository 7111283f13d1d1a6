"""Choosing and running a solver. All but the first are slow to import, so they wait for use."""

from wardpipe.arrays import Ints
from wardpipe.settings.staffing import Solver
from wardpipe.staffing.bounds import Bounds, keeps_the_rules
from wardpipe.staffing.feasibility import OutOfTime, bounds_of, shortfall
from wardpipe.staffing.marginal import allocate, can_allocate
from wardpipe.staffing.problem import Plan, Problem


def solve(problem: Problem, solver: Solver = "marginal", seconds: float = 300) -> Plan:
    """The plan of least expected cost. Marginal allocation hands on what it cannot do exactly."""
    problem = problem.in_full
    bounds = bounds_of(problem)
    if solver == "marginal":
        if can_allocate(problem, bounds):
            return Plan.of(problem, allocate(problem, bounds), solver)
        solver = "compact" if problem.shape[2:] == (1, 1) else "flow"

    nurses, is_final = _run(solver, problem, bounds, seconds)
    if nurses is None and is_final:
        from wardpipe.staffing.milp import fewest_missing

        raise shortfall(problem, bounds, fewest_missing(problem, bounds))
    if nurses is None:
        raise OutOfTime(f"HiGHS found no plan in {seconds:g} s. {_quicker(solver)}")
    if not keeps_the_rules(problem, bounds, nurses):
        raise RuntimeError(f"The {solver} solver's plan breaks a rule once it is rounded")
    status = "optimal" if is_final else f"stopped at the {seconds:g} s limit, not proven optimal"
    return Plan.of(problem, nurses, solver, status)


def _run(
    solver: Solver, problem: Problem, bounds: Bounds, seconds: float
) -> tuple[Ints | None, bool]:
    if solver == "flow":
        from wardpipe.staffing.flow import cheapest_flow

        return cheapest_flow(problem, bounds, seconds)

    from wardpipe.staffing import milp

    form = milp.compact if solver == "compact" else milp.extensive
    return milp.run_highs(form(problem, bounds), problem, seconds)


def _quicker(solver: Solver) -> str:
    if solver == "flow":
        return "Raise solver_seconds under [staffing], or remove the wards' own weekly_nurse_days."
    return 'Set solver = "flow" under [staffing], which is also exact, or raise solver_seconds.'
