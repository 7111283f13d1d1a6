"""One period as it stands, which is all that making or changing its rota needs from the duty."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple, Protocol

from wardpipe.arrays import Ints
from wardpipe.rostering.hours import Hours
from wardpipe.rostering.people import Duty, Leave, LeaveDay
from wardpipe.rostering.periods import Period
from wardpipe.rostering.provenance import Identity, Provenance
from wardpipe.rostering.published_rotas import PublishedRota
from wardpipe.rostering.roster import Roster
from wardpipe.rostering.shift_times import ShiftTimes

Slot = tuple[str, date]  # one person's day


class Recorded(NamedTuple):
    """An entry of the log that changed someone's day, and their shift until then."""

    number: int
    before: Duty | None


@dataclass(frozen=True, eq=False)
class PeriodDuty:
    """Names are those of today's staff list."""

    period: Period
    today: date
    version: PublishedRota | None  # the newest that covers any of its days
    digest: str  # of that version's shifts, as they were published
    provenance: Provenance  # that version's. With none, it is empty
    shifts: Mapping[Slot, Duty]  # the staff's, with the log applied, and including those missed
    temporary: Sequence[Duty]
    temporary_names: Collection[str]  # also of those whose shifts have been taken back
    leave: Leave  # from the settings' files
    own_leave: Leave  # given with the published rota
    absent: Leave  # by the log
    absent_since: Mapping[Slot, int]  # the number of the entry that made it a day of absence
    freed: Mapping[Slot, int]  # the number of the entry that ended an absence or leave
    worked_leave: Collection[Slot]  # leave in the settings' files that the log has cancelled
    recorded: Mapping[Slot, Sequence[Recorded]]
    around: Mapping[date, Sequence[Duty]]
    ever_given: Sequence[Duty]
    earlier_hours: Sequence[Mapping[str, Hours]]
    people: Mapping[str, Identity]
    event: int  # the log's last number
    event_id: str
    includes: frozenset[str]
    notes: Sequence[str]
    staffing: Callable[[Roster], "Uncounted"]  # along a roster's axes


class Uncounted(Protocol):
    """What bears on cover but is on nobody's line, as [day, ward, shift, grade]."""

    @property
    def observations(self) -> Ints: ...

    @property
    def unnamed(self) -> Ints: ...


class DutySource(Protocol):
    """What the rota's stage is given of the duty, whose package lies above this one."""

    @property
    def today(self) -> date: ...

    def period_duty(self, period: Period) -> PeriodDuty: ...

    def names_given_shifts(self) -> set[str]: ...

    def revision(self) -> int: ...

    def remember(self) -> None: ...


def joined(*leaves: Leave) -> Leave:
    """Return all of this leave. Where two have the same day, the later one's is taken."""
    found: dict[str, dict[date, LeaveDay]] = defaultdict(dict)
    for leave in leaves:
        for name, days in leave.items():
            found[name].update(days)
    return dict(found)


def without(leave: Leave, slots: Collection[Slot]) -> Leave:
    if not slots:
        return leave
    return {
        name: {day: each for day, each in days.items() if (name, day) not in slots}
        for name, days in leave.items()
    }


def within(leave: Leave, period: Period) -> Leave:
    return {name: {d: x for d, x in days.items() if d in period} for name, days in leave.items()}


def slots_of(leave: Leave) -> set[Slot]:
    return {(name, day) for name, days in leave.items() for day in days}


def by_slot(duties: Collection[Duty]) -> dict[Slot, Duty]:
    return {(duty.name, duty.day): duty for duty in duties}


def credited(
    leave: Leave, shifts: Mapping[Slot, Duty], unrostered: Collection[Slot], times: ShiftTimes
) -> Leave:
    """Return the leave with the hours that each day counts for, where its source gave none.

    A day that the rota was made around keeps its share of the contract. Any other day is credited
    at the shift that it misses, so that nobody has to work a shift back.
    """

    def credit(slot: Slot, day: LeaveDay) -> LeaveDay:
        if day.hours is not None or slot in unrostered:
            return day
        missed = shifts.get(slot)
        return day._replace(hours=times.paid_hours([missed] if missed else []))

    return {
        name: {day: credit((name, day), each) for day, each in days.items()}
        for name, days in leave.items()
    }
