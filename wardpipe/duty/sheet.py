"""The duty as a value: who is on and who is off over some days, and who could work a shift."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache, cached_property

import numpy as np

from wardpipe.arrays import Ints
from wardpipe.duty.absences import Absence
from wardpipe.duty.events import Observations, Unfilled, Work
from wardpipe.duty.replay import Replay
from wardpipe.phrases import listed
from wardpipe.rostering.checker import Breach, Checker
from wardpipe.rostering.people import UNPLANNED, Duty, Nurse, headcount
from wardpipe.rostering.period_duty import Slot
from wardpipe.rostering.periods import Period
from wardpipe.rostering.readers.changes import Change
from wardpipe.rostering.roster import UNKNOWN
from wardpipe.settings.staffing import Closure

_WEEK, _OF_LATE = timedelta(days=7), timedelta(days=28)


@dataclass(frozen=True, eq=False)
class DutySheet:
    """Its replay reaches four weeks past both ends of `days`, which is as far as any rule looks."""

    days: Period
    replay: Replay
    find: Callable[[str], str | None]  # from a name as typed to the staff list's, if it has one
    read_balances: Callable[[], Mapping[str, float]]
    file_notes: Sequence[str] = ()
    changes: Sequence[Change] = ()  # the changes file's rows. The replay has its named absences

    @property
    def today(self) -> date:
        return self.replay.today

    @property
    def nurses(self) -> dict[str, Nurse]:
        return self.replay.identities.nurses

    @cached_property
    def duties(self) -> list[Duty]:
        """The shifts of the staff and of named temporary staff, in order of day and name."""
        return sorted(
            d for line in self.lines.values() for d in line.values() if d.day in self.days
        )

    @property
    def lines(self) -> dict[str, dict[date, Duty]]:
        """Each person's shifts over the whole replay, without those that they miss."""
        return self.replay.lines

    @cached_property
    def missed(self) -> list[Duty]:
        """The shifts that are lost because their person is off or has left."""
        shifts = self.replay.shifts.values()
        return sorted(d for d in shifts if d.day in self.days and self.is_off(d.name, d.day))

    def on_shift(self, day: date, ward: str, shift: str) -> list[Duty]:
        """Return the duties of one ward's shift, in order of name."""
        return self._by_shift.get((day, ward, shift), [])

    @cached_property
    def _by_shift(self) -> dict[tuple[date, str, str], list[Duty]]:
        found: dict[tuple[date, str, str], list[Duty]] = {}
        for duty in self.duties:
            found.setdefault((duty.day, duty.ward, duty.shift), []).append(duty)
        return found

    def shift_of(self, name: str, day: date) -> Duty | None:
        return self.lines.get(name, {}).get(day)

    def is_off(self, name: str, day: date) -> bool:
        """Say whether someone is absent, on leave, or not employed on the day."""
        return self.replay.is_off(name, day)

    def is_off_by_changes(self, name: str, day: date) -> bool:
        """Say whether only the changes file has someone absent on the day."""
        leave = self.replay.leave.get(name, {}).get(day)
        return leave is not None and leave.kind == UNPLANNED and not self.absence_of(name, day)

    def absence_of(self, name: str, day: date) -> Absence | None:
        return self.replay.absent.get((name, day))

    @cached_property
    def absences(self) -> list[Absence]:
        first, last = self.days.first, self.days.last
        return [a for a in self.replay.absences if a.first <= last and (a.last or last) >= first]

    @cached_property
    def temporary(self) -> dict[Slot, str]:
        """The source of each shift that is worked through a bank or an agency."""
        return {slot: name for slot, name in self.replay.sources.items() if self.shift_of(*slot)}

    @cached_property
    def moved(self) -> set[Slot]:
        """The shifts that are on another ward because the log moved them there."""
        return {slot for slot, duty in self._moves if self.shift_of(*slot) == duty}

    def moves_before(self, day: date) -> Counter[str]:
        """Count each person's moves in the four weeks before a day."""
        return Counter(name for name, when in dict(self._moves) if day - _OF_LATE <= when < day)

    @cached_property
    def observations(self) -> dict[tuple[date, str], int]:
        """The count by day and ward. A missing key means that nothing was recorded."""
        return {place: count for place, (_, count) in self._observed.items()}

    def observation_changes(self, ward: str, after: date) -> dict[date, int]:
        """Return the count of each later day on which one of a ward's records starts or ends."""
        days = self.replay.within(after, self.days.last)
        records = [self._observed.get((day, ward), (0, 0)) for day in days]
        later = zip(days[1:], records[1:], records, strict=False)
        return {day: record[1] for day, record, before in later if record != before}

    @cached_property
    def _observed(self) -> dict[tuple[date, str], tuple[int, int]]:
        """The number of the entry that holds for each day and ward, and its count."""
        found = {}
        wards, first, last = self.replay.rotas.places.wards, self.days.first, self.days.last
        for entry in self.replay.standing:
            if isinstance(event := entry.event, Observations):
                ward = wards.get(event.ward, event.ward)
                for day in self.replay.within(max(entry.first, first), min(entry.last, last)):
                    found[day, ward] = entry.number, event.count
        return found

    @cached_property
    def declined(self) -> set[tuple[date, str, str, str]]:
        """The day, shift, ward and source of each booking that nobody came forward for."""
        events = (entry.event for entry in self.replay.standing)
        return {(e.day, e.shift, e.ward, e.source) for e in events if isinstance(e, Unfilled)}

    @cached_property
    def balances(self) -> Mapping[str, float]:
        """Each person's hours over their contract by the end of the first day's rota."""
        return self.read_balances()

    def has_rota(self, day: date, ward: str) -> bool:
        record = self.replay.version_on.get(day)
        return record is not None and ward in self._wards_of[record.number]

    def on_duty(self, days: Sequence[date], wards: Sequence[str]) -> Ints:
        """Count the cover [day, ward, shift, grade], with UNKNOWN where no rota says."""
        return np.where(self._is_known(days, wards), self.cover(days, wards), UNKNOWN)

    def unrostered(self, days: Sequence[date], wards: Sequence[str]) -> Ints:
        """Count the shifts that were recorded where there is no rota, in the same shape."""
        return np.where(self._is_known(days, wards), 0, self.cover(days, wards))

    def cover(self, days: Sequence[date], wards: Sequence[str]) -> Ints:
        """Count everyone on duty but the supernumerary, as [day, ward, shift, grade]."""
        places = self.replay.rotas.places
        extra = {name for name, nurse in self.nurses.items() if nurse.is_supernumerary}
        duties = (duty for duty in self.duties if duty.name not in extra)
        return headcount(duties, days, wards, places.shifts, places.grades)

    def can_work(self, name: str, day: date, shift: str, ward: str) -> bool:
        """Say whether one of the staff may work a shift, in place of any they have that day.

        It agrees with `breaches`, and is quick enough to ask of everyone for every shift.
        """
        nurse, was = self.nurses[name], self.shift_of(name, day)
        if ward != nurse.ward and ward not in nurse.other_wards:
            return False
        if self.is_off(name, day) or self.is_closed(ward, day):
            return False
        if was and was.shift == shift:  # a move leaves their hours as they are
            return True
        if (name, day, shift) not in self._has_time:
            duty = Duty(day, name, ward, shift, nurse.grade)
            others = [each for each in self.lines.get(name, {}).values() if each.day != day]
            # Most shifts fail on the days around them, which are quicker to check.
            near = [each for each in others if abs(each.day - day) < _WEEK]
            allows = self.checker.allows(near, duty) and self.checker.allows(others, duty)
            self._has_time[name, day, shift] = allows
        return self._has_time[name, day, shift]

    def breaches(
        self, name: str, day: date, shift: str, ward: str, grade: str = ""
    ) -> list[Breach]:
        """Return the rules that this shift would break, in place of any that they have that day."""
        line, nurse = self.lines.get(name, {}), self.nurses.get(name)
        duty = Duty(day, name, ward, shift, nurse.grade if nurse else grade)
        if day in line and line[day].shift == shift:
            return self.checker.new_breaches([line[day]], [duty])
        return self.checker.adding([each for each in line.values() if each.day != day], duty)

    @cached_property
    def _has_time(self) -> dict[tuple[str, date, str], bool]:
        """Whether a person may work a shift on a day, which is the same on any of their wards."""
        return {}

    @cached_property
    def checker(self) -> Checker:
        replay = self.replay
        periods = sorted({record.period for record in replay.version_on.values()})
        return Checker.of(replay.rotas.settings, self.nurses.values(), replay.leave, (), periods)

    @cached_property
    def notes(self) -> list[str]:
        """What someone should look into. These may name staff."""
        to_come = {(duty.ward, duty.day) for duty in self.duties if duty.day >= self.today}
        wards = sorted({ward for ward, day in to_come if self.is_closed(ward, day)})
        closed = (
            f"People still have shifts on {listed(wards)} while it is closed. "
            "`wardpipe rota --mend` proposes where they go."
        )
        return [*self.source_notes, *[closed] * bool(wards)]

    @cached_property
    def source_notes(self) -> list[str]:
        """Those of the notes that no mend can settle, because they are about the files."""
        notes = list(self.file_notes)
        own = {d.name for d in self.missed if (d.name, d.day) not in self.replay.temporary}
        if gone := sorted(own - self.nurses.keys()):
            notes.append(
                f"{listed(gone)}: on the rota but not on the staff list, so their shifts from "
                "today are gaps. List them again, with a last day if they have left."
            )
        if not all(map(self.replay.has_its_events, self.replay.provenances.values())):
            notes.append(
                "The rota was published with events that the log does not have, so absences may "
                "be missing. Restore the log, or record them again and publish a new version."
            )
        return notes

    def is_closed(self, ward: str, day: date) -> bool:
        return any(closure.first <= day <= closure.last for closure in self._closures(ward))

    @cached_property
    def _closures(self) -> Callable[[str], Sequence[Closure]]:
        settings = self.replay.rotas.settings
        return cache(lambda ward: (*settings.staffing.closed, *settings.own(ward).closed))

    @cached_property
    def _moves(self) -> list[tuple[Slot, Duty]]:
        standing = {entry.number for entry in self.replay.standing}
        return [
            (slot, after)
            for entry, slot, before, after in self.replay.changes
            if entry.number in standing and isinstance(entry.event, Work)
            if before and after and before.ward != after.ward
        ]

    @cached_property
    def _wards_of(self) -> dict[int, set[str]]:
        """The wards that each version has, by its number."""
        return {
            record.number: {
                duty.ward for duty in (*provenance.duties, *provenance.missed, *provenance.vacated)
            }
            for record, provenance in self.replay.provenances.items()
        }

    def _is_known(self, days: Sequence[date], wards: Sequence[str]) -> np.ndarray:
        known = [[self.has_rota(day, ward) for ward in wards] for day in days]
        return np.array(known, dtype=bool).reshape(len(days), len(wards), 1, 1)
