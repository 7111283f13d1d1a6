"""A normal distribution of errors, bent so that its upper tail is the longer one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wardpipe.arrays import Floats


@dataclass(frozen=True, eq=False)
class SkewedSpread:
    """Errors of `scale * (z + bend * (z^2 - 1))`, for standard normal z correlated as F'F.

    z and z^2 - 1 have mean zero and are uncorrelated, so the moments are known exactly. For a small
    bend the skewness is about six times the bend.
    """

    deviation: Floats  # [day, ward]: the standard deviation of the errors
    bend: Floats  # [day, ward]
    factors: Floats  # [factor, day, ward]: F, with unit length along the first axis

    @property
    def mean(self) -> Floats:
        return np.zeros_like(self.deviation)

    @cached_property
    def scale(self) -> Floats:
        """[day, ward]: makes up for the variance that the bend adds."""
        return self.deviation / np.sqrt(1 + 2 * self.bend**2)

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
        for path in draws:  # one at a time, so that no temporary is as large as the draws
            path += self.bend * (path**2 - 1)
            path *= self.scale
        return draws
