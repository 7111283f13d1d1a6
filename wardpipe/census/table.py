"""The census as the rest of wardpipe sees it: one count per ward and day, with findings."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from wardpipe.arrays import Bools, Floats
from wardpipe.tables.findings import Finding, Topic

__all__ = ["SILENT_DAYS", "Census", "Finding", "Topic"]

SILENT_DAYS = 28  # a ward with no count for this long is left out of plans


@dataclass(frozen=True, eq=False)
class Census:
    """Daily counts for every ward that has ever had one.

    A ward that has fallen silent keeps its column. Whether it is planned is decided at each
    origin by `reporting`, so that no origin depends on what the file says about later days.
    """

    first_day: date
    wards: tuple[str, ...]
    counts: Floats  # [day, ward]: whole numbers, gaps filled, NaN before a ward opened
    recorded: Bools  # [day, ward]: the file gave this count
    findings: tuple[Finding, ...] = ()  # about the file; `review` gives those about the counts
    empty_wards: tuple[str, ...] = ()  # named in the file, but excluded or without any count
    understood: str = ""  # what a row was taken to be, in one sentence

    @property
    def last_day(self) -> date:
        return self.day(len(self.counts) - 1)

    def day(self, index: int) -> date:
        return self.first_day + timedelta(days=int(index))

    def index(self, day: date) -> int:
        return (day - self.first_day).days

    def opened(self, day: date) -> Bools:
        """[ward]: had a count by this day."""
        return ~np.isnan(self.counts[self.index(day)])

    def reporting(self, day: date) -> Bools:
        """[ward]: had a count in the 28 days that end on this day."""
        stop = self.index(day) + 1
        return np.asarray(self.recorded[max(stop - SILENT_DAYS, 0) : stop].any(axis=0))

    def until(self, day: date) -> "Census":
        """The census as it stood on this day: no later counts, and no wards that opened later."""
        stop, opened = self.index(day) + 1, self.opened(day)
        return replace(
            self,
            wards=tuple(ward for ward, is_open in zip(self.wards, opened, strict=True) if is_open),
            counts=self.counts[:stop, opened],
            recorded=self.recorded[:stop, opened],
        )
