"""Rewriting the pages that follow the log: the rotas, the bank list, the calendars and the outlook.

This is a step of its own after an event is recorded, and it needs no Dagster. A page that cannot be
made is replaced by a notice, because an old page would show a sick nurse as on duty.
"""

import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd

from wardpipe.advice.report import page as outlook_page
from wardpipe.duty.calendars import duty_calendars
from wardpipe.duty.log import backup_folder, log_file
from wardpipe.errors import InputError
from wardpipe.nightly import latest
from wardpipe.nightly.accepted_census import standing_outlook
from wardpipe.nightly.index_page import write_index
from wardpipe.nightly.live_rotas import bank_list, live_rotas
from wardpipe.nightly.status import read_status
from wardpipe.nightly.workspace import NightlyWorkspace
from wardpipe.phrases import listed
from wardpipe.reports.csv_files import write_csv
from wardpipe.reports.html import render
from wardpipe.rostering.people import COVER_TABLE
from wardpipe.rostering.report import files as rota_files
from wardpipe.rostering.report.tables import cover_frame
from wardpipe.rostering.shift_times import ShiftTimes
from wardpipe.run import what_if
from wardpipe.run.request import Request
from wardpipe.run.wiring import Run
from wardpipe.store.fingerprints import digest

LATER_ROTAS = "rotas"


@dataclass(frozen=True)
class NightsOutlook:
    """The outlook that a night published, which goes to `latest/` unless it is already behind."""

    started: datetime  # when the night did
    origin: date | None = None  # None if it made none
    is_held: bool | None = None  # whether it rests on an earlier census than the newest

    def skips_today(self, run: Run) -> bool:
        """Say whether it opens on tomorrow, because the census already has today's count."""
        zone = ZoneInfo(run.settings.schedule.timezone)
        return self.origin == self.started.astimezone(zone).date()

    def lacks_events(self, run: Run) -> bool:
        """Say whether there is a duty, and the outlook is missing or older than its last event."""
        if self.origin is None or not _has_a_duty(run):
            return _has_a_duty(run)
        last = run.duty_book.entries(last=1)
        return bool(last) and last[0].at >= self.started.replace(microsecond=0)


def open_run(request: Request) -> Run:
    """Return a run for a command that takes no census.

    What the request leaves out, the last command in its home supplies.
    """
    if (last := what_if.last_request(request.home)) is not None:
        if request.settings is None:
            request = replace(request, config=request.config or last.config)
        is_same = last.config == (request.config and request.config.absolute())
        if request.census is None and (is_same or not _names_a_census(request)):
            request = replace(request, census=last.census, census_options=last.census_options)
        if request.out is None and last.out and not _has_rotas(NightlyWorkspace.of(request).out):
            request = replace(request, out=last.out if _has_rotas(last.out) else None)
    return Run(request)


def refresh(run: Run, now: datetime | None = None) -> list[str]:
    """Bring `latest/` and the index page up to date with the log. Return what went wrong.

    This follows an event, a publication or a restore that is already on disk. So a failure is a
    warning and never an error, which would look like a reason to do that again.
    """
    try:
        return _refresh(run, now or datetime.now(UTC))
    except (InputError, OSError) as error:
        return [f"latest/ could not be brought up to date. {error}"]


def _refresh(run: Run, now: datetime) -> list[str]:
    workspace, warnings = _workspace(run), list[str]()
    with latest.pages_lock(workspace):
        for error in _write_pages(run, workspace, now):
            warnings.append(f"A page in latest/ could not be made. {error}")
        try:
            warnings += _edited(latest.refresh_latest(workspace, now))
        except latest.LatestIncomplete as error:
            warnings.append(str(error))
        write_index(workspace, read_status(workspace.out))
    return warnings


def refresh_after_night(run: Run, workspace: NightlyWorkspace, night: NightsOutlook) -> list[str]:
    """Bring `latest/` up to date at the end of any night. Return notes that name nobody.

    If the log or a published rota cannot be read, this raises once the rest is in place.
    """
    errors: list[Exception] = []
    with latest.pages_lock(workspace):
        if _has_settings(run):
            errors = _write_pages(run, workspace, night.started, night)
        notes = _edited(latest.refresh_latest(workspace, night.started))
    if errors:
        raise InputError("The duty could not be read. Run `wardpipe duty` to see why.")
    return notes


def open_shifts(run: Run) -> pd.DataFrame:
    """Return the bank list, as `latest/unfilled.csv` has it."""
    return bank_list(run, live_rotas(run))


def _write_pages(
    run: Run, workspace: NightlyWorkspace, now: datetime, night: NightsOutlook | None = None
) -> list[Exception]:
    """Write the live pages, and return the errors of those that are now a notice."""
    live, errors = latest.live_folder(workspace), list[Exception]()
    with _or_notice(live / latest.DUTY_FOLDER, rota_files.PAGE, "The rota", errors) as folder:
        with suppress(InputError, OSError):  # no census has ever been read
            run.duty_book.remember()
        if _has_a_duty(run):
            _write_rotas(run, folder)
            _write_calendars(run, live / latest.CALENDAR_FOLDER)
    # The night reports the outlook's faults itself.
    faults = [] if night else errors
    with _or_notice(
        live / latest.OUTLOOK_FOLDER, outlook_page.PAGE, "The outlook", faults
    ) as folder:
        if night is None:
            outlook_page.write_outlook(standing_outlook(run, workspace, now), folder)
        elif (skips_today := night.skips_today(run)) or night.lacks_events(run):
            result = standing_outlook(run, workspace, now if skips_today else None, night.is_held)
            outlook_page.write_outlook(result, folder)
    return errors


@contextmanager
def _or_notice(folder: Path, page: str, title: str, errors: list[Exception]) -> Iterator[Path]:
    """Yield an empty folder to fill. If that fails, it holds only a page that says so."""
    _empty(folder)
    try:
        yield folder
    except (InputError, OSError) as error:
        errors.append(error)
        _empty(folder)
        notice = render("notice.html", title=f"{title} is out of date", is_example=False)
        (folder / page).write_bytes(notice.encode())


def _empty(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)


def _write_rotas(run: Run, folder: Path) -> None:
    """Write the period in force at the top, and each later one under its first day."""
    rotas = live_rotas(run)
    for place, each in enumerate(rotas):
        rota = each.result.rota
        own = folder / LATER_ROTAS / str(rota.instance.days[0]) if place else folder
        own.mkdir(parents=True, exist_ok=True)
        rota_files.write_rota(each.result, own)
        if not each.has_risks:
            write_csv(cover_frame(rota).assign(shortage_probability=None), own / COVER_TABLE)
        if place:
            (own / rota_files.UNFILLED_TABLE).unlink()
    if rotas:
        write_csv(bank_list(run, rotas), folder / rota_files.UNFILLED_TABLE)


def _write_calendars(run: Run, folder: Path) -> None:
    """Write the calendars that have changed. The others keep their bytes, and their sequence."""
    book, listing, written = run.duty_book, folder / "written.json", dict[str, str]()
    with suppress(OSError, ValueError):
        written = json.loads(listing.read_bytes())
    times, revision = ShiftTimes.of(run.settings), book.revision()
    wanted = {each.file_name: each for each in duty_calendars(book)}
    digests = {name: digest(each, times.shifts, times.zone) for name, each in wanted.items()}
    folder.mkdir(parents=True, exist_ok=True)
    listing.unlink(missing_ok=True)  # so that after a kill no half-written file is trusted
    for name, calendar in wanted.items():
        if written.get(name) != digests[name] or not (folder / name).exists():
            (folder / name).write_bytes(calendar.content(times, revision))
    for file in folder.glob("*.ics"):
        if file.name not in wanted:
            file.unlink()
    listing.write_text(json.dumps(digests))


def _workspace(run: Run) -> NightlyWorkspace:
    return NightlyWorkspace(run.folders.served, run.home)


def _edited(kept: list[Path]) -> list[str]:
    folders = dict.fromkeys(file.parent if file.suffix == ".ics" else file for file in kept)
    return [f"What was edited in latest/ is now in {listed(folders, 8)}."] * bool(kept)


def _has_a_duty(run: Run) -> bool:
    """Say whether anything was ever published or recorded, without reading the census."""
    has_rotas = run.roster_folder is not None and _has_rotas(run.roster_folder.path.parent)
    return has_rotas or log_file(run.home).exists() or backup_folder(run.home).exists()


def _has_rotas(out: Path) -> bool:
    return (out / "rotas").is_dir()


def _has_settings(run: Run) -> bool:
    with suppress(InputError, OSError):
        return run.settings is not None
    return False


def _names_a_census(request: Request) -> bool:
    census = Run(request).settings.census if request.config or request.settings else None
    return bool(census and (census.path or getattr(census, "sql", None)))
