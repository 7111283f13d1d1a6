"""The default distribution of errors: about zero, sized with help from other wards, and skewed.

A year of 84-day errors holds about four separate stretches. That is enough for a rough variance
and too little for a mean, so the mean is zero and the variance draws on other evidence too.
"""

import numpy as np

from wardpipe.arrays import Floats
from wardpipe.uncertainty.evidence import Evidence
from wardpipe.uncertainty.skewed import SkewedSpread
from wardpipe.uncertainty.spread import Spread

# Volatility is the mean square of changes over a week, which no weekly cycle enters.
_CHANGE_DAYS = 7
_VOLATILITY_HALF_LIFE = 60
# The share of a ward's variance that comes from the hospital rather than from its own errors.
_HOSPITAL_SHARE = 0.5
# A ward may be unlike the rest, so the hospital can at most double its standard deviation.
_HOSPITAL_LIMIT = 4.0
# The bend of the distribution for each unit of standard deviation over forecast, and its limit.
_BEND_RATE = 0.1
_BEND_LIMIT = 0.2
# A mean square under this, in patients squared, is no movement at all.
_NEGLIGIBLE = 1e-6


def adaptive_spread(evidence: Evidence) -> Spread:
    """Past errors give the correlations. Their size and shape are brought up to date."""
    errors = np.where(evidence.known[:, None, :], evidence.errors, 0)
    squares = np.einsum("odw,odw->dw", errors, errors)
    own = squares / np.maximum(evidence.known.sum(axis=0), 1)
    borrowed = _hospital_variance(own, evidence)
    deviation = np.sqrt((1 - _HOSPITAL_SHARE) * own + _HOSPITAL_SHARE * borrowed)

    # Zero bounds a count below, so the nearer it is, the more of the spread must lie above.
    bend = np.minimum(_BEND_RATE * deviation / (np.maximum(evidence.point, 0) + 0.5), _BEND_LIMIT)

    # A ward that has only now begun to move has no errors to correlate: its paths shift as a whole.
    faultless = squares < _NEGLIGIBLE
    errors[:, faultless] = 1
    errors /= np.sqrt(np.where(faultless, len(errors), squares))
    return SkewedSpread(deviation, bend, factors=errors)


def _hospital_variance(own: Floats, evidence: Evidence) -> Floats:
    """[day, ward]: each ward's volatility now, times the median ward's variance per unit of it.

    The ratio is taken over the days on which the errors were made. So when the whole hospital
    grows restless, every spread widens at once, a horizon before whole errors could show it.
    """
    days = np.arange(len(evidence.counts))
    then = _volatility(evidence.counts, 1.0 * (days > evidence.error_origins[0]))
    now = _volatility(evidence.counts, 0.5 ** (days[::-1] / _VOLATILITY_HALF_LIFE))
    moving = (then > _NEGLIGIBLE) & (own.mean(axis=0) > _NEGLIGIBLE)
    ratio = np.ones((len(own), 1))
    if moving.any():
        ratio = np.median(own[:, moving] / then[moving], axis=1, keepdims=True)
    # The limit never falls below the volatility itself, or a ward that woke up would stay certain.
    return np.minimum(ratio * now, np.maximum(_HOSPITAL_LIMIT * own, now))


def _volatility(counts: Floats, weights: Floats) -> Floats:
    """[ward]: the mean square of changes over a week, with weights [day] by their last day."""
    changes = counts[_CHANGE_DAYS:] - counts[:-_CHANGE_DAYS]
    weights = weights[_CHANGE_DAYS:]
    total = weights @ ~np.isnan(changes)
    return weights @ np.nan_to_num(changes) ** 2 / np.maximum(total, _NEGLIGIBLE)
