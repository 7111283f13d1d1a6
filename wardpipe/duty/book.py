"""The duty's sources in one place: the log, the published rotas, the staff list and the leave."""

import os
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property, partial
from pathlib import Path
from typing import cast

from wardpipe.duty.absences import DAY, undone
from wardpipe.duty.balances import hours_worked
from wardpipe.duty.events import Entry
from wardpipe.duty.identities import Identities
from wardpipe.duty.last_known import LastKnown
from wardpipe.duty.log import Log, log_file
from wardpipe.duty.replay import Replay
from wardpipe.duty.sheet import DutySheet
from wardpipe.duty.staffing import Staffing
from wardpipe.errors import InputError
from wardpipe.rostering.hours import brought_forward
from wardpipe.rostering.inputs import NO_CHANGES, StaffFiles, listed_name
from wardpipe.rostering.instance import REACH_DAYS
from wardpipe.rostering.people import Duty, Leave, Nurse
from wardpipe.rostering.period_duty import PeriodDuty, joined, within, without
from wardpipe.rostering.periods import Period
from wardpipe.rostering.provenance import Provenance
from wardpipe.rostering.published_rotas import PublishedRota, PublishedRotas
from wardpipe.rostering.readers.directory import Directory
from wardpipe.settings import Settings

_REACH = REACH_DAYS * DAY
_PRESENT = timedelta(days=112)  # a forecast's 84 days, and the rules' reach beyond them
_STALE_DAYS = 28  # a census that is older than this is history, and today is not its next day
_POINTER = ".home"  # beside the rotas, it says which home has their log
_NO_LEAVE = (
    "The leave file cannot be read, so any leave that is new in it is missing. "
    "`wardpipe read leave FILE` says what is wrong."
)


@dataclass(frozen=True, eq=False)
class DutyBook:
    """Each answer reads the log and the rotas afresh. The staff and leave files are read once."""

    home: Path | None  # None where nothing is kept on disk
    rotas: PublishedRotas
    files: StaffFiles
    census_ends: date | None  # None if no census has ever been read
    clock: date
    _leave: list[tuple[Period, Leave, list[str]]] = field(default_factory=list)
    _replays: list[tuple[Replay, list[str]]] = field(default_factory=list)

    @property
    def settings(self) -> Settings:
        return self.rotas.settings

    @property
    def wards(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.rotas.places.wards.values()))

    @property
    def today(self) -> date:
        """The clock's day, or the day after the census if that is far from the present."""
        ends = self.census_ends
        if ends is None or 0 <= (self.clock - ends).days <= _STALE_DAYS:
            return self.clock
        return ends + DAY

    @cached_property
    def log(self) -> Log:
        """The home's log. A home with none reads the one that the rotas were published with."""
        homes = [each for each in (self.home, self._rotas_home) if each is not None]
        return Log(next((f for f in map(log_file, homes) if f.exists()), None) or self._own_log)

    @property
    def staff(self) -> list[Nurse]:
        return self._staff[0]

    @cached_property
    def directory(self) -> Directory:
        with suppress(InputError, OSError):
            if len(self.files.staff.nurses) == len(self.staff):
                return self.files.staff.directory
        return Directory(self.staff)

    def sheet(self, first: date, last: date, origin: date | None = None) -> DutySheet:
        """Return the duty of some days, as it is now or as it was known at an earlier origin."""
        entries: Sequence[Entry] = self.log.entries()
        if origin is not None:
            entries = tuple(entry for entry in entries if entry.origin <= origin)
        return self.sheet_from(Period(first, last), entries, origin)

    def sheet_from(
        self, days: Period, entries: Sequence[Entry], origin: date | None = None
    ) -> DutySheet:
        """Return the duty that these entries lead to, whether or not they are all in the log."""
        replay, notes = self._replay(days, entries, origin)
        balances = partial(self._balances, replay, days.first)
        return DutySheet(days, replay, self.find, balances, notes, self.files.changes or ())

    def without_rotas(self) -> "DutyBook":
        """Return this book as if nothing were published, for when a rota cannot be read."""
        rotas = replace(self.rotas, path=None, _contents={})
        return DutyBook(self.home, rotas, self.files, self.census_ends, self.clock)

    def blank(self, days: Period) -> DutySheet:
        """Return a sheet with no rota and no event, for when those cannot be read."""
        replay = Replay(days, self.rotas, (), (), Identities(()), {}, self.today)
        return DutySheet(days, replay, lambda typed: None, dict)

    def period_duty(self, period: Period) -> PeriodDuty:
        """Return one period as it stands, for making or changing its rota."""
        entries = self.log.entries()
        sheet = self.sheet_from(period, entries)
        replay, identities = sheet.replay, self.identities()
        touching = [r for r in replay.records if any(day in r.period for day in period.days)]
        version = touching[-1] if touching else None
        shifts = {slot: duty for slot, duty in replay.shifts.items() if slot[1] in period}
        around: dict[date, list[Duty]] = {d: [] for d in replay.version_on if d not in period}
        for duty in (duty for line in sheet.lines.values() for duty in line.values()):
            around.get(duty.day, []).append(duty)
        in_period = (entry for entry in entries if entry.touches(period.first, period.last))
        return PeriodDuty(
            period=period,
            today=self.today,
            version=version,
            digest=self.rotas.read(version).provenance.stamp.digest if version else "",
            provenance=replay.provenances[version] if version else Provenance(period, (), format=0),
            shifts={slot: duty for slot, duty in shifts.items() if slot not in replay.temporary},
            temporary=[duty for duty in sheet.duties if (duty.name, duty.day) in replay.temporary],
            temporary_names={name for name, _ in replay.temporary} - identities.nurses.keys(),
            leave=without(replay.file_leave, replay.worked_leave),
            own_leave=within(replay.own_leave, period),
            absent=replay.absent_leave,
            absent_since={slot: absence.number for slot, absence in replay.absent.items()},
            freed=replay.freed,
            worked_leave=replay.worked_leave,
            recorded={slot: each for slot, each in replay.recorded.items() if slot[1] in period},
            around=around,
            ever_given=replay.ever_given(period),
            earlier_hours=hours_worked(
                self.rotas, replay.records, entries, identities, period.first
            ),
            people={name: identities.identity_of(name) for name in identities.nurses},
            event=entries[-1].number if entries else 0,
            event_id=entries[-1].id if entries else "",
            includes=frozenset(e.id for e in in_period if e.cells or e.leave_until),
            notes=sheet.source_notes,
            staffing=lambda roster: Staffing(roster, sheet, sheet.changes),
        )

    def entries(self, last: int | None = None, since: int | None = None) -> list[Entry]:
        """Return the log's entries, the oldest first: the `last` few, or those after a number."""
        every = self.log.entries()
        chosen = [entry for entry in every if entry.number > (since or 0)]
        void = undone(every)
        return [
            replace(entry, undone_by=void[entry.number]) if entry.number in void else entry
            for entry in chosen[-last if last else 0 :]
        ]

    def last_number(self) -> int:
        return entries[-1].number if (entries := self.log.entries()) else 0

    def version(self) -> Hashable:
        """Return a value that changes whenever the log, a rota, or a file about the staff does."""
        return tuple(entry.id for entry in self.log.entries()[-1:]), self.files_version()

    def files_version(self) -> Hashable:
        """Return a value that changes with the rotas and the staff's files, but not the log."""
        times = tuple(path.stat().st_mtime_ns for path in self.files.paths if path.exists())
        return *self.rotas.records(), times

    def revision(self) -> int:
        """Return a count that rises with every event and every published version."""
        return self.last_number() + len(self.rotas.records())

    def names_given_shifts(self) -> set[str]:
        """Return everyone in the log and the last few rotas, whether or not they are listed."""
        names = {cell.name for entry in self.log.entries() for cell in entry.cells}
        recent = self.rotas.records()[-3:]
        return names.union(*(self.rotas.read(record).provenance.people for record in recent))

    def find(self, typed: str) -> str | None:
        """Return the staff list's name for one as it was typed, if it means exactly one person."""
        return listed_name(self.directory, typed)

    def key_of(self, name: str) -> str:
        """Return the key of a person's calendar, which outlasts a change to their name or id."""
        return self.identities().key_of(name)

    def identities(self, records: Sequence[PublishedRota] | None = None) -> Identities:
        """Return today's staff, with the calendar keys that the newest rotas gave them."""
        found = Identities(self.staff)
        newest = {r.period: r for r in (self.rotas.records() if records is None else records)}
        for record in sorted(newest.values(), key=lambda record: record.number)[-3:]:
            found.learn_keys(self.rotas.read(record).provenance.people)
        return found

    def check_own_log(self) -> None:
        """Refuse to start a second log for rotas that already have one."""
        if self.home is None:
            raise InputError("Recording needs a home, where the log is kept. Give one.")
        if self.log.path != self._own_log:
            raise InputError(
                f"The log of the rotas in {self.rotas.path} is in the home {self._rotas_home}, "
                f"and not in {self.home}. Give that home, so that there is one log."
            )

    def remember(self) -> None:
        """Keep what the files say for a day when they cannot be read, and say where the log is."""
        if self.home is None:
            return
        known = LastKnown.of(self.home)
        known = replace(known, wards=self.rotas.places.wards, census_ends=self.census_ends)
        if self.rotas.records():
            leave, _ = self._leave_in(Period(self.today - _PRESENT, self.today + _PRESENT))
            known = known.with_leave(leave, self.today)
        known.with_staff(self.files, has_log=bool(self.last_number())).save(self.home)
        folder = self.rotas.path
        if folder and folder.is_dir() and not (self._rotas_home and self.log.path != self._own_log):
            with suppress(OSError, ValueError):  # they may be on different drives
                text = os.path.relpath(self.home.resolve(), folder.resolve())
                folder.resolve().with_name(_POINTER).write_text(text, encoding="utf-8")

    @property
    def _own_log(self) -> Path | None:
        return log_file(self.home) if self.home else None

    @cached_property
    def _rotas_home(self) -> Path | None:
        with suppress(OSError, ValueError):
            if (folder := self.rotas.path) is not None:
                pointer = folder.resolve().with_name(_POINTER)
                return (folder.resolve() / pointer.read_text("utf-8")).resolve()
        return None

    @cached_property
    def _staff(self) -> tuple[list[Nurse], list[str]]:
        """Today's staff, and a note if they had to be taken from somewhere else."""
        return LastKnown.of(self.home or self._rotas_home).staff(self.files, self.rotas)

    def _replay(
        self, days: Period, entries: Sequence[Entry], origin: date | None
    ) -> tuple[Replay, list[str]]:
        """Return a replay that has these days, and notes on the files. The last one is reused."""
        records, today = (
            self.rotas.records(origin or date.max),
            origin + DAY if origin else self.today,
        )
        near = Period(days.first - _REACH, days.last + _REACH)
        ends = [r.period for r in records if r.period.last >= near.first]
        ends = [near, *(period for period in ends if period.first <= near.last)]
        for known, notes in self._replays[-1:]:
            is_same = (known.records, known.entries[-1:]) == (records, entries[-1:])
            is_same = is_same and (known.today, len(known.entries)) == (today, len(entries))
            if is_same and all(e.first in known.window and e.last in known.window for e in ends):
                return known, notes
        if abs(days.first - today) < _PRESENT:  # the pages will ask for all of the present
            ends += [Period(today - _PRESENT, today + _PRESENT)]
            ends += [r.period for r in records if abs(r.period.last - today) <= _PRESENT]
        window = Period(min(each.first for each in ends), max(each.last for each in ends))
        identities, leave, notes = Identities(()), cast(Leave, {}), []
        if records or entries:  # or else no file about the staff need be read
            identities, (leave, notes) = self.identities(records), self._leave_in(window)
            notes = [*self._staff[1], *notes]
        replay = Replay(window, self.rotas, records, entries, identities, leave, today)
        self._replays[:] = [(replay, notes)]
        return replay, notes

    def _leave_in(self, window: Period) -> tuple[Leave, list[str]]:
        for days, leave, notes in self._leave:
            if window.first in days and window.last in days:
                return leave, notes
        try:
            leave, notes = self.files.leave(self.directory, window.days, may_have_left=True)[0], []
        except (InputError, OSError):  # its message may quote why someone is off
            leave, notes = {}, [_NO_LEAVE]
        if notes := notes + [NO_CHANGES] * (self.files.changes is None):
            leave = joined(LastKnown.of(self.home or self._rotas_home).leave, leave)
        self._leave.append((window, leave, notes))
        return leave, notes

    def _balances(self, replay: Replay, day: date) -> Mapping[str, float]:
        hours = hours_worked(
            self.rotas, replay.records, replay.entries, replay.identities, day + DAY
        )
        return {name: brought_forward(x, hours) for name, x in replay.identities.nurses.items()}
