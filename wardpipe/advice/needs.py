"""What each ward would need, where no roster says what it has."""

from dataclasses import replace

import numpy as np

from wardpipe.arrays import Ints
from wardpipe.staffing import Problem, solve


def needed(problem: Problem) -> Ints:
    """[day, ward, shift, grade]: the nurses of least expected cost, were there no limit to them."""
    unlimited = replace(
        problem,
        available=np.full(problem.available.shape, np.inf),
        max_nurses=np.full(problem.max_nurses.shape, np.inf),
        budgets=(),
    )
    return solve(unlimited).by_shift.nurses
