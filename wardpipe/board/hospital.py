"""The hospital as the pages show it: the duty and the advice, worked out once for all readers."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from pathlib import Path
from threading import Lock
from zoneinfo import ZoneInfo

from wardpipe.advice.result import OutlookResult
from wardpipe.board.guard import log_fault
from wardpipe.duty.events import Entry
from wardpipe.duty.sheet import DutySheet
from wardpipe.errors import InputError
from wardpipe.nightly.accepted_census import standing_outlook
from wardpipe.nightly.duty_pages import open_run
from wardpipe.nightly.status import missed_run, read_status
from wardpipe.nightly.workspace import NightlyWorkspace
from wardpipe.run.request import Request
from wardpipe.run.wiring import Run
from wardpipe.store.fingerprints import digest

DAYS_AHEAD = 28

# Even if no file seems to change, advice is renewed this often, because shifts end.
_RENEWAL_SECONDS = 60
# While new advice is being worked out, other readers get the last, but for no longer than this.
_OVERLAP_SECONDS = 2


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The duty and the advice at one moment."""

    run: Run
    now: datetime  # by the wards' clock
    number: int  # of the newest event that it includes
    sheet: DutySheet  # from yesterday, whose night shift may still be on
    entries: Sequence[Entry]  # the log, oldest first
    advice: OutlookResult | None
    banners: Sequence[str]  # reasons to distrust the page

    @property
    def today(self) -> date:
        return self.now.date()

    @cached_property
    def wards(self) -> Sequence[str]:
        return self.run.duty_book.wards

    @cached_property
    def person_ids(self) -> dict[str, str]:
        """By name, what stands for each person in an address, so that no proxy logs a name."""
        return {name: digest(self.key_of(name))[:12] for name in self.sheet.nurses}

    def key_of(self, name: str) -> str:
        """Return the key of a person's calendar, which outlasts a change of name."""
        return self.sheet.replay.identities.key_of(name)

    def has(self, day: date) -> bool:
        """Return whether the day is one that the board shows."""
        return -1 <= (day - self.today).days <= DAYS_AHEAD

    def doing(self, name: str, day: date) -> str:
        """Return what someone does on a day, as in "night shift on Birch" or "day off"."""
        if duty := self.sheet.shift_of(name, day):
            away = duty.ward != self.sheet.nurses[name].ward
            return f"{duty.shift} shift" + f" on {duty.ward}" * away
        if self.sheet.is_off(name, day):
            return "away"
        return (
            "day off" if self.sheet.has_rota(day, self.sheet.nurses[name].ward) else "no rota yet"
        )

    def person(self, person_id: str) -> str | None:
        return next((name for name, each in self.person_ids.items() if each == person_id), None)


class Hospital:
    """Keeps the newest run and snapshot. Threads share it."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self._run = open_run(request)
        self._stamp = _stamp(self._run)
        self._fault = ""  # why the files could not be read again
        self._opening, self._advising = Lock(), Lock()
        self._advising_since: float | None = None
        self._made: tuple[object, Snapshot] | None = None

    def run(self) -> Run:
        """Return a run of the files as they are now. If they are broken, the last one serves."""
        with self._opening:
            if (stamp := _stamp(self._run)) != self._stamp:
                self._stamp = stamp
                try:
                    _stamp(run := open_run(self.request))
                    self._run, self._fault = run, ""
                except InputError as error:
                    self._fault = f"The board is using its earlier settings. {error}"
            return self._run

    def snapshot(self, at_least: int = 0) -> Snapshot:
        """Return the hospital as it stands, always including the event numbered `at_least`."""
        run, made = self.run(), self._made
        number = run.duty_book.last_number()
        if made and made[0] == self._state(run, number):
            return made[1]
        since = self._advising_since
        is_overlap = since is not None and time.monotonic() - since < _OVERLAP_SECONDS
        if is_overlap and made and made[1].number >= at_least:
            return made[1]
        with self._advising:
            if self._made and self._made is not made and self._made[1].number >= number:
                return self._made[1]  # made while this reader waited
            self._advising_since = time.monotonic()
            try:
                number = run.duty_book.last_number()
                self._made = self._state(run, number), self._look(run, number)
            finally:
                self._advising_since = None
            return self._made[1]

    def _state(self, run: Run, number: int) -> object:
        """Return a value that changes whenever a new snapshot is due."""
        return run, self._fault, number, time.time() // _RENEWAL_SECONDS

    def _look(self, run: Run, number: int) -> Snapshot:
        now, book = datetime.now(ZoneInfo(run.settings.schedule.timezone)), run.duty_book
        workspace = NightlyWorkspace.of(run.request)
        sheet = book.sheet(now.date() - timedelta(1), now.date() + timedelta(DAYS_AHEAD))
        banners = [self._fault, _night_fault(workspace, now), *sheet.file_notes]
        try:
            advice = standing_outlook(run, workspace, now)
            banners += advice.banners
            _ = advice.to_do, advice.wards, advice.gaps  # now, so that no reader waits for them
        except Exception as error:  # whatever fails, a ward must still see and record its staff
            log_fault(error)
            cause = error if isinstance(error, InputError) else "Tell whoever runs wardpipe."
            banners.append(f"There is no advice at present. You can still record. {cause}")
            advice = None
        return Snapshot(run, now, number, sheet, book.entries(), advice, [*filter(None, banners)])


def _stamp(run: Run) -> object:
    """Return something that changes whenever a file that the run has read does, and daily."""
    paths = [*run.input_paths(), run.folders.served / "status.json"]
    today = datetime.now(ZoneInfo(run.settings.schedule.timezone)).date()
    return today, run.duty_book.files_version(), [_modified(path) for path in paths]


def _modified(path: Path) -> object:
    with suppress(OSError):
        files = sorted(path.iterdir()) if path.is_dir() else [path]
        return [(each.stat().st_mtime_ns, each.stat().st_size) for each in files]
    return None


def _night_fault(workspace: NightlyWorkspace, now: datetime) -> str:
    """Return a sentence on a bad night. A hospital that has never run one has had none."""
    if (status := read_status(workspace.out)) is None:
        return ""
    if missed := missed_run(workspace, status, now):
        return f"{missed.summary} The advice may be out of date. You can still record."
    if not {"failed", "held"}.isdisjoint(status.kinds):
        how = "failed" if "failed" in status.kinds else "was held back"
        return f"Last night's run {how}, so the advice may be out of date. You can still record."
    return ""
