"""The plan as a minimum-cost flow, which is whole and exact with any number of grades.

    hospital -> a grade's budget -> its pool on a day -> that grade on a ward's shift
             -> each grade below it in turn -> the ward's day -> the ward's budget -> hospital

A nurse is paid on leaving the pool. The flow out of a grade on a shift is the nurses of that grade
and above, so each unit of it earns the shortage cost that it avoids.
"""

import time
from collections.abc import Iterator, Sequence

import numpy as np

from wardpipe.arrays import Ints
from wardpipe.staffing.bounds import Bounds
from wardpipe.staffing.network import Network
from wardpipe.staffing.problem import Budget, Problem


def cheapest_flow(problem: Problem, bounds: Bounds, seconds: float) -> tuple[Ints | None, bool]:
    """Nurses [day, ward, shift, grade], or None, and whether that is final or time ran out.

    Only a budget that a network cannot hold, and that binds, is subject to the time limit.
    """
    started, is_final = time.monotonic(), True
    nurses = np.zeros(problem.shape, dtype=np.int64)
    for days in _linked_days(len(problem.days), problem.budgets):
        deadline = started + seconds * days.stop / len(problem.days)  # leaves time for the rest
        found, is_proven = _solve_days(problem, bounds, days, deadline)
        if found is None:
            return None, is_proven
        nurses[days], is_final = found, is_final and is_proven
    return nurses, is_final


def _held_by_a_network(budgets: Sequence[Budget], grades: int) -> Iterator[Budget]:
    """No two may overlap. A ward's nurses reach its budget with their grades mixed."""
    taken: set[tuple[int, int | None, int]] = set()
    for budget in budgets:
        covers = {(day, budget.ward, budget.grade) for day in budget.days}
        if (budget.ward is None or grades == 1) and not covers & taken:
            taken |= covers
            yield budget


def _linked_days(count: int, budgets: Sequence[Budget]) -> Iterator[range]:
    """Runs of days that no budget links to any other, so that each is a network of its own."""
    joined = {day for budget in budgets for day in budget.days[1:]}
    starts = [day for day in range(count) if day not in joined]
    return map(range, starts, [*starts[1:], count])


def _solve_days(
    problem: Problem, bounds: Bounds, span: range, deadline: float
) -> tuple[Ints | None, bool]:
    budgets = [budget for budget in problem.budgets if budget.days.start in span]
    days = slice(span.start, span.stop)
    count, wards, _, grades = shape = bounds.least[days].shape
    network = Network()
    hospital, pools = network.nodes(), network.nodes(count, grades)
    on_shift, ward_days = network.nodes(*shape), network.nodes(count, wards)

    before_pools, after_wards = np.full(pools.shape, hospital), np.full(ward_days.shape, hospital)
    for budget in _held_by_a_network(budgets, grades):
        node, its_days = network.nodes(), np.array(budget.days) - span.start
        if budget.ward is None:
            network.arcs(hospital, node, most=budget.nurse_days)
            before_pools[its_days, budget.grade] = node
        else:
            network.arcs(node, hospital, most=budget.nurse_days)
            after_wards[its_days, budget.ward] = node
    network.arcs(before_pools, pools, most=problem.pools[days])
    nurses = network.arcs(
        pools[:, None, None], on_shift, bounds.kept[days], bounds.most[days], problem.nurse_cost
    )
    totals = bounds.totals[days]
    network.arcs(ward_days, after_wards, np.nan_to_num(totals), np.nan_to_num(totals, nan=np.inf))

    onward = np.roll(on_shift, -1, axis=-1)
    onward[..., -1] = ward_days[..., None]
    steps = _add_cover(network, problem, days, bounds.least[days], on_shift, onward)
    # A simple cycle meets each pool once, so it passes through at most two shifts for each.
    flows = network.cheapest_flows(tie_limit=2 * pools.size * grades * (steps + 1) + 1)
    limits = [(_charged_to(budget, span, nurses), budget.nurse_days) for budget in budgets]
    is_final = True
    if flows is not None and any(flows[arcs].sum() > most for arcs, most in limits):
        from wardpipe.staffing.limited import cheapest_within  # SciPy is slow to import

        flows, is_final = cheapest_within(network.all_arcs(), limits, deadline)
    return None if flows is None else flows[nurses], is_final


def _charged_to(budget: Budget, span: range, nurses: Ints) -> Ints:
    """Its arcs among those [day, ward, shift, grade] of a span of days."""
    days = np.array(budget.days) - span.start
    return nurses[days, budget.cells[1], :, budget.grade].ravel()


def _add_cover(
    network: Network, problem: Problem, days: slice, least: Ints, tails: Ints, heads: Ints
) -> int:
    """An arc for each nurse over the least who avoids any shortage, and one for all the others.

    Each nurse's tie-break is their number on the shift, at every grade that they count towards.
    So of equally cheap plans, the one with fewer, more junior and more evenly spread nurses wins.
    Returns the most steps that a shift can have.
    """
    gains = problem.shortage_cost[..., None] * -np.diff(problem.curves.expected[days], axis=-1)
    steps = gains.shape[-1]
    useful = (gains > 0) & (np.arange(steps) >= least[..., None])
    *cells, rank = np.nonzero(useful)
    at = tuple(cells)
    network.arcs(tails[at], heads[at], most=1, cost=-gains[useful], tie_break=rank + 1)
    network.arcs(tails, heads, least=least, tie_break=steps + 1)
    return steps
