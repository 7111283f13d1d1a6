"""The staff, what they ask for, and the shifts that they are given."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from wardpipe.arrays import Ints
from wardpipe.settings.rota import WorkRules

# In a grid of people by days: `night @ Birch` is a shift on another ward.
AWAY_MARK, LEAVE_MARK = "@", "leave"
# The two files that are read again: the duties, and beside them the roster that they fill.
ROTA_TABLE, COVER_TABLE = "rota.csv", "rota_cover.csv"
LEAVE_TABLE, HOURS_TABLE = "rota_leave.csv", "rota_hours.csv"


@dataclass(frozen=True)
class Nurse:
    """One person on the staff list, of any grade."""

    name: str  # unique: namesakes carry their id or ward in brackets
    ward: str
    grade: str
    hours: float  # contracted, a week
    rules: WorkRules
    shifts: tuple[str, ...]
    other_wards: tuple[str, ...] = ()
    first_day: date = date.min
    last_day: date = date.max
    id: str = ""
    shared_name: str = ""  # of a namesake, as it is listed
    days_off: frozenset[int] = frozenset()  # fixed weekdays, where Monday is 0
    skills: frozenset[str] = frozenset()  # spelt as under [rota.skills]
    is_supernumerary: bool = False  # has a line, but is not cover
    balance: float | None = None  # hours worked over the contract so far, as the list gives them

    def is_employed(self, day: date) -> bool:
        return self.first_day <= day <= self.last_day


class LeaveDay(NamedTuple):
    """One day of one person's leave or absence. Its kind is never shown in a rota's outputs."""

    hours: float | None = None  # credited; by default the day's share of the contracted week
    kind: str = "leave"  # one of `settings.rota.LEAVE_KINDS`, or `UNPLANNED`


UNPLANNED = "unplanned"  # the kind of an absence that only the changes file has

Leave = Mapping[str, Mapping[date, LeaveDay]]  # by name


class Pin(NamedTuple):
    """A shift that a person must work, or with no shift a day that they must have off."""

    name: str
    day: date
    shift: str | None
    ward: str | None = None  # by default their own


@dataclass(frozen=True)
class Wish:
    """A request to be on or off. With no shift, it is for the whole day."""

    name: str
    day: date
    shift: str | None
    is_on: bool
    weight: float = 1

    @property
    def is_day_off(self) -> bool:
        """Whether it asks for the whole day off, which the night before also spoils."""
        return not self.is_on and self.shift is None

    def is_met(self, worked: str | None) -> bool:
        """Say whether the shift that starts on the day, if any, is as the request asks."""
        return self.is_on == (worked is not None and self.shift in (None, worked))


class Duty(NamedTuple):
    """A row of rota.csv. The grade is the person's own, whichever place they fill."""

    day: date
    name: str
    ward: str
    shift: str
    grade: str


def headcount(duties: Iterable[Duty], *axes: Sequence[date] | Sequence[str]) -> Ints:
    """Count duties along the axes [day, ward, shift, grade], leaving out any beyond them."""
    places = [{label: place for place, label in enumerate(axis)} for axis in axes]
    counts = np.zeros([len(axis) for axis in axes], dtype=np.int64)
    for day, _, *where in duties:
        cell = [known.get(label, -1) for known, label in zip(places, (day, *where), strict=True)]
        if -1 not in cell:
            counts[tuple(cell)] += 1
    return counts
