"""From stays to the patients present at each midnight."""

import numpy as np

from wardpipe.arrays import Floats, Ints
from wardpipe.phrases import counted, day_of
from wardpipe.tables.findings import Finding

LEAD_IN_DAYS = 90
MANY = 20  # discharges, which do not all go missing by chance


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
    lengths = np.sort((discharged - admitted)[discharged <= last])
    if len(lengths) and _begins_with_discharges(admitted, discharged, lengths):
        message = (
            f"The census starts on {day_of(first_out)}, when discharges begin. Earlier days would "
            "count only the patients who stayed until then. Set start_date under [census] to "
            "choose another day."
        )
        return first_out, [Finding("counts", message, warning=False)]
    days = max(int(np.quantile(lengths, 0.95)) if len(lengths) else 0, 7)
    message = (
        f"The first weeks undercount, for about {counted(days, 'day')}, if the extract lacks the "
        "patients who were already in when it begins. Export every stay that overlaps the period, "
        "and set start_date under [census] to the first day that is complete."
    )
    return start, [Finding("counts", message)]


def _begins_with_discharges(admitted: Ints, discharged: Ints, lengths: Ints) -> bool:
    """Whether the earliest admissions are only those of patients who were in when it began.

    Such an extract has no discharge before its first day, though by the sorted `lengths` of its
    stays many were due, or though months went by with none and then many came.
    """
    first_out = discharged.min()
    waits = first_out - admitted[admitted < first_out]
    due = np.searchsorted(lengths, waits).sum() / len(lengths)
    busy = (discharged <= first_out + LEAD_IN_DAYS).sum() >= MANY
    return bool(due >= MANY / 2 or (busy and waits.max(initial=0) > LEAD_IN_DAYS))
