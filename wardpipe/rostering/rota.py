"""A finished rota, and what follows from it: cover, gaps, requests, fairness and changes."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from wardpipe.arrays import Bools, Floats, Ints
from wardpipe.rostering import fairness
from wardpipe.rostering.hours import Hours
from wardpipe.rostering.instance import RotaInstance
from wardpipe.rostering.line_patterns import PatternCounts, count_patterns
from wardpipe.rostering.people import Duty, Nurse, Wish
from wardpipe.rostering.roster import by_own_grade


@dataclass(frozen=True)
class SearchSummary:
    """How long the search took, and how near to the best possible its rota is."""

    seconds: float
    was_interrupted: bool
    score: float  # in points, or in changes where a rota was mended
    gap: float  # no rota scores less by more than this


@dataclass(frozen=True)
class Workload:
    """One person's work in the period. A fair share is None for someone who takes no share."""

    nurse: Nurse
    hours: float
    hours_due: float
    nights: int
    fair_nights: float | None
    weekends: int
    fair_weekends: float | None
    away: int  # shifts on other wards


@dataclass(frozen=True)
class Change:
    day: date
    name: str
    was: Duty | None
    now: Duty | None


@dataclass(frozen=True, eq=False)
class Rota:
    """The duties of one period. Its arrays are [day, ward, shift, grade]."""

    instance: RotaInstance
    duties: tuple[Duty, ...]
    effort: SearchSummary | None = None  # None if no search made it
    excused: tuple[str, ...] = ()  # from their least hours
    unbound: tuple[str, ...] = ()  # whom no legal line leads into the next rota

    @cached_property
    def lines(self) -> dict[str, dict[date, Duty]]:
        """Each person's duties by day. Someone with no duty has an empty line."""
        lines: dict[str, dict[date, Duty]] = defaultdict(dict)
        for duty in self.duties:
            lines[duty.name][duty.day] = duty
        return lines

    @cached_property
    def on_duty(self) -> Ints:
        """The cover, which counts temporary staff and leaves out supernumerary people."""
        named = self.instance.headcount([*self.duties, *self.instance.temporary])
        return np.maximum(named + self.instance.unnamed, 0)

    @cached_property
    def in_cover(self) -> Ints:
        """The nurses on duty, less one for each observation."""
        return self.on_duty - self.instance.observations

    @cached_property
    def unfilled(self) -> Ints:
        """The shifts to offer to the bank: vacant places, and any that a minimum still needs
        because observations take nurses out of cover.
        """
        lacking = self.instance.figures.min_nurses - self.in_cover.cumsum(axis=-1)
        lacking = lacking * ((self.on_duty - self.in_cover).cumsum(axis=-1) > 0)
        lacking[: self.instance.past] = 0
        return by_own_grade(np.maximum(self.vacant.cumsum(axis=-1), lacking).astype(np.int64))

    @cached_property
    def vacant(self) -> Ints:
        """Places still to come that nobody fills, once spare seniors have filled juniors'."""
        lacking = np.maximum((self.instance.roster.nurses - self.on_duty).cumsum(axis=-1), 0)
        lacking[: self.instance.past] = 0
        return by_own_grade(lacking)

    @cached_property
    def is_under_minimum(self) -> Bools:
        is_short = self.in_cover.cumsum(axis=-1) < self.instance.figures.min_nurses
        return is_short & (self.unfilled.cumsum(axis=-1) > 0)

    @cached_property
    def skilled(self) -> Ints:
        """How many on duty have each skill, as [day, ward, shift, skill]."""
        return self.instance.skill_count(self.duties)

    @cached_property
    def skill_gaps(self) -> Ints:
        """How many more with each skill are needed on the shifts still to come."""
        instance = self.instance
        lacking = np.maximum(instance.skills_needed - self.skilled, 0)
        lacking[: instance.past] = 0
        return lacking

    @property
    def spare(self) -> int:
        """Shifts still to come that are over the roster, so that people work their hours."""
        over = self.on_duty + self.vacant - self.instance.roster.nurses
        return int(over[self.instance.past :].sum())

    @cached_property
    def shortage_probability(self) -> Floats:
        """The chance that those on duty are too few for the patients, which is 0 on past days."""
        instance = self.instance
        cover = np.diff(self.in_cover.cumsum(axis=-1).clip(0), prepend=0)[instance.past :]
        ahead = instance.figures_ahead.expected(instance.occupancy, cover)
        return np.pad(ahead[1], [(instance.past, 0), (0, 0), (0, 0), (0, 0)])

    def expected_costs(self, nurses: Ints) -> tuple[float, float]:
        """Return the nurses' pay and the cost of their expected shortage, over the days to come."""
        figures, ahead = self.instance.figures_ahead, nurses[self.instance.past :]
        shortage = figures.expected(self.instance.occupancy, ahead)[0] * figures.shortage_cost
        return float((figures.nurse_cost * ahead).sum()), float(shortage.sum())

    @cached_property
    def unmet(self) -> list[Wish]:
        """The requests that are not met. A night that runs into a day off is work on that day."""
        wishes = (wish for each in self.instance.wishes_of.values() for wish in each)
        found = [wish for wish in wishes if not self._meets(wish)]
        return sorted(found, key=lambda wish: (wish.day, wish.name))

    def _meets(self, wish: Wish) -> bool:
        eve = self.shift_of(wish.name, wish.day - timedelta(days=1))
        is_spoilt = wish.is_day_off and eve in self.instance.times.overnight
        return wish.is_met(self.shift_of(wish.name, wish.day)) and not is_spoilt

    def shift_of(self, name: str, day: date) -> str | None:
        """Return the shift that a person starts on a day of this rota or of a neighbouring one."""
        duty = self.lines[name].get(day) or self._around.get((name, day))
        return duty.shift if duty else None

    @cached_property
    def _around(self) -> dict[tuple[str, date], Duty]:
        return {(d.name, d.day): d for each in self.instance.around.values() for d in each}

    @cached_property
    def hours(self) -> dict[str, Hours]:
        """Each person's account of hours, if the rota is worked as it stands."""
        paid = self.instance.times.paid_hours
        accounts = self.instance.accounts.items()
        return {name: replace(x, worked=paid(self.lines[name].values())) for name, x in accounts}

    @cached_property
    def patterns(self) -> PatternCounts:
        """How often the lines have each pattern that nurses dislike."""
        instance = self.instance
        known = [*instance.days_before, *instance.days, *instance.days_after]
        lines = ({day: self.shift_of(name, day) for day in known} for name in instance.nurses)
        return count_patterns(lines, instance.days, instance.times.nights)

    @cached_property
    def loads(self) -> list[Workload]:
        """Each person's workload, in order of grade and then of the staff list."""
        instance, times = self.instance, self.instance.times
        lines = {nurse.name: self.lines[nurse.name].values() for nurse in instance.staff}
        nights = {name: sum(d.shift in times.nights for d in line) for name, line in lines.items()}
        weekends = {name: fairness.weekends_in(self.lines[name]) for name in lines}
        fair_nights: dict[str, float] = {}
        fair_weekends: dict[str, float] = {}
        for group in fairness.colleagues(instance).values():
            both = [nurse for nurse in group if fairness.shares_nights(instance, nurse)]
            fair_nights |= fairness.pro_rata(instance, sum(nights[n.name] for n in both), both)
            able = list(filter(fairness.shares_weekends, group))
            fair_weekends |= fairness.pro_rata(instance, sum(weekends[n.name] for n in able), able)
        return [
            Workload(
                nurse,
                self.hours[nurse.name].worked,
                instance.hours_due[nurse.name],
                nights[nurse.name],
                fair_nights.get(nurse.name),
                weekends[nurse.name],
                fair_weekends.get(nurse.name),
                sum(duty.ward != nurse.ward for duty in lines[nurse.name]),
            )
            for nurse in sorted(instance.staff, key=lambda n: instance.roster.grades.index(n.grade))
        ]

    @cached_property
    def changes(self) -> list[Change]:
        """The days on which a person's shift or ward differs from the kept rota's."""
        if self.instance.kept is None:
            return []
        was, now = (
            {(d.day, d.name): d for d in each} for each in (self.instance.kept, self.duties)
        )
        found = (Change(*key, was.get(key), now.get(key)) for key in sorted(was.keys() | now))
        return [change for change in found if _place(change.was) != _place(change.now)]


def _place(duty: Duty | None) -> tuple[str, str] | None:
    return (duty.ward, duty.shift) if duty else None
