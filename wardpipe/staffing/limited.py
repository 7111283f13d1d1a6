"""A network with limits on sums of arcs, which no flow algorithm can hold, solved by HiGHS."""

import time
from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from wardpipe.arrays import Ints
from wardpipe.staffing.network import Arcs

_TIE_BREAK = 1e-6  # HiGHS overlooks a tenth of this
_OPTIMAL, _AT_THE_LIMIT, _INFEASIBLE = range(3)


def cheapest_within(
    arcs: Arcs, limits: Sequence[tuple[Ints, int]], deadline: float
) -> tuple[Ints | None, bool]:
    """The flows, if any were found, and whether that is final or else the time ran out.

    Each limit is some arcs and the most that they may carry together. The linear programme
    nearly always has a whole optimum, and is far quicker, so it is tried first.
    """
    each = np.arange(count := len(arcs.cost))
    balance = sparse.coo_array(
        (np.repeat([1, -1], count), (np.r_[arcs.heads, arcs.tails], np.r_[each, each]))
    )
    chosen, most = zip(*limits, strict=True)
    rows = np.repeat(np.arange(len(limits)), [len(some) for some in chosen])
    sums = sparse.coo_array((np.ones(len(rows)), (rows, np.hstack(chosen))), (len(limits), count))
    for whole in (False, True):
        result = milp(
            arcs.cost + _TIE_BREAK * arcs.tie_break,
            constraints=[LinearConstraint(balance, 0, 0), LinearConstraint(sums, ub=most)],
            bounds=Bounds(arcs.least, arcs.most),
            integrality=np.full(count, whole),
            options={"mip_rel_gap": 0, "time_limit": max(deadline - time.monotonic(), 0)},
        )
        if result.status not in (_OPTIMAL, _AT_THE_LIMIT, _INFEASIBLE):
            raise RuntimeError(f"HiGHS failed on a staffing network: {result.message}")
        if result.x is None or (result.status == _AT_THE_LIMIT and not whole):
            return None, result.status == _INFEASIBLE
        flows = np.rint(result.x).astype(np.int64)
        if np.abs(result.x - flows).max() < 1e-6:
            break
    return flows, result.status == _OPTIMAL
