"""What a reader of the outlook must know: where it has no roster, and where it falls back."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from wardpipe.advice.outlook import Outlook
from wardpipe.duty.staffing import Staffing
from wardpipe.phrases import counted, listed
from wardpipe.pipeline.stage import Stage
from wardpipe.pipeline.stages.next_counts import NextCounts
from wardpipe.reports.words import assumed_rates
from wardpipe.rostering.readers.changes import ChangesFile
from wardpipe.rostering.roster import UNKNOWN
from wardpipe.rostering.roster_stage import Rosters
from wardpipe.settings import Settings
from wardpipe.staffing.rates import Rates
from wardpipe.tables.findings import Finding


@dataclass(frozen=True, eq=False)
class OutlookNotes(Stage):
    rosters: Rosters
    next_counts: NextCounts

    def no_roster(self, outlook: Outlook) -> str:
        """Return which days or wards have no roster and how to give one, or nothing if all have."""
        roster, unknown = outlook.roster, ~outlook.problem.known
        if not unknown.any():
            return ""
        days = list(compress(roster.days, unknown.max(axis=1)))
        wards = unknown.max(axis=0)
        whose = "" if wards.all() else f"{listed(compress(roster.wards, wards), 5)} on "
        span = f"{days[0]} to {days[-1]}" if len(days) > 1 else days[0]
        return (
            f"There is no roster for {whose}{span}, so the outlook shows the nurses needed, and no "
            f"advice. {self.rosters.how_to_give_one(outlook.origin)}"
        )

    def on_wards(self, outlook: Outlook) -> Iterator[str]:
        origin, wards, counts = outlook.origin, outlook.roster.wards, self.next_counts
        columns = counts.columns(origin, wards)
        since = counts.unreported(origin)[columns]
        if late := [f"{wards[j]} ({counted(since[j], 'day')})" for j in np.flatnonzero(since)]:
            yield (
                f"The count is older than {origin} for {listed(late, 8)}. The last one is used, "
                "with a wider spread."
            )
        ahead = (outlook.roster.days[-1] - origin).days
        if new := list(compress(wards, counts.are_new(origin, ahead)[columns])):
            yield f"{listed(new, 8)}: too few days of census, so the spread is the other wards'."
        if not outlook.advice.is_exact:
            yield (
                "The limits on moves and bookings are too wide for one search. Every action pays, "
                "but a cheaper set may exist."
            )


def on_staffing(staffing: Staffing, file: ChangesFile | None) -> Iterator[Finding]:
    """Yield where those on duty were counted from, and as warnings what to check about that."""
    if (staffing.named != UNKNOWN).any():
        source = "Those on duty are counted from the published rota and the log."
        yield Finding("layout", source, warning=False)
    if file is not None:
        source = f"Absences, extra staff and observations are from {file.name}."
        yield Finding("layout", source, warning=False)
        yield from file.findings
    for note in (*staffing.changes.notes, *staffing.sheet.notes):
        yield Finding("layout", note)


def on_rates(settings: Settings, wards: Sequence[str]) -> Iterator[Finding]:
    """Yield what the chances assume about no-shows and observations."""
    rates = Rates.of(settings, wards)
    assumed = f"The chances assume, unless more is known: {assumed_rates(rates)}"
    yield Finding("counts", assumed, warning=False)
