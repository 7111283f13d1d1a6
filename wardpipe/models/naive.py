"""The last count, repeated."""

import numpy as np

from wardpipe.arrays import Floats, Ints
from wardpipe.features import History
from wardpipe.models.protocol import Model, Options


class LastValue:
    def forecast(self, history: History, origins: Ints) -> Floats:
        return np.repeat(history.counts[origins][:, None], history.horizon, axis=1)


NAIVE = Model(
    description="The last count, repeated.",
    options=Options,
    fit=lambda history, options, rng: LastValue(),
    quick=True,
)
