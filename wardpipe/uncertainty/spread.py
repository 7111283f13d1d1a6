"""The distribution of a forecast's errors, and the study's way to estimate it."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from wardpipe.arrays import Floats
from wardpipe.uncertainty.evidence import Evidence


class Spread(Protocol):
    @property
    def mean(self) -> Floats:
        """mu, [day, ward]."""

    @property
    def variance(self) -> Floats:
        """The diagonal of each ward's Sigma, [day, ward]."""

    def covariance(self, ward: int) -> Floats:
        """Sigma, [day, day]."""

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Unrounded errors, [count, day, ward]."""


@dataclass(frozen=True, eq=False)
class NormalSpread:
    """N(mean, Sigma), where a ward's Sigma is F'F for its factors F."""

    mean: Floats  # [day, ward]
    factors: Floats  # [factor, day, ward]

    @property
    def variance(self) -> Floats:
        return np.einsum("fdw,fdw->dw", self.factors, self.factors)

    def covariance(self, ward: int) -> Floats:
        factors = np.ascontiguousarray(self.factors[:, :, ward])
        return factors.T @ factors

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Mixing the factors needs no factorisation, so a singular Sigma is fine.

        All wards share one mix, which keeps the correlation between them.
        """
        mix = rng.standard_normal((count, len(self.factors)))
        draws = np.tensordot(mix, self.factors, axes=1)
        draws += self.mean
        return draws


def study_spread(evidence: Evidence) -> NormalSpread:
    """The normal with each ward's mean error and sample covariance."""
    known = evidence.known[:, None, :]
    origins = known.sum(axis=0)
    mean = np.where(known, evidence.errors, 0).sum(axis=0) / origins
    centred = np.where(known, evidence.errors - mean, 0)
    return NormalSpread(mean, centred / np.sqrt(origins - 1))
