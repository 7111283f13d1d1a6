"""The rates of no-shows and observations that the records show, beside those in the settings."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wardpipe.arrays import Bools
from wardpipe.duty.staffing import Staffing
from wardpipe.rostering.people import headcount
from wardpipe.rostering.roster import UNKNOWN
from wardpipe.staffing.rates import Rates
from wardpipe.tables.findings import Finding

RECORD_DAYS = 56  # eight weeks

# A setting is far from the records if it is out by half as much again, and by more than these.
# Eight weeks of a few wards cannot tell smaller differences from chance.
_FAR_RATIO, _FAR_NO_SHOWS, _FAR_OBSERVATIONS = 1.5, 0.02, 0.2
_PLANNED = ("leave", "study")  # reasons for which someone is away with notice, and is no no-show


@dataclass(frozen=True, eq=False)
class ObservedRates:
    """Some past days against the settings. Only totals are given, never a person or a reason."""

    past: Staffing
    expected: Rates
    is_open: Bools  # [day, ward]

    def no_shows(self) -> Iterator[Finding]:
        """Yield the share of rostered shifts that were lost, if any days have a roster."""
        past, sheet, roster = self.past, self.past.sheet, self.past.roster
        absences = ((duty, sheet.absence_of(duty.name, duty.day)) for duty in sheet.missed)
        missed = [duty for duty, absence in absences if absence and absence.reason not in _PLANNED]
        missed += [duty for duty in sheet.missed if sheet.is_off_by_changes(duty.name, duty.day)]
        nurses = (sheet.nurses.get(duty.name) for duty in missed)
        cover = [d for d, n in zip(missed, nurses, strict=True) if not (n and n.is_supernumerary)]
        logged = headcount(cover, roster.days, roster.wards, roster.shifts, roster.grades)
        is_known = past.changes.on_duty != UNKNOWN
        lost = (logged + past.changes.absent) * is_known
        due = (past.changes.on_duty + lost) * is_known
        if due.any():
            seen = lost.sum() / due.sum()
            expected = (due * self.expected.no_show).sum() / due.sum()
            what = f"{lost.sum():,} of {due.sum():,} shifts ({seen:.1%}) were lost to absence"
            yield _compared(what, "no_show_rate", seen, expected, _FAR_NO_SHOWS)

    def observations(self) -> Iterator[Finding]:
        """Yield the mean patients under observation on an open ward."""
        if self.is_open.any():
            seen = self.past.observations.sum(axis=-1).mean(axis=-1)[self.is_open].mean()
            rates = np.broadcast_to(self.expected.observations, self.past.observations.shape)
            expected = rates.sum(axis=-1).mean(axis=-1)[self.is_open].mean()
            what = f"a ward had on average {seen:.2f} patients under one-to-one observation"
            yield _compared(what, "observations", seen, expected, _FAR_OBSERVATIONS)


def _compared(what: str, setting: str, seen: float, expected: float, least: float) -> Finding:
    """Return a sentence on one rate, which is a warning if the setting is far from it."""
    low, high = sorted((seen, expected))
    is_far = bool(high - low > least and high > _FAR_RATIO * low)
    message = f"In the last eight weeks, {what}. The settings have {setting} = {expected:.3g}"
    if is_far:
        way = "understate" if seen > expected else "overstate"
        message += f", so the plan and these chances {way} the risk"
        message += f". Set {setting} = {seen:.2g} under [staffing]"
    return Finding("counts", f"{message}.", warning=is_far)
