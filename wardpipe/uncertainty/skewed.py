"""A normal distribution of errors, bent so that its upper tail is the longer one."""

from dataclasses import dataclass

import numpy as np

from wardpipe.arrays import Floats

# A bent draw turns back upwards below z = -1 / (2 bend). At this limit, under 1% of draws do.
BEND_LIMIT = 0.2
# Draws are bent about this many numbers at a time, which fit in the processor's cache.
_CHUNK = 2**15


@dataclass(frozen=True, eq=False)
class SkewedSpread:
    """Errors of `mean + scale * (z + bend * (z^2 - 1))`, for standard normal z correlated as F'F.

    z and z^2 - 1 have mean zero and are uncorrelated, so the moments are known exactly. For a small
    bend the skewness is about six times the bend.
    """

    scale: Floats  # [day, ward]
    bend: Floats  # [day, ward]
    factors: Floats  # [factor, day, ward]: F, with unit length along the first axis
    mean: Floats  # [day, ward]

    @property
    def variance(self) -> Floats:
        return self.scale**2 * (1 + 2 * self.bend**2)

    def covariance(self, ward: int) -> Floats:
        """Where two normals have correlation r, their squares have covariance 2 r^2."""
        factors = np.ascontiguousarray(self.factors[:, :, ward])
        correlation = factors.T @ factors
        scale, bend = self.scale[:, ward], self.bend[:, ward]
        return np.outer(scale, scale) * (correlation + 2 * np.outer(bend, bend) * correlation**2)

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """All days and wards share one mix of the factors, which keeps their correlations."""
        mix = rng.standard_normal((count, len(self.factors)))
        draws = np.tensordot(mix, self.factors, axes=1)
        square = self.scale * self.bend
        constant, step = self.mean - square, max(_CHUNK // self.scale.size, 1)
        for start in range(0, count, step):
            paths = draws[start : start + step]
            paths *= square * paths + self.scale
            paths += constant
        return draws
