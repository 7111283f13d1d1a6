"""Where outputs go, and how they get there whole."""

from collections.abc import Callable
from datetime import date
from pathlib import Path

from wardpipe.errors import InputError
from wardpipe.pipeline.hospital import Hospital
from wardpipe.store.atomic import draft_folder, move_files

PUBLISHED_MARK = "published.json"

_OUT = Path("out")


def served_out(hospital: Hospital) -> Path:
    """Shared by many runs: those of the UI, the schedule and backfills."""
    return hospital.request.out or hospital.settings.schedule.out or _OUT


def plan_folder(hospital: Hospital, origin: date) -> Path:
    if hospital.request.dated:
        return served_out(hospital) / "origins" / str(origin)
    return hospital.request.out or _OUT


def backtest_folder(hospital: Hospital) -> Path:
    """By default a folder of its own, because a plan has a report.html too."""
    if hospital.request.dated:
        return served_out(hospital) / "backtest"
    return hospital.request.out or _OUT / "backtest"


def tuned_file(hospital: Hospital) -> Path:
    return (hospital.request.out or _OUT) / "tuned.toml"


def published_folder(hospital: Hospital) -> Path:
    return served_out(hospital) / "published"


def check_folder(folder: Path) -> None:
    if (folder / PUBLISHED_MARK).exists():
        raise InputError(f"{folder} holds a published plan, which is kept. Choose another --out.")
    if blocker := next((path for path in (folder, *folder.parents) if path.is_file()), None):
        raise InputError(f"{blocker} is a file, so outputs cannot go there. Give --out a folder.")


def write_into(hospital: Hospital, folder: Path, write: Callable[[Path], object]) -> None:
    """`write` fills a draft. The folder's files are replaced only once it has finished."""
    check_folder(folder)
    with hospital.store.lock(folder), draft_folder(folder) as draft:
        write(draft)
        move_files(draft, folder)
