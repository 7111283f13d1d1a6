"""A normal distribution of errors, bent so that its upper tail is the longer one."""

from dataclasses import dataclass

import numpy as np

from wardpipe.arrays import Floats
from wardpipe.uncertainty.spread import Sampler, Spread, mixer

# A bent draw turns back upwards below z = -1 / (2 bend). At this limit, under 1% of draws do.
BEND_LIMIT = 0.2


@dataclass(frozen=True, eq=False)
class SkewedSpread(Spread):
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

    def sampler(self, count: int, rng: np.random.Generator) -> Sampler:
        normal, square = mixer(self.factors, count, rng), self.scale * self.bend

        def bent(days: slice) -> Floats:
            z = normal(days)
            draws = z * square[days]
            draws += self.scale[days]
            draws *= z
            draws += self.mean[days] - square[days]
            return draws

        return bent
