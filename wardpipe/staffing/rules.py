"""From the settings, known leave and a kept plan to the arrays of a staffing problem."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import groupby

import numpy as np

from wardpipe.arrays import Bools, Floats
from wardpipe.settings import Settings
from wardpipe.settings.staffing import WardRules
from wardpipe.staffing.problem import Budget, Problem
from wardpipe.uncertainty.histogram import Histogram


@dataclass(frozen=True)
class Rules:
    settings: Settings
    leave: Mapping[date, int] = field(default_factory=dict)
    kept: Mapping[tuple[date, str], int] = field(default_factory=dict)  # by day and ward
    drawn_absences: bool = False  # the study's Poisson draws, rather than the rate rounded up

    def ceiling(self, days: Sequence[date], wards: Sequence[str]) -> Floats:
        """[day, ward]: the most patients there can be, given beds and closures."""
        rules = [self.settings.rules(ward) for ward in wards]
        return np.where(_closed(rules, days), 0, _each(rules, "beds", math.inf))

    def problem(self, days: Sequence[date], wards: Sequence[str], occupancy: Histogram) -> Problem:
        rules = [self.settings.rules(ward) for ward in wards]
        kept = np.array([[self.kept.get((day, ward), np.nan) for ward in wards] for day in days])
        return Problem(
            days=tuple(days),
            wards=tuple(wards),
            occupancy=occupancy,
            nurse_cost=_each(rules, "nurse_cost"),
            shortage_cost=_each(rules, "shortage_cost"),
            patients_per_nurse=_each(rules, "patients_per_nurse"),
            available=self.available(days, self.settings.staffing.absence_rate),
            min_nurses=_each(rules, "min_nurses", 0),
            max_nurses=_each(rules, "max_nurses", math.inf),
            max_shortage_probability=_each(rules, "max_shortage_probability", 1),
            closed=_closed(rules, days),
            kept=kept,
            budgets=self._budgets(days, wards, ~np.isnan(kept)),
        )

    def available(self, days: Sequence[date], absence_rate: float) -> Floats:
        """[day]: the pool less known leave and unplanned absences."""
        if (pool := self.settings.staffing.pool) is None:
            return np.full(len(days), math.inf)
        on_duty = np.array([pool[day.weekday()] - self.leave.get(day, 0) for day in days], float)
        return np.maximum(on_duty - self._absences(days, absence_rate), 0)

    def _absences(self, days: Sequence[date], rate: float) -> Floats | int:
        if not self.drawn_absences or rate == 0:
            return math.ceil(rate)
        from scipy.stats import poisson

        # One uniform number per date, so all models and all rates meet the same luck.
        streams = (np.random.default_rng([self.settings.seed, day.toordinal(), 2]) for day in days)
        return poisson.ppf([stream.random() for stream in streams], rate)

    def _budgets(
        self, days: Sequence[date], wards: Sequence[str], is_kept: Bools
    ) -> tuple[Budget, ...]:
        """Each Monday-to-Sunday week's budgets, pro rata and rounded down for a part week."""
        weekly: dict[int | None, int | None] = {None: self.settings.staffing.weekly_nurse_days}
        weekly |= {j: self.settings.own(ward).weekly_nurse_days for j, ward in enumerate(wards)}
        budgets = []
        for _, week in groupby(range(len(days)), key=lambda t: days[t].isocalendar()[:2]):
            first, *others = week
            span = range(first, first + 1 + len(others))
            for ward, allowance in weekly.items():
                if allowance is not None:
                    names = wards if ward is None else [wards[ward]]
                    before = self._kept_earlier_in_week(days[first], names)
                    left = allowance * (len(span) + len(before)) // 7 - sum(before)
                    budgets.append(Budget(span, max(left, 0), ward))
        # The published rest of a week was budgeted with its first days, which may be out of view.
        return tuple(b for b in budgets if len(b.days) == 7 or not is_kept[b.cells].all())

    def _kept_earlier_in_week(self, day: date, wards: Sequence[str]) -> list[int]:
        """Nurses on each published day of this week before this day."""
        earlier = (day - timedelta(days=back + 1) for back in range(day.weekday()))
        return [
            sum(self.kept[other, ward] for ward in wards)
            for other in earlier
            if all((other, ward) in self.kept for ward in wards)
        ]


def _each(rules: Sequence[WardRules], key: str, unset: float = math.nan) -> Floats:
    values = (getattr(ward, key) for ward in rules)
    return np.array([unset if value is None else value for value in values], dtype=np.float64)


def _closed(rules: Sequence[WardRules], days: Sequence[date]) -> Bools:
    closed = np.zeros((len(days), len(rules)), dtype=np.bool_)
    for ward, rule in enumerate(rules):
        for closure in rule.closed:
            closed[:, ward] |= [closure.first <= day <= closure.last for day in days]
    return closed
