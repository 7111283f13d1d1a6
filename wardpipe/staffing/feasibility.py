"""The bounds that the rules put on each ward-day, and the first place where they conflict.

Every rule that links ward-days is a ceiling on a sum. So the rules can all hold exactly when
the fewest nurses allowed on each ward-day break none of them, and no solver is needed to tell.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from wardpipe.arrays import Floats, Ints
from wardpipe.errors import InputError
from wardpipe.staffing.problem import Problem

_KEPT = "the kept plan (--keep)"


class Infeasible(InputError):
    """The staffing rules cannot all hold."""


@dataclass(frozen=True, eq=False)
class Bounds:
    """Nurses on each [day, ward]."""

    least: Ints
    most: Floats


def bounds_of(problem: Problem) -> Bounds:
    """Raises Infeasible, naming the first day on which the rules cannot all hold."""
    is_kept = ~np.isnan(problem.kept)
    too_risky = problem.curves.probability > problem.max_shortage_probability[:, None] + 1e-12
    floors = {
        "min_nurses": np.where(problem.closed, 0, problem.min_nurses),
        # Risk moves with each night's forecast, and a published day does not follow it.
        "max_shortage_probability": np.where(is_kept | problem.closed, 0, too_risky.sum(axis=-1)),
        _KEPT: np.where(is_kept, problem.kept, 0),
    }
    ceilings = {
        "max_nurses": np.broadcast_to(problem.max_nurses, is_kept.shape),
        "the planned closure (closed)": np.where(problem.closed, 0, np.inf),
        _KEPT: np.where(is_kept, problem.kept, np.inf),
    }
    bounds = Bounds(
        np.max(list(floors.values()), axis=0).astype(np.int64),
        np.min(list(ceilings.values()), axis=0),
    )
    conflicts = _conflicts(problem, bounds, floors, ceilings)
    if first := min(conflicts, key=lambda conflict: conflict[0], default=None):
        day, cause, missing = first
        cure = "Relax one of these rules"
        if _KEPT in cause:
            cure += ", or blank those nurses in the kept plan"
        raise Infeasible(
            f"The rules cannot all hold on {problem.days[day]}: {cause}. That is {missing} "
            f"{'nurse' if missing == 1 else 'nurses'} missing. {cure}."
        )
    return bounds


def _conflicts(
    problem: Problem, bounds: Bounds, floors: dict[str, Floats], ceilings: dict[str, Floats]
) -> Iterator[tuple[int, str, int]]:
    """The first conflict of each kind: its day, its cause, and the nurses missing."""
    least = bounds.least

    def asking(cells: Any) -> str:
        binding = (n for n, f in floors.items() if ((f == least) & (f > 0))[cells].any())
        return " with ".join(binding)

    for day, ward in np.argwhere(least > bounds.most)[:1]:
        need, most = int(least[day, ward]), int(bounds.most[day, ward])
        limit = next(name for name, ceiling in ceilings.items() if ceiling[day, ward] == most)
        cause = f"{asking((day, ward))} needs {need} on {problem.wards[ward]}"
        yield day, f"{cause}, but {limit} allows {most}", need - most

    for day in np.flatnonzero(least.sum(axis=1) > problem.available)[:1]:
        need, most = int(least[day].sum()), int(problem.available[day])
        cause = f"{asking(day)} needs {need} in all"
        yield day, f"{cause}, but the pool has {most} after leave and absences", need - most

    for budget in problem.budgets:
        spent = least[budget.cells].sum(axis=1).cumsum()
        if spent[-1] > budget.nurse_days:
            first, last = problem.days[budget.days[0]], problem.days[budget.days[-1]]
            whose = "" if budget.ward is None else f" on {problem.wards[budget.ward]}"
            cause = (
                f"{asking(budget.cells)} needs {spent[-1]} nurse-days{whose} from {first} to "
                f"{last}, but weekly_nurse_days allows {budget.nurse_days}"
            )
            day = budget.days[int(np.argmax(spent > budget.nurse_days))]
            yield day, cause, int(spent[-1]) - budget.nurse_days


def keeps_the_rules(problem: Problem, bounds: Bounds, nurses: Ints) -> bool:
    return bool(
        ((bounds.least <= nurses) & (nurses <= bounds.most)).all()
        and (nurses.sum(axis=1) <= problem.available).all()
        and all(nurses[budget.cells].sum() <= budget.nurse_days for budget in problem.budgets)
    )
