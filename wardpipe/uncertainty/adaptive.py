"""The default distribution of a forecast's errors."""

import numpy as np

from wardpipe.uncertainty.evidence import Evidence
from wardpipe.uncertainty.spread import NormalSpread, Spread


def adaptive_spread(evidence: Evidence) -> Spread:
    """The normal about zero with the errors' second moment."""
    factors = np.nan_to_num(evidence.errors) / np.sqrt(evidence.known.sum(axis=0))
    return NormalSpread(np.zeros_like(evidence.point), factors)
