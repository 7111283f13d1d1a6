"""The files that the roster and the outlook read."""

from collections.abc import Callable
from contextlib import suppress
from datetime import date, datetime
from functools import cache, cached_property
from pathlib import Path
from zoneinfo import ZoneInfo

from wardpipe.advice.periods import Periods
from wardpipe.run.folders import PUBLISHED_MARK
from wardpipe.run.staffing_inputs import StaffingInputs
from wardpipe.ward_files.changes import ChangesFile, read_changes
from wardpipe.ward_files.fixed_rosters import RosterFolder
from wardpipe.ward_files.places import Places
from wardpipe.ward_files.rosters import RosterFile, read_roster

_ROSTERS = "rosters"


class OutlookInputs(StaffingInputs):
    """A file is given as a function that reads it, so that its faults stop only what needs it."""

    def input_paths(self) -> list[Path]:
        own = self.settings.roster.path, self.settings.outlook.changes
        return [*super().input_paths(), *filter(None, own)]

    @property
    def periods(self) -> Periods:
        return Periods.of(self.settings)

    @cached_property
    def places(self) -> Places:
        return Places.of(self.census, self.settings)

    @cached_property
    def own_roster(self) -> Callable[[], RosterFile] | None:
        asked = self.request.roster
        if (source := self.settings.roster.path if asked is None else asked) is None:
            return None
        return cache(lambda: read_roster(source, self.places, self.settings.census))

    @cached_property
    def changes_file(self) -> Callable[[], ChangesFile] | None:
        asked = self.request.changes
        if (source := self.settings.outlook.changes if asked is None else asked) is None:
            return None
        return cache(lambda: read_changes(source, self.places, self.settings.census))

    @cached_property
    def roster_folder(self) -> RosterFolder | None:
        """Beside the published plans. Another --out that has no rosters sees the schedule's."""
        folders = self.folders
        if self.request.in_memory and not (folders.asked or folders.scheduled):
            return None
        path = folders.served / _ROSTERS
        if folders.scheduled and not (path.exists() or folders.published.exists()):
            path = path if self.request.is_nightly else folders.scheduled / _ROSTERS
        return RosterFolder(path, folders.lock)

    def published_origins(self) -> list[date]:
        """In order. A night adds to them as it goes."""
        origins = set()
        for mark in self.folders.published.glob(f"????-??-??*/{PUBLISHED_MARK}"):
            with suppress(ValueError):  # a copy that someone renamed
                origins.add(date.fromisoformat(mark.parent.name[:10]))
        return sorted(origins) if self.roster_folder else []

    @cached_property
    def today(self) -> date:
        return datetime.now(ZoneInfo(self.settings.schedule.timezone)).date()
