"""All that a hospital's rota is made from."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from itertools import takewhile
from typing import TypeVar

import numpy as np

from wardpipe.arrays import Bools, Ints
from wardpipe.rostering.checker import Breach, Checker
from wardpipe.rostering.hours import Hours, brought_forward, credit, daily_hours
from wardpipe.rostering.people import Duty, Leave, LeaveDay, Nurse, Pin, Wish, headcount
from wardpipe.rostering.periods import Period
from wardpipe.rostering.roster import Roster
from wardpipe.rostering.shift_times import ShiftTimes
from wardpipe.settings.rota import RotaSettings
from wardpipe.staffing.figures import Figures
from wardpipe.uncertainty.histogram import Histogram

REACH_DAYS = 28  # no rule looks further from a day than this

_Named = TypeVar("_Named", Pin, Wish)


@dataclass(frozen=True, eq=False)
class RotaInstance:
    """One period's roster, staff and rules, and for a mend the rota as it stands."""

    roster: Roster  # of the period, with every cell known; a closed ward's places are dropped
    closed: Bools  # [day, ward]
    figures: Figures
    occupancy: Histogram  # of the period's days that are still to come
    times: ShiftTimes
    settings: RotaSettings
    staff: Sequence[Nurse]
    leave: Leave = field(default_factory=dict)
    wishes: Sequence[Wish] = ()
    # The duties of each day before or after the period whose rota is known.
    around: Mapping[date, Sequence[Duty]] = field(default_factory=dict)
    kept: Sequence[Duty] | None = None  # a rota to mend
    pins: Sequence[Pin] = ()
    skills: Mapping[str, Ints] = field(default_factory=dict)  # the least of each, [ward, shift]
    temporary: Sequence[Duty] = ()  # shifts of bank and agency staff, who have no line
    earlier_hours: Sequence[Mapping[str, Hours]] = ()  # of earlier periods, the oldest first
    full_time_hours: float = 37.5  # a week
    # As [day, ward, shift, grade]: the patients under one-to-one observation, who each take a
    # nurse, and the changes file's extra nurses less its absent ones, where it names nobody.
    observations: Ints | int = 0
    unnamed: Ints | int = 0
    # The rest bear only on a mend.
    published: Sequence[Duty] | None = None  # the kept rota before any absence or edit
    frozen_until: date | None = None  # the last day that must not change
    waived: Collection[Duty] = ()  # shifts that someone chose although they break a rule
    missed: Collection[str] = ()  # people who have lost a shift to an absence
    to_roster: Collection[str] = ()  # people who have no line yet, and are to be given one

    def __post_init__(self) -> None:
        places = np.where(self.closed[..., None, None], 0, self.roster.nurses)
        object.__setattr__(self, "roster", replace(self.roster, nurses=places))

    @property
    def days(self) -> tuple[date, ...]:
        return self.roster.days

    @property
    def past(self) -> int:
        """How many of the period's days have been worked already."""
        return len(self.days) - len(self.occupancy.values)

    @cached_property
    def figures_ahead(self) -> Figures:
        """The figures of the days to come, on which a closed ward has nobody under observation."""
        rates = self.figures.rates.on_open_days(self.closed[self.past :])
        return replace(self.figures, rates=rates)

    @cached_property
    def settled(self) -> int:
        """How many of the period's first days cannot change, being past or frozen."""
        frozen = self.frozen_until if self.kept is not None else None
        return max(self.past, sum(day <= (frozen or date.min) for day in self.days))

    @cached_property
    def days_before(self) -> list[date]:
        """The unbroken run of known days that leads up to the period."""
        days = (self.days[0] - timedelta(n + 1) for n in range(REACH_DAYS))
        return list(takewhile(self.around.__contains__, days))[::-1]

    @cached_property
    def days_after(self) -> list[date]:
        """The unbroken run of known days that follows the period."""
        days = (self.days[-1] + timedelta(n + 1) for n in range(REACH_DAYS))
        return list(takewhile(self.around.__contains__, days))

    @cached_property
    def standing(self) -> list[Duty]:
        """The kept duties, less those of people who are away or have left the staff list."""
        worked = self.days[: self.past]
        kept = (duty for duty in self.kept or () if not self.is_away(duty.name, duty.day))
        return [duty for duty in kept if duty.name in self.nurses or duty.day in worked]

    def breaches(self, duties: Iterable[Duty], unbound: Collection[str] = ()) -> list[Breach]:
        """Return the rules that the period's duties break, on days that can still change.

        The rules hold across both ends of the period, but not its last for those in `unbound`.
        """
        before = (duty for day in self.days_before for duty in self.around[day])
        after = (d for day in self.days_after for d in self.around[day] if d.name not in unbound)
        open_days = set(self.days[self.settled :])
        found = self.checker.breaches([*before, *duties, *after])
        return [each for each in found if any(duty.day in open_days for duty in each.duties)]

    @cached_property
    def _kept_breaches(self) -> list[Breach]:
        return [] if self.kept is None else self.breaches(self.standing)

    @cached_property
    def waived_breaches(self) -> list[Breach]:
        """The kept rota's broken rules that someone has chosen to allow."""
        waived = {duty for duty in self.waived if not self.is_closed(duty.ward, duty.day)}
        return [each for each in self._kept_breaches if waived.intersection(each.duties)]

    @cached_property
    def to_mend(self) -> list[Breach]:
        """The kept rota's broken rules that a mend must put right."""
        left_alone = {breach.name for breach in self.waived_breaches}
        return [breach for breach in self._kept_breaches if breach.name not in left_alone]

    @cached_property
    def nurses(self) -> dict[str, Nurse]:
        return {nurse.name: nurse for nurse in self.staff}

    @cached_property
    def checker(self) -> Checker:
        period, usual = Period(self.days[0], self.days[-1]), self.settings.work_rules
        pins = [pin for pin in self.pins if pin.day in period]
        return Checker(self.staff, self.times, usual, self.is_closed, self.leave, pins, [period])

    def is_away(self, name: str, day: date) -> bool:
        """Say whether a person is on leave or not employed on the day."""
        nurse = self.nurses.get(name)
        return not (nurse is None or nurse.is_employed(day)) or day in self.leave.get(name, ())

    def is_closed(self, ward: str, day: date) -> bool:
        return (ward, day) in self._closures

    @cached_property
    def _closures(self) -> set[tuple[str, date]]:
        return {(self.roster.wards[j], self.days[t]) for t, j in np.argwhere(self.closed)}

    def has_lapsed(self, pin: Pin) -> bool:
        """Say whether a pinned shift falls when its person is away or its ward is closed."""
        ward = pin.ward or self.nurses[pin.name].ward
        is_void = self.is_away(pin.name, pin.day) or self.is_closed(ward, pin.day)
        return pin.shift is not None and is_void

    @cached_property
    def pins_of(self) -> dict[str, list[Pin]]:
        """Each person's pins within the period, less those that have lapsed."""
        return by_name(p for p in self.pins if p.day in self.days and not self.has_lapsed(p))

    @cached_property
    def wishes_of(self) -> dict[str, list[Wish]]:
        """Each person's requests for days within the period."""
        return by_name(wish for wish in self.wishes if self.days[0] <= wish.day <= self.days[-1])

    def wards_of(self, nurse: Nurse) -> list[int]:
        named = dict.fromkeys((nurse.ward, *nurse.other_wards))
        return [self.roster.wards.index(ward) for ward in named if ward in self.roster.wards]

    @cached_property
    def accounts(self) -> dict[str, Hours]:
        """Each person's account for the period, before any hours are worked."""
        accounts = {}
        for nurse in self.staff:
            has_no_ward = self.closed[:, self.wards_of(nurse)].all(axis=1)
            away = {self.days[t]: LeaveDay() for t in np.flatnonzero(has_no_ward)}
            away |= self.leave.get(nurse.name, {})
            accounts[nurse.name] = Hours(
                due=sum(daily_hours(nurse, day) for day in self.days),
                worked=0,
                credited=sum(credit(nurse, day, away[day]) for day in self.days if day in away),
                brought_forward=brought_forward(nurse, self.earlier_hours),
                listed_balance=nurse.balance,
            )
        return accounts

    @cached_property
    def hours_due(self) -> dict[str, float]:
        """The hours that each person is to work: their contract's, less those credited."""
        return {name: max(0, each.due - each.credited) for name, each in self.accounts.items()}

    def hours_target(self, nurse: Nurse) -> float:
        """Return the hours that would clear a person's balance.

        A large balance is cleared by a week's hours in each period, so that no line is extreme.
        Someone with no contracted hours has nothing to clear.
        """
        account = self.accounts[nurse.name]
        most = max(nurse.hours, self.tolerance(nurse)) if nurse.hours else 0
        return account.due - account.credited - min(max(account.brought_forward, -most), most)

    def hours_allowed(self, nurse: Nurse) -> tuple[float, float]:
        """Return the least and the most hours of a person's line. Pinned shifts always fit."""
        target, tolerance = self.hours_target(nurse), self.tolerance(nurse)
        pins = self.pins_of[nurse.name]
        pinned = sum(self.times.paid_minutes(pin.day, pin.shift) for pin in pins if pin.shift) / 60
        return max(0, target - tolerance), max(target + tolerance, pinned)

    def tolerance(self, nurse: Nurse) -> float:
        if nurse.rules.hours_tolerance is not None:
            return nurse.rules.hours_tolerance
        return max(self.times.shifts[s].hours for s in nurse.shifts) if nurse.hours else 0.0

    def headcount(self, duties: Iterable[Duty]) -> Ints:
        """Count the duties [day, ward, shift, grade], leaving out supernumerary people's."""
        roster = self.roster
        extra = {nurse.name for nurse in self.staff if nurse.is_supernumerary}
        cover = (duty for duty in duties if duty.name not in extra)
        return headcount(cover, roster.days, roster.wards, roster.shifts, roster.grades)

    def skill_count(self, duties: Iterable[Duty]) -> Ints:
        """Count those on duty with each skill, as [day, ward, shift, skill]."""
        roster = self.roster
        held = (
            duty._replace(grade=skill)
            for duty in duties
            if (nurse := self.nurses.get(duty.name)) and not nurse.is_supernumerary
            for skill in nurse.skills
        )
        return headcount(held, roster.days, roster.wards, roster.shifts, tuple(self.skills))

    @cached_property
    def skills_needed(self) -> Ints:
        """The least with each skill, as [day, ward, shift, skill]. An empty shift needs none."""
        least = np.zeros((*self.roster.nurses.shape[1:3], len(self.skills)), dtype=np.int64)
        for skill, each in enumerate(self.skills.values()):
            least[..., skill] = each
        return np.where(self.roster.nurses.any(axis=-1, keepdims=True), least, 0)


def by_name(items: Iterable[_Named]) -> dict[str, list[_Named]]:
    """Group pins or requests by whose they are. Anyone else has an empty list."""
    found = defaultdict(list)
    for item in items:
        found[item.name].append(item)
    return found
