"""The default distribution of errors: the adaptive one on the root of the count, and quick to calm.

Counts of independent patients vary by about their root. On that scale the errors of a surge shrink
to the size of the ward as it is now, and squaring back gives the longer upper tail.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from wardpipe.arrays import Floats
from wardpipe.uncertainty.adaptive import Volatility, standardise
from wardpipe.uncertainty.evidence import Evidence
from wardpipe.uncertainty.skewed import BEND_LIMIT, SkewedSpread

# A change fades evenly to nothing over this long. Under a half-life, a surge's would never leave.
_VOLATILITY_DAYS = 120


def tempered_spread(evidence: Evidence) -> SkewedSpread:
    """Normal about the root of the forecast, so the forecast is the median."""
    errors = _root_errors(evidence)
    own = standardise(errors, evidence.known)
    recency = np.maximum(1 - np.arange(len(evidence.counts))[::-1] / _VOLATILITY_DAYS, 0)
    volatility = Volatility.of(np.sqrt(evidence.counts + 1), evidence.error_origins[0], recency)
    deviation = np.sqrt(volatility.pool(own, calm=True))

    # (root + deviation z)^2 = root^2 + 2 root deviation (z + bend z^2)
    root = np.sqrt(np.maximum(evidence.point, 0) + 1)
    scale, bend = 2 * root * deviation, np.minimum(deviation / (2 * root), BEND_LIMIT)
    return SkewedSpread(scale, bend, errors, mean=scale * bend)


def _root_errors(evidence: Evidence) -> Floats:
    """[origin, day, ward]: the root of the count less the root of its forecast, each plus one."""
    origins, horizon, _ = evidence.errors.shape
    after = evidence.counts[evidence.error_origins[0] + 1 :][: origins + horizon - 1] + 1

    def following(values: Floats) -> Floats:
        return sliding_window_view(values, horizon, axis=0).transpose(0, 2, 1)

    errors = np.subtract(following(after), evidence.errors, order="C")
    np.sqrt(errors, out=errors)
    return np.subtract(following(np.sqrt(after)), errors, out=errors)
