"""An interval for a mean over overlapping origins."""

import numpy as np

from wardpipe.arrays import Floats

_RESAMPLES = 2000


def block_interval(
    differences: Floats, block: int, rng: np.random.Generator, confidence: float = 0.95
) -> tuple[float, float] | None:
    """By a circular block bootstrap. None if there are fewer than two blocks.

    Origins within one horizon of each other are scored on the same days, so they are resampled
    together. A year holds only about four such blocks, and percentiles of so few are too narrow.
    So the bootstrap gives the standard error, and Student's t for the blocks gives the width.
    """
    from scipy.special import stdtrit

    origins = len(differences)
    if (blocks := origins / block) < 2:
        return None
    starts = rng.integers(origins, size=(_RESAMPLES, int(np.ceil(blocks)), 1))
    picks = (starts + np.arange(block)).reshape(_RESAMPLES, -1)[:, :origins] % origins
    error = differences[picks].mean(axis=1).std() * np.sqrt(blocks / (blocks - 1))
    half_width = error * stdtrit(blocks - 1, (1 + confidence) / 2)
    return float(differences.mean() - half_width), float(differences.mean() + half_width)
