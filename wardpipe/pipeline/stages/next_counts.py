"""The scenarios of the next days. They take milliseconds, so they are not stored."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import compress

import numpy as np

from wardpipe.advice.short_range import short_range, too_new
from wardpipe.arrays import Bools, Ints
from wardpipe.features import History
from wardpipe.pipeline.scope import Scope
from wardpipe.pipeline.stage import Stage
from wardpipe.pipeline.stages.counts import Counts
from wardpipe.pipeline.stages.model_inputs import Features
from wardpipe.staffing.rules import Rules
from wardpipe.uncertainty.histogram import Histogram


@dataclass(frozen=True, eq=False)
class NextCounts(Stage):
    features: Features
    counts: Counts
    scope: Scope
    ward_rules: Rules

    def after(self, origin: date, days: int) -> Histogram:
        """For the wards that had opened by the origin. `columns` picks some of them."""
        wards = list(compress(self.scope.all_wards, self.scope.opened(origin)))
        ceiling = self.ward_rules.ceiling(self.scope.days_after(origin)[:days], wards)
        return short_range(self._history(origin), ceiling, self.unreported(origin))

    def columns(self, origin: date, wards: Sequence[str]) -> Ints:
        return (self.scope.opened(origin).cumsum() - 1)[self.scope.columns(wards)]

    def last(self, origin: date) -> Ints:
        """[opened ward]"""
        return self._history(origin).counts[-1].astype(np.int64)

    def unreported(self, origin: date) -> Ints:
        """[opened ward]: the days since its last count."""
        return np.asarray(self.counts.until(origin).recorded[::-1].argmax(axis=0))

    def are_new(self, origin: date, days: int) -> Bools:
        """[opened ward]: it borrows the spread of the others."""
        return too_new(self._history(origin).counts, days)

    def _history(self, origin: date) -> History:
        seen = self.features.seen_on(origin)
        return History(seen.first_day, seen.counts[:, self.scope.opened(origin)], seen.holidays)
