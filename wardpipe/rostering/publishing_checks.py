"""What may be loaded or published: the rota that was looked at, and never an outdated one."""

import shlex
from collections.abc import Sequence
from datetime import date, timedelta
from pathlib import Path

from wardpipe.errors import InputError
from wardpipe.phrases import listed
from wardpipe.rostering.inputs import KeptFile
from wardpipe.rostering.people import ROTA_TABLE, Duty, Leave
from wardpipe.rostering.period_duty import PeriodDuty, slots_of
from wardpipe.rostering.periods import Period
from wardpipe.rostering.provenance import Provenance, read_provenance
from wardpipe.rostering.published_rotas import PublishedRotas, in_force


def publish_command(folder: Path) -> str:
    return f"wardpipe rota --keep {shlex.quote(str(folder / ROTA_TABLE))} --publish"


def unpublished_draft(folder: Path, rotas: PublishedRotas) -> Provenance | None:
    """Return the rota in the output folder, unless it has been published or overtaken."""
    if (draft := read_provenance(folder)) is None or not (folder / ROTA_TABLE).exists():
        return None
    versions = rotas.touching(draft.period.days)
    newest = rotas.read(versions[-1]).provenance.stamp.digest if versions else ""
    return draft if draft.follows == newest != draft.stamp.digest or not versions else None


def check_fresh_may_be_published(
    current: PeriodDuty, draft: Provenance | None, folder: Path, has_start: bool
) -> None:
    """Refuse to publish a rota that nobody has seen, in place of one that somebody has."""
    period, publish = current.period, f"`{publish_command(folder)}`"
    if current.version is not None:
        days = current.version.period
        waiting = f" To replace it with the rota in {folder}, run {publish}." if draft else ""
        raise InputError(
            f"A rota for {days.first} to {days.last} is already published. To fill its new gaps, "
            f"run `wardpipe rota --mend`. To edit it, give its rota.xlsx to --keep.{waiting}"
        )
    if draft is not None and draft.period == period:
        raise InputError(
            f"The rota in {folder} was made from other files or settings than these, so a search "
            "would give one that nobody has looked at. Leave out --publish to make that one and "
            f"look at it. To publish the one that is there, run {publish}."
        )
    if (
        draft is not None
        and not (has_start or draft.follows)
        and draft.period.last >= current.today
    ):
        raise InputError(
            f"The rota in {folder} is for {draft.period.first} to {draft.period.last}. To publish "
            f"it, run {publish}. To make and publish another, add --start {period.first}."
        )


def check_not_superseded(
    kept: KeptFile, current: PeriodDuty, standing: Sequence[Duty], rotas: PublishedRotas
) -> None:
    """Refuse a file from before the newest version, which would take that version's changes back.

    A file with no stamp is judged by which version it is most like.
    """
    if (newest := current.version) is None:
        return
    older = rotas.touching(current.period.days)[:-1]
    if kept.path and any(kept.path.parent.resolve() == x.folder.resolve() for x in older):
        is_superseded = True
    elif kept.stamp:
        is_superseded = current.digest not in (kept.stamp.digest, kept.stamp.follows)
    else:

        def distance(duties: Sequence[Duty]) -> int:
            return len({duty[:4] for duty in duties} ^ {duty[:4] for duty in kept.rota.duties})

        nearest = min(distance(current.provenance.duties), distance(standing))
        is_superseded = any(distance(rotas.read(each).duties) < nearest for each in older)
    if is_superseded:
        workbook = shlex.quote(str(newest.folder / "rota.xlsx"))
        raise InputError(
            f"{kept.name} is superseded by {newest.folder}, and would take its changes back. To "
            "fill new gaps, run `wardpipe rota --mend`. To edit by hand, start from a copy of "
            f"latest/rota.xlsx or {workbook}, and give that to --keep."
        )


def leave_elsewhere(leave: Leave, period: Period, rotas: PublishedRotas, today: date) -> str | None:
    """Return what to do about leave that this rota would drop, if there is any.

    That is leave on a day to come of another published rota, or a file with none in this period.
    """
    slots, published = sorted(slots_of(leave)), in_force(rotas.records())
    outside = [(name, day) for name, day in slots if day not in period]
    if len(outside) < len(slots):
        outside = [(name, day) for name, day in outside if day in published and day >= today]
    if not outside:
        return None
    name = min(outside, key=lambda slot: slot[1])[0]
    first = last = min(day for each, day in outside if each == name)
    while (name, last + timedelta(days=1)) in outside:
        last += timedelta(days=1)
    return (
        f"The leave of {listed(dict.fromkeys(each for each, _ in outside))} is outside this rota, "
        f"which runs from {period.first} to {period.last}. Record each absence, as in "
        f"`wardpipe record off {shlex.quote(name)} --from {first} --to {last}`, and then run "
        "`wardpipe rota --mend`."
    )
