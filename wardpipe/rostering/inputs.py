"""The files that the rota reads."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path

from wardpipe.errors import InputError
from wardpipe.rostering.people import LEAVE_TABLE, UNPLANNED, Leave, LeaveDay, Nurse, Pin, Wish
from wardpipe.rostering.period_duty import joined
from wardpipe.rostering.provenance import Provenance, Stamp, digest_of, read_provenance, read_stamp
from wardpipe.rostering.published_rotas import read_own_leave
from wardpipe.rostering.readers.changes import Change, ChangesFile
from wardpipe.rostering.readers.directory import Directory
from wardpipe.rostering.readers.leave import NamelessLeave, read_named_leave
from wardpipe.rostering.readers.places import Places
from wardpipe.rostering.readers.requests import read_requests
from wardpipe.rostering.readers.rotas import RotaFile, read_pinned, read_rota
from wardpipe.rostering.readers.staff import StaffList, read_staff_list
from wardpipe.rostering.readers.staff_workbook import is_staff_workbook
from wardpipe.rostering.request import RotaRequest
from wardpipe.settings import Settings
from wardpipe.tables.files.sources import Source, name_of
from wardpipe.tables.findings import Finding

Findings = tuple[Finding, ...]

NO_CHANGES = (
    "The changes file cannot be read, so any absence that is new in it is missing. "
    "`wardpipe read changes FILE` says what is wrong."
)


@dataclass(frozen=True)
class KeptFile:
    """A rota that was given to --keep, with whatever wardpipe once wrote in it or beside it."""

    name: str
    path: Path | None
    rota: RotaFile
    stamp: Stamp | None
    provenance: Provenance | None  # only if it is known to be this file's
    leave: Leave  # from rota_leave.csv beside it


@dataclass(frozen=True, eq=False)
class StaffFiles:
    """The staff's files. Their errors may name people, so each is read only when asked for."""

    asked: RotaRequest
    settings: Settings
    places: Places
    read_changes: Callable[[], ChangesFile] | None = None

    @cached_property
    def staff(self) -> StaffList:
        if (source := self.source("staff")) is None:
            raise InputError(
                "A rota needs a staff list, with the columns name, ward and hours. "
                "Give --staff, or set staff under [rota]."
            )
        return read_staff_list(source, self.settings, self.places.wards)

    @property
    def listed_staff(self) -> list[Nurse]:
        """Those on the staff list that the settings name, whatever the command was given."""
        if (source := self.settings.rota.staff) is None:
            return []
        if self.asked.staff is None:
            return self.staff.nurses
        return read_staff_list(source, self.settings, self.places.wards).nurses

    @property
    def paths(self) -> list[Path]:
        """The files in the settings that bear on who is on duty."""
        own = self.settings.rota.staff, self.settings.outlook.changes
        return [path for path in (*own, *self._leave_files) if path]

    @cached_property
    def changes(self) -> Sequence[Change] | None:
        """The good rows of the changes file, or None if it cannot be read. The outlook says why."""
        with suppress(InputError, OSError):
            return self.read_changes().rows if self.read_changes else ()
        return None

    def requests(self, days: Sequence[date]) -> tuple[list[Wish], Findings]:
        """Return the requests of their own file, and of the staff's workbook if it has any."""
        sources = _distinct(_workbook(self.source("staff")), self.source("requests"))
        found = [read_requests(each, self.settings, self.staff.directory, days) for each in sources]
        wishes = {(w.name, w.day, w.shift, w.is_on): w for own, _ in found for w in own}
        return list(wishes.values()), tuple(finding for _, seen in found for finding in seen)

    def pins(self, days: Sequence[date]) -> tuple[list[Pin], Findings]:
        if (source := self.source("pinned")) is None:
            return [], ()
        return read_pinned(source, self.settings, self.places.wards, self.staff.directory, days)

    def leave(
        self, directory: Directory, days: Sequence[date], may_have_left: bool = False
    ) -> tuple[Leave, Findings]:
        """Return the leave of the settings' files, and the absences that the changes file names.

        The rota's own leave adds to the plan's.
        """
        away = _named_absences(self.changes or (), directory, days)
        findings: Findings = (Finding("layout", NO_CHANGES),) * (self.changes is None)
        has_own = self.settings.rota.leave is not None or self.asked.leave is not None
        for source in reversed(self._leave_files):
            try:
                found, seen = read_named_leave(
                    source, self.settings, directory, days, may_have_left
                )
            except NamelessLeave:
                if source == self.settings.rota.leave:
                    raise
                unused = f"{name_of(source)} names nobody, so the rota cannot allow for its leave."
                found, seen = {}, (Finding("layout", unused, warning=not has_own),)
            away, findings = joined(away, found), (*seen, *findings)
        return away, findings

    def given_leave(self, days: Sequence[date], whole_file: bool = False) -> tuple[Leave, Findings]:
        """Return the leave of --leave. It is kept beside the rota, since no setting names it."""
        if (source := self.asked.leave) is None:
            return {}, ()
        directory = self.staff.directory
        return read_named_leave(source, self.settings, directory, days, whole_file, whole_file)

    def previous(self, near: date) -> RotaFile | None:
        source = self.source("previous")
        return None if source is None else self._rota(source, near, ())

    def kept(
        self, source: Source, near: date, strangers: Collection[str], drafts: Path
    ) -> KeptFile:
        """Read a rota to keep. `strangers` are temporary staff and leavers, who are not listed.

        A file that was copied from the folder `drafts` is known again by its stamp or its shifts.
        """
        rota = self._rota(source, near, strangers)
        if not isinstance(source, Path):
            return KeptFile(name_of(source), None, rota, read_stamp(source), None, {})
        stamp, folder = read_stamp(source), source.parent
        if (draft := read_provenance(drafts)) is not None:
            is_bare = stamp is None and read_provenance(folder) is None
            if stamp == draft.stamp or (is_bare and digest_of(rota.duties) == draft.stamp.digest):
                stamp, folder = draft.stamp, drafts
        provenance = read_provenance(folder)
        if provenance and not (provenance.stamp == stamp if stamp else source.stem == "rota"):
            provenance = None
        if provenance and not all(duty.day in provenance.period for duty in rota.duties):
            provenance = None
        stamp = provenance.stamp if provenance else stamp
        leave: dict[str, dict[date, LeaveDay]] = defaultdict(dict)
        for name, days in read_own_leave(folder / LEAVE_TABLE).items():
            if known := listed_name(self.staff.directory, name):  # or else they have left
                leave[known].update(days)
        return KeptFile(str(source), source, rota, stamp, provenance, dict(leave))

    def source(self, key: str) -> Source | None:
        """Return the file that the command gave for a key of `[rota]`, or else the settings'."""
        asked = getattr(self.asked, key)
        return getattr(self.settings.rota, key) if asked is None else asked

    @property
    def _leave_files(self) -> list[Path]:
        settings = self.settings
        grades = (table.leave for table in settings.grade_tables)
        own = settings.rota.leave, _workbook(settings.rota.staff)
        return [*dict.fromkeys(filter(None, (*own, settings.staffing.leave, *grades)))]

    def _rota(self, source: Source, near: date, strangers: Collection[str]) -> RotaFile:
        wards, directory = self.places.wards, self.staff.directory
        rota = read_rota(source, self.settings, wards, directory, [near], strangers=strangers)
        if not rota.duties:
            raise InputError(f"{name_of(source)} has no shifts. Give a rota, such as rota.csv.")
        # A grid with no column of wards says where a leaver worked only if it is one ward's.
        if len(named := {duty.ward for duty in rota.duties} - {""}) == 1:
            (ward,) = named
            rota.duties = [duty._replace(ward=duty.ward or ward) for duty in rota.duties]
        return rota


def listed_name(directory: Directory, typed: str) -> str | None:
    """Return the staff list's name for one as it was typed, if it means exactly one person."""
    with suppress(InputError):
        return nurse.name if (nurse := directory.lookup(typed)) else None
    return None


def _named_absences(rows: Sequence[Change], directory: Directory, days: Sequence[date]) -> Leave:
    """Return the days on which the rows have one of the staff absent.

    Someone who is also extra on a day has moved, and is not absent.
    """
    absent, extra = set[tuple[str, date]](), set[tuple[str, date]]()
    for row in (r for r in rows if r.name and days and r.first <= days[-1] and days[0] <= r.last):
        if name := listed_name(directory, row.name):
            slots = {(name, day) for day in days if row.is_on(day)}
            absent.update(slots if row.absent else ())
            extra.update(slots if row.extra else ())
    away: dict[str, dict[date, LeaveDay]] = defaultdict(dict)
    for name, day in sorted(absent - extra):
        away[name][day] = LeaveDay(kind=UNPLANNED)
    return dict(away)


def _workbook(staff: Source | None) -> Path | None:
    """Return the staff list if it is the workbook from `init`, with leave and requests in it."""
    return staff if isinstance(staff, Path) and is_staff_workbook(staff) else None


def _distinct(workbook: Path | None, other: Source | None) -> list[Source]:
    is_same = isinstance(other, Path) and other == workbook
    return [each for each in (None if is_same else workbook, other) if each is not None]
