"""How many are on duty: the roster, then the duty, then the changes file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import compress

import numpy as np

from wardpipe.arrays import Bools, Ints
from wardpipe.duty.changes import Changes
from wardpipe.duty.sheet import DutySheet
from wardpipe.phrases import counted, listed
from wardpipe.rostering.readers.changes import Change
from wardpipe.rostering.roster import UNKNOWN, Roster, first_known


@dataclass(frozen=True, eq=False)
class Staffing:
    """All that is known of some days' nurses. Arrays are [day, ward, shift, grade] or marked."""

    roster: Roster
    sheet: DutySheet
    rows: Sequence[Change]  # of the changes file

    @cached_property
    def named(self) -> Ints:
        """The nurses on the duty, or UNKNOWN where no rota has been published."""
        return self.sheet.on_duty(self.roster.days, self.roster.wards)

    @cached_property
    def changes(self) -> Changes:
        roster = self.roster
        found = roster.nurses + self.sheet.unrostered(roster.days, roster.wards)
        nurses = first_known(self.named, np.where(roster.nurses == UNKNOWN, UNKNOWN, found))
        duty = Roster(roster.days, roster.wards, roster.shifts, roster.grades, nurses)
        return Changes(self.rows, duty, self.sheet)

    @cached_property
    def observations(self) -> Ints:
        """The patients who each take a nurse.

        The log's count is the whole ward's, so it includes any that the changes file has.
        """
        found = self.changes.observations.copy()
        found[..., -1] += np.maximum(self._logged_observations[..., None] - found.sum(axis=-1), 0)
        return found

    @property
    def has_observations(self) -> Bools:
        """Whether anyone has said how many observations each [day, ward] has, even if none."""
        return self.changes.has_observations | (self._logged_observations != UNKNOWN)

    @cached_property
    def log_begins(self) -> date | None:
        """The earliest day that the log is about, or None if it is empty."""
        return min((entry.first for entry in self.sheet.replay.entries), default=None)

    @property
    def unnamed(self) -> Ints:
        """The extra nurses less the absent ones whom a published rota's names do not show."""
        return (self.changes.extra - self.changes.absent) * (self.named != UNKNOWN)

    def disagreements(self, day: date) -> Iterator[str]:
        """Yield a warning if the changes file may have observations that the log has ended."""
        t = self.roster.days.index(day)
        logged, in_file = self._logged_observations[t], self.changes.observations[t].sum(axis=-1)
        if (is_over := (logged != UNKNOWN) & (in_file.max(axis=-1) > logged)).any():
            yield (
                "The changes file has more observations than the log for "
                f"{listed(compress(self.roster.wards, is_over), 8)}, and the higher count is used. "
                "If they have ended, end them in that file too."
            )

    def uncounted(self, day: date) -> Iterator[str]:
        """Yield a warning for what the log says of a day that could not be counted."""
        sheet = self.sheet
        names = {a.name for a in sheet.absences if a.first <= day <= (a.last or day)}
        nurses = [sheet.nurses[name] for name in names if name in sheet.nurses]
        nurses = [nurse for nurse in nurses if (nurse.name, day) not in self.changes.away]
        if wards := [n.ward for n in nurses if not sheet.has_rota(day, n.ward)]:
            yield (
                f"The log has {counted(len(wards), 'absence')} on {listed(sorted({*wards}), 8)} "
                f"that could not be counted, because no rota says who works on {day}. Publish the "
                "rota, or give each shift that is lost in the changes file."
            )

    @cached_property
    def _logged_observations(self) -> Ints:
        """The log's count for each [day, ward], or UNKNOWN where it has none."""
        logged, roster = self.sheet.observations, self.roster
        return np.array([[logged.get((d, w), UNKNOWN) for w in roster.wards] for d in roster.days])
