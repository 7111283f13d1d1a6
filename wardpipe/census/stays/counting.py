"""From stays to the patients present at each midnight."""

import numpy as np

from wardpipe.arrays import Floats, Ints
from wardpipe.census.phrases import counted, day_of
from wardpipe.census.table import Finding

LEAD_IN_DAYS = 90
BUSY = 20  # discharges in that many days, after as many days with none, mark an extract's start


def midnight_counts(
    wards: Ints, admitted: Ints, discharged: Ints, first: int, last: int, width: int
) -> Floats:
    """[day, ward]: the stays with admitted <= day < discharged. NaN until a ward's first stay."""
    length = last - first + 2  # the extra day takes whatever happens after the last

    def events(days: Ints) -> Ints:
        cells = (np.clip(days, first, last + 1) - first) * width + wards
        return np.bincount(cells, minlength=length * width).reshape(length, width)[:-1]

    arrived = events(admitted).cumsum(axis=0)
    return np.where(arrived > 0, arrived - events(discharged).cumsum(axis=0), np.nan)


def first_day(admitted: Ints, discharged: Ints, last: int) -> tuple[int, list[Finding]]:
    """The day to count from, and what is known about the patients who were already in."""
    start, first_out = int(admitted.min()), int(discharged.min())
    if first_out <= last:
        busy = (discharged <= first_out + LEAD_IN_DAYS).sum() >= BUSY
        if busy and first_out - start > LEAD_IN_DAYS:
            message = (
                f"The census starts on {day_of(first_out)}, when discharges begin. Earlier days "
                "would count only the patients who stayed until then. Set start_date under "
                "[census] to choose another day."
            )
            return first_out, [Finding("counts", message, warning=False)]
    lengths = (discharged - admitted)[discharged <= last]
    days = max(int(np.quantile(lengths, 0.95)) if len(lengths) else 0, 7)
    message = (
        f"The first weeks undercount, for about {counted(days, 'day')}, if the extract lacks the "
        "patients who were already in when it begins. Export every stay that overlaps the period, "
        "and set start_date under [census] to the first day that is complete."
    )
    return start, [Finding("counts", message)]
