"""The shortage to expect with each number of nurses."""

from dataclasses import dataclass

import numpy as np

from wardpipe.arrays import Floats, Ints
from wardpipe.staffing.figures import ROUNDING
from wardpipe.uncertainty.histogram import Histogram


@dataclass(frozen=True, eq=False)
class ShortageCurves:
    """[day, ward, ..., n] for n = 0, 1, ... nurses, up to the number that covers every scenario."""

    expected: Floats  # patients without cover
    probability: Floats  # of any

    @classmethod
    def of(cls, occupancy: Histogram, patients_per_nurse: Floats) -> "ShortageCurves":
        """Group scenarios by the nurses they need. Those needing more than n are short at n.

        `patients_per_nurse` is [ward, ...], and its further axes all see the ward's one count.
        """
        ratio = patients_per_nurse[..., None]
        further = tuple(range(2, ratio.ndim))
        values = np.expand_dims(occupancy.values, further)
        counts = np.expand_dims(occupancy.counts, further)
        needed = np.ceil((values - ROUNDING) / ratio).astype(np.int64)
        shape, width = needed.shape[:-1], int(needed.max()) + 2
        cells = needed[..., 0].size
        groups = (np.arange(cells).reshape(*shape, 1) * width + needed).ravel()

        def mean_when_short(weights: np.ndarray) -> Floats:
            each = np.broadcast_to(weights, needed.shape).ravel()
            by_need = np.bincount(groups, each, cells * width).reshape(*shape, width)
            return by_need[..., :0:-1].cumsum(-1)[..., ::-1] / occupancy.scenario_count

        probability = mean_when_short(counts)
        patients = mean_when_short(counts * values.astype(np.float64))
        return cls(patients - ratio * np.arange(width - 1) * probability, probability)

    def at(self, nurses: Ints) -> tuple[Floats, Floats]:
        """Expected shortage and its probability, each shaped as `nurses`."""
        n = np.minimum(nurses, self.expected.shape[-1] - 1)[..., None]
        return (
            np.take_along_axis(self.expected, n, axis=-1)[..., 0],
            np.take_along_axis(self.probability, n, axis=-1)[..., 0],
        )
