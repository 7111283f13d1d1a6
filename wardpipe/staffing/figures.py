"""The figures of each ward, shift and grade, and what any nurses cover and cost under them.

Grades run from the most senior, and a nurse can do the work of any grade below. So a grade's
`patients_per_nurse`, `min_nurses` and shortage count the nurses of that grade and above.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wardpipe.arrays import Floats
from wardpipe.settings import Settings
from wardpipe.uncertainty.histogram import Histogram

ROUNDING = 1e-9  # 3 nurses at 1.1 patients each cover 3.3 patients, whatever floats say

_WHEN_UNSET = {
    **dict.fromkeys(("nurse_cost", "shortage_cost", "patients_per_nurse"), math.nan),
    **{"min_nurses": 0, "max_nurses": math.inf, "max_shortage_probability": 1},
}


@dataclass(frozen=True, eq=False)
class Figures:
    """Arrays are [ward, shift, grade]. `nurses` is always [..., day, ward, shift, grade]."""

    nurse_cost: Floats  # of one nurse for one shift
    shortage_cost: Floats  # of one patient without cover for one shift
    patients_per_nurse: Floats
    min_nurses: Floats
    max_nurses: Floats  # of that grade alone
    max_shortage_probability: Floats

    @classmethod
    def of(cls, settings: Settings, wards: Sequence[str]) -> "Figures":
        """A ward's own figure where it has one, or else its grade's."""
        shape = len(wards), len(settings.shift_names), len(settings.grade_names)
        found = {key: np.full(shape, unset, np.float64) for key, unset in _WHEN_UNSET.items()}
        whose: list[tuple[int | slice, str | None]] = [(slice(None), None), *enumerate(wards)]
        for ward, name in whose:
            for key, shift, grade, value in settings.figures_set(name):
                found[key][ward, shift, grade] = value
        return cls(**found)

    def cover(self, nurses: np.ndarray) -> Floats:
        """The patients that each grade, with those above it, can look after."""
        return self.patients_per_nurse * nurses.cumsum(axis=-1)

    def uncovered(self, occupancy: np.ndarray, nurses: np.ndarray) -> Floats:
        """Patients without cover, for occupancy [..., day, ward]. Every shift sees that count."""
        return beyond(self.cover(nurses), occupancy[..., None, None])

    def expected(self, occupancy: Histogram, nurses: np.ndarray) -> tuple[Floats, Floats]:
        """The expected shortage and the probability of any, each shaped as `nurses`."""
        short = beyond(self.cover(nurses)[..., None], occupancy.values[:, :, None, None])
        counts, scenarios = occupancy.counts[:, :, None, None], occupancy.scenario_count
        return (short * counts).sum(-1) / scenarios, ((short > 0) * counts).sum(-1) / scenarios

    def cost(self, nurses: np.ndarray, shortage: Floats) -> Floats:
        """Pay plus the cost of the shortage, shaped as `nurses`."""
        return self.nurse_cost * nurses + self.shortage_cost * shortage


def beyond(cover: Floats, occupancy: np.ndarray) -> Floats:
    """The patients over those that are covered."""
    gap = occupancy - cover
    return np.where(gap > ROUNDING, gap, 0.0)


def worst(shortage: Floats) -> Floats:
    """A ward-day's shortage, or its chance: that of the shift and grade that covers fewest."""
    return shortage.max(axis=(-2, -1))
