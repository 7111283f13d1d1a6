"""From an event as it was typed to an entry: whom it means, and which shifts it changes."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from difflib import get_close_matches
from functools import singledispatchmethod

from wardpipe.duty.absences import DAY
from wardpipe.duty.book import DutyBook
from wardpipe.duty.events import (
    REASONS,
    Back,
    Cell,
    Entry,
    Event,
    Observations,
    Off,
    Place,
    Swap,
    Undo,
    Unfilled,
    Work,
)
from wardpipe.duty.sheet import DutySheet
from wardpipe.duty.typed_names import TypedNames
from wardpipe.duty.undo import entry_numbered, reversed_cells
from wardpipe.errors import InputError
from wardpipe.phrases import counted
from wardpipe.reports.words import short_date
from wardpipe.rostering.checker import Breach
from wardpipe.rostering.people import Duty
from wardpipe.rostering.periods import Period

MOST_OBSERVATIONS = 100
FURTHEST = timedelta(days=3660)  # from today. A day beyond it is a slip in the year

_LOOK_AHEAD = timedelta(days=183)  # over which an open or a long event's changes are listed


@dataclass(frozen=True)
class Effect:
    """The entry that an event would make, and the rules that it would break."""

    entry: Entry
    breaches: list[Breach] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def days_of(event: Event, book: DutyBook) -> Period:
    """Return the days whose duty an event is judged on, and refuse dates that cannot be right."""
    if isinstance(event, Undo):
        target = entry_numbered(book.log.entries(), event.number)
        first, last = target.first, target.last
    else:
        given = [getattr(event, key, None) for key in ("first", "last", "day", "other_day")]
        days = [day for day in given if day is not None]
        for day in (day for day in days if abs(day - book.today) > FURTHEST):
            raise InputError(f"{day} is over ten years away. Correct it, or leave an end open.")
        if isinstance(event, Off | Observations) and days[-1] < days[0]:
            raise InputError(f"The last day, {days[-1]}, is before the first, {days[0]}.")
        is_open = isinstance(event, Back | Off | Observations) and len(days) == 1
        first, last = min(days), date.max if is_open else max(days)
    return Period(first, min(last, max(first, book.today) + _LOOK_AHEAD))


@dataclass(frozen=True)
class EventEffects:
    """Works out what each kind of event would do to the duty on a sheet."""

    book: DutyBook
    sheet: DutySheet
    names: TypedNames

    @singledispatchmethod
    def of(self, event: Event) -> Effect:
        """Return the event's entry and the rules that it breaks, or raise if it makes no sense."""
        raise InputError(f"{type(event).__name__} is not an event.")

    @of.register
    def _off(self, event: Off) -> Effect:
        if event.reason is not None and event.reason not in REASONS:
            raise InputError(f"The reason must be one of {', '.join(REASONS)}, or be left out.")
        name, last = self.names.person(event.name), event.last or date.max
        lost = [d for d in self.sheet.lines.get(name, {}).values() if event.first <= d.day <= last]
        sentence = f"{name} is off {_when(event.first, event.last)}."
        entry = self._entry(replace(event, name=name), sentence, event.first, last, [name], lost)
        is_idle = not lost and bool(self.sheet.replay.records)
        return Effect(entry, warnings=["They have no shift on those days."] * is_idle)

    @of.register
    def _back(self, event: Back) -> Effect:
        name, day, replay = self.names.person(event.name), event.day, self.sheet.replay
        leave, until = replay.leave.get(name, {}), day - DAY
        # Leave from a file is cut short only if nothing in the log accounts for the absence.
        is_in_log = any((name, each) in replay.absent for each in (day - DAY, day))
        while not is_in_log and until + DAY in leave and (name, until + DAY) not in replay.absent:
            until += DAY
        if not is_in_log and until < day:
            raise InputError(
                f"{name} is not off on {short_date(day)} or the day before. If an earlier return "
                "was wrong, undo it first."
            )
        theirs = [duty for duty in self.sheet.missed if duty.name == name]
        sentence = f"{name} is back on {short_date(day)}."
        entry = self._entry(Back(name, day), sentence, day, date.max, [name], theirs)
        return Effect(replace(entry, leave_until=until if until >= day else None))

    @of.register
    def _work(self, event: Work) -> Effect:
        day, source = (
            event.day,
            event.source and self.names.source(event.source, must_be_known=False),
        )
        name = self.names.person(event.name, may_be_new=bool(source))
        nurse, was = self.sheet.nurses.get(name), self.sheet.shift_of(name, day)
        if nurse is None and was is None and not (source and event.ward):
            raise InputError(f"{name} is not on the staff list, so give the source and the ward.")
        shift = self.names.shift(event.shift)
        usual = was.ward if was else nurse.ward if nurse else ""
        ward = self.names.ward(event.ward or usual)
        now = Duty(day, name, ward, shift, self.names.grade(event, name, source, was))
        if now == was:
            raise InputError(f"{name} is already on {_shift(now)}. Nothing was recorded.")
        self._check_present(name, day)
        breaches = self.sheet.breaches(name, day, shift, ward, now.grade)
        if was and (was.shift != shift or (source and (name, day) not in self.sheet.temporary)):
            text = f"they already have {_shift(was)}, which this one would replace"
            breaches.insert(0, Breach(name, "one_shift_a_day", (was, now), text))
        if was is None:
            how = f"through {source}" if source else "as an extra shift"
            sentence = f"{name} works {_shift(now)}, {how}."
        elif was.shift == shift:
            sentence = f"{name} moves from {was.ward} to {_shift(now)}."
        else:
            sentence = f"{name} works {_shift(now)}, in place of the {was.shift} shift."
        stored = Work(name, day, shift, ward, now.grade, source or None)
        entry = self._entry(stored, sentence, day, day, [name], [now], home=False)
        entry = replace(
            entry,
            cells=(self._cell(name, day, now),),
            wards=_distinct([ward, *([was.ward] if was else [])]),
            leave_until=day if day in self.sheet.replay.leave.get(name, ()) else None,
        )
        return Effect(entry, breaches, self._about_work(now, is_new=nurse is None and was is None))

    @of.register
    def _swap(self, event: Swap) -> Effect:
        one, other = self.names.staff_name(event.name), self.names.staff_name(event.other)
        day, other_day = event.day, event.other_day or event.day
        if one == other:
            raise InputError(f"Both names are {one}. Name the other person in the swap.")
        given, taken = self.sheet.shift_of(one, day), self.sheet.shift_of(other, other_day)
        for name, when, duty in ((one, day, given), (other, other_day, taken)):
            if duty is None and (day != other_day or (given, taken) == (None, None)):
                self._check_present(name, when)
                raise InputError(f"{name} has no shift on {short_date(when)} to swap.")
        if given and taken and _place(given)[:2] == _place(taken)[:2] and day == other_day:
            raise InputError(f"Both are already on {_shift(given)}. Nothing was recorded.")
        after: dict[tuple[str, date], Duty | None] = {(one, day): None, (other, other_day): None}
        breaches, parts, grades = [], [], self.book.rotas.places.grades
        for duty, name in ((given, other), (taken, one)):
            if duty is not None:
                self._check_present(name, duty.day, on_leave_too=True)
                if (name, duty.day) not in after and (own := self.sheet.shift_of(name, duty.day)):
                    raise InputError(
                        f"{name} would work both {_shift(own)} and {_shift(duty)} "
                        "(one_shift_a_day). Nothing was recorded."
                    )
                new = duty._replace(name=name, grade=self.sheet.nurses[name].grade)
                after[name, duty.day] = new
                parts.append(f"{name} takes {duty.name}'s {_shift(duty).removeprefix('the ')}")
                if grades.index(new.grade) > grades.index(duty.grade):
                    text = f"they are {new.grade}, and {_shift(duty)} is a {duty.grade} place"
                    breaches.append(Breach(name, "grade", (new,), text))
        before = [duty for name in (one, other) for duty in self.sheet.lines.get(name, {}).values()]
        kept = [duty for duty in before if (duty.name, duty.day) not in after]
        breaches += self.sheet.checker.new_breaches(before, [*kept, *filter(None, after.values())])
        stored, ends = Swap(one, other, day, event.other_day), sorted((day, other_day))
        shifts = filter(None, (given, taken))
        sentence = f"{', and '.join(parts)}."
        entry = self._entry(stored, sentence, ends[0], ends[1], [one, other], shifts, home=False)
        cells = tuple(self._cell(*slot, duty) for slot, duty in after.items())
        return Effect(replace(entry, cells=cells), breaches)

    @of.register
    def _unfilled(self, event: Unfilled) -> Effect:
        shift = self.names.shift(event.shift)
        day, ward, source = event.day, self.names.ward(event.ward), self.names.source(event.source)
        sentence = (
            f"Nobody from {source} came forward for {_shift(Duty(day, '', ward, shift, ''))}."
        )
        return Effect(
            Entry(Unfilled(day, shift, ward, source), sentence, day, day, (ward,), (ward,))
        )

    @of.register
    def _observations(self, event: Observations) -> Effect:
        if type(event.count) is not int or not 0 <= event.count <= MOST_OBSERVATIONS:
            raise InputError(f"Give the patients as a whole number from 0 to {MOST_OBSERVATIONS}.")
        ward, patients = self.names.ward(event.ward), counted(event.count, "patient")
        sentence = f"{ward} has {patients} under observation {_when(event.first, event.last)}."
        days = event.first, event.last or date.max
        later = self.sheet.observation_changes(ward, event.first)
        warnings = [
            f"This replaces the count of {count} from {short_date(day)}. If that still holds, "
            "record it again."
            for day, count in later.items()
            if (day, ward) in self.sheet.observations and count != event.count
        ]
        entry = Entry(replace(event, ward=ward), sentence, *days, (ward,), (ward,))
        return Effect(entry, warnings=warnings)

    @of.register
    def _undo(self, event: Undo) -> Effect:
        target = entry_numbered(self.sheet.replay.entries, event.number)
        cells = reversed_cells(target, self.sheet.replay)
        sentence = f"Event {target.number} is undone. It had said: {target.sentence}"
        days = target.first, target.last
        return Effect(Entry(event, sentence, *days, target.wards, target.own, cells, target.people))

    def _entry(
        self,
        event: Event,
        sentence: str,
        first: date,
        last: date,
        names: list[str],
        shifts: Iterable[Duty],
        home: bool = True,
    ) -> Entry:
        """Return an entry about the wards of these shifts, and the people's own if `home`."""
        identities = self.book.identities()
        people = {name: identities.identity_of(name) for name in names if name in identities.nurses}
        homes = [each.ward for each in people.values()] * home
        wards = _distinct([*homes, *(duty.ward for duty in shifts)])
        return Entry(event, sentence, first, last, wards, wards, people=people)

    def _cell(self, name: str, day: date, after: Duty | None) -> Cell:
        before = self.sheet.replay.shifts.get((name, day))
        return Cell(name, day, before and _place(before), after and _place(after))

    def _check_present(self, name: str, day: date, on_leave_too: bool = False) -> None:
        """Refuse a shift for someone who is off. No flag sets this aside."""
        nurse, when = self.sheet.nurses.get(name), short_date(day)
        if absence := self.sheet.absence_of(name, day):
            raise InputError(
                f"{name} is off on {when}, by event {absence.number}. If they are back, "
                "record that first."
            )
        if nurse and not nurse.is_employed(day):
            raise InputError(f"{name} is not employed on {when}. See the staff list.")
        if on_leave_too and self.sheet.is_off(name, day):
            raise InputError(f"{name} is on leave on {when}. If they are back, record that.")

    def _about_work(self, duty: Duty, is_new: bool) -> list[str]:
        warnings = []
        if not self.sheet.has_rota(duty.day, duty.ward):
            warnings.append(f"No published rota has {duty.ward} on {duty.day}.")
        if is_new and (near := get_close_matches(duty.name, self.sheet.nurses, 1, 0.9)):
            warnings.append(f"{duty.name} is taken as a temporary worker, and not as {near[0]}.")
        return warnings


def _when(first: date, last: date | None) -> str:
    if last is None:
        return f"from {short_date(first)} until further notice"
    return (
        f"from {short_date(first)} to {short_date(last)}"
        if last > first
        else f"on {short_date(first)}"
    )


def _shift(duty: Duty) -> str:
    return f"the {duty.shift} shift of {short_date(duty.day)} on {duty.ward}"


def _place(duty: Duty) -> Place:
    return Place(duty.ward, duty.shift, duty.grade)


def _distinct(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(names))
