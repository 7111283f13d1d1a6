"""A weighted mean of other models' forecasts."""

import numpy as np
from pydantic import Field

from wardpipe.arrays import Floats
from wardpipe.models.protocol import Blend, Options


class EnsembleOptions(Options):
    members: tuple[str, ...] = Field(("pooled", "armsr"), min_length=1)


def weigh(errors: Floats, options: EnsembleOptions) -> Floats:
    """[member, day, ward] from errors [member, origin, day, ward]: inverse squared error."""
    inverse = 1 / (np.nansum(errors**2, axis=1) + 1)
    return inverse / inverse.sum(axis=0)


ENSEMBLE = Blend(
    description="A mean of other models, weighted by their past errors.",
    options=EnsembleOptions,
    members=lambda options: options.members,
    weigh=weigh,
)
