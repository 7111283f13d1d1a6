"""A roster as a value: the number of nurses on each day, ward, shift and grade."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from wardpipe.arrays import Ints

UNKNOWN = -1  # in place of a number of nurses, where no roster says


@dataclass(frozen=True, eq=False)
class Roster:
    """Nurses by day, ward, shift and grade. A ward-day is known as a whole, or not at all."""

    days: tuple[date, ...]
    wards: tuple[str, ...]
    shifts: tuple[str, ...]
    grades: tuple[str, ...]
    nurses: Ints  # [day, ward, shift, grade]

    def on(self, days: Sequence[date], wards: Sequence[str]) -> Ints:
        """Return the nurses [day, ward, shift, grade], with UNKNOWN outside this roster."""
        row = {day: t for t, day in enumerate(self.days)}
        column = {ward: j for j, ward in enumerate(self.wards)}
        padded = np.pad(self.nurses, [(0, 1), (0, 1), (0, 0), (0, 0)], constant_values=UNKNOWN)
        return padded[[row.get(day, -1) for day in days]][:, [column.get(w, -1) for w in wards]]


def first_known(*nurses: Ints) -> Ints:
    """Merge arrays of one shape, taking each cell from the first in which it is known."""
    return np.select([each != UNKNOWN for each in nurses], list(nurses), UNKNOWN)


def by_own_grade(lacking: Ints) -> Ints:
    """Return the fewest nurses of each grade that supply what each grade and above lacks."""
    return np.diff(np.maximum.accumulate(lacking, axis=-1), axis=-1, prepend=0)
