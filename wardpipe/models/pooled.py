"""One ridge regression per day ahead, shared by all wards."""

from dataclasses import dataclass

import numpy as np
from pydantic import Field, PositiveFloat

from wardpipe.arrays import Floats, Ints
from wardpipe.features import History
from wardpipe.models.protocol import Model, Options


class PooledOptions(Options):
    half_lives: tuple[PositiveFloat, ...] = Field((7, 30, 120, 480), min_length=1)
    penalty: PositiveFloat = 10.0


def _running_mean(values: Floats, half_life: float) -> Floats:
    from scipy.signal import lfilter

    known = ~np.isnan(values)
    decay = [1, -(0.5 ** (1 / half_life))]
    total = lfilter([1], decay, np.where(known, values, 0), axis=0)
    return total / np.maximum(lfilter([1], decay, known, axis=0), 1)


def _gaps(counts: Floats, options: PooledOptions) -> Floats:
    return np.stack([_running_mean(counts, life) - counts for life in options.half_lives], axis=-1)


@dataclass(frozen=True, eq=False)
class PooledFit:
    options: PooledOptions
    slopes: Floats  # [day, gap]

    def forecast(self, history: History, origins: Ints) -> Floats:
        gaps = _gaps(history.counts, self.options)[origins]
        return history.counts[origins, None] + np.einsum("owg,dg->odw", gaps, self.slopes)


def fit_pooled(history: History, options: PooledOptions, rng: np.random.Generator) -> PooledFit:
    gaps = np.nan_to_num(_gaps(history.counts, options))
    counts = np.nan_to_num(history.counts)
    weighted = gaps / (1 + np.mean(gaps**2, axis=(0, 2)))[:, None]
    ridge = options.penalty * np.eye(gaps.shape[-1])
    slopes = [
        np.linalg.solve(
            np.tensordot(weighted[:-day], gaps[:-day], ((0, 1), (0, 1))) + ridge,
            np.tensordot(counts[day:] - counts[:-day], weighted[:-day]),
        )
        for day in range(1, history.horizon + 1)
    ]
    return PooledFit(options, np.array(slopes))


POOLED = Model(
    description="One ridge regression per day ahead, shared by all wards.",
    options=PooledOptions,
    fit=fit_pooled,
    joint=True,
    quick=True,
    sampling="adaptive",
)
