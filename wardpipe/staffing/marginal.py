"""Marginal allocation: each day, give the next nurse to the ward where it saves most.

Exact while no rule links one day to another, because each ward's savings only fall.
"""

import numpy as np

from wardpipe.arrays import Ints
from wardpipe.staffing.feasibility import Bounds
from wardpipe.staffing.problem import Problem


def allocate(problem: Problem, bounds: Bounds) -> Ints:
    """[day, ward]. Between equal savings, the ward with fewer nurses goes first."""
    n = np.arange(problem.savings.shape[-1])
    worth_it = (problem.savings > 0) & (n >= bounds.least[..., None]) & (n < bounds.most[..., None])
    nurses = bounds.least + worth_it.sum(axis=-1)
    for day in np.flatnonzero(nurses.sum(axis=1) > problem.available):
        wards, ranks = np.nonzero(worth_it[day])
        best_first = np.lexsort([ranks, -problem.savings[day, wards, ranks]])
        spare = int(problem.available[day]) - bounds.least[day].sum()
        chosen = wards[best_first[:spare]]
        nurses[day] = bounds.least[day] + np.bincount(chosen, minlength=len(problem.wards))
    return nurses
