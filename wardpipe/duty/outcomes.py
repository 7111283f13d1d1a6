"""What an event did to the duty, in sentences. They name people, and never say why one is off."""

from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np

from wardpipe.arrays import Ints
from wardpipe.duty.changes import Changes
from wardpipe.duty.sheet import DutySheet
from wardpipe.phrases import counted, listed
from wardpipe.reports.words import short_date
from wardpipe.rostering.period_duty import by_slot
from wardpipe.rostering.report.words import change_in_words
from wardpipe.rostering.roster import Roster
from wardpipe.rostering.rota import Change
from wardpipe.rostering.skills import skill_minimums
from wardpipe.staffing.figures import Figures


def changes_in_words(before: DutySheet, after: DutySheet) -> list[str]:
    return [change_in_words(change) for change in _changes(before, after)]


def warnings_in_words(before: DutySheet, after: DutySheet) -> list[str]:
    """Return what is now uncovered, the gravest first, and then the rules that are now broken."""
    changes = _changes(before, after)
    names = {change.name for change in changes}
    lines = ([d for n in names for d in s.lines.get(n, {}).values()] for s in (before, after))
    gains = any(change.now for change in changes)  # losing a shift is no breach of anyone's making
    breaches = after.checker.new_breaches(*lines) if gains else []
    gaps = sorted([*_gaps(before, after, changes), *_observed(before, after)], key=lambda g: g[0])
    return [*(text for _, text in gaps), *(f"This breaks a rule. {each}" for each in breaches)]


def _changes(before: DutySheet, after: DutySheet) -> list[Change]:
    was, now = by_slot(before.duties), by_slot(after.duties)
    slots = sorted(was.keys() | now.keys(), key=lambda slot: slot[::-1])
    found = (Change(day, name, was.get((name, day)), now.get((name, day))) for name, day in slots)
    return [change for change in found if change.was != change.now]


def _on_duty(sheet: DutySheet, days: Sequence[date], wards: Sequence[str]) -> Ints:
    """Count the cover as the outlook does, with the changes file's absent and extra nurses."""
    places = sheet.replay.rotas.places
    named = Roster(
        tuple(days), tuple(wards), places.shifts, places.grades, sheet.cover(days, wards)
    )
    return Changes(sheet.changes, named, sheet).on_duty


def _observed(before: DutySheet, after: DutySheet) -> Iterator[tuple[int, str]]:
    """Yield a sentence for the first day that more observations put a ward under its minimum."""
    settings, shifts = after.replay.rotas.settings, after.replay.rotas.places.shifts
    for (day, ward), count in sorted(after.observations.items()):
        if count > before.observations.get((day, ward), 0) and after.has_rota(day, ward):
            left = _on_duty(after, [day], [ward])[0, 0].sum(axis=-1) - count
            least = np.maximum(Figures.of(settings, [ward]).min_nurses[0, :, -1], 1)
            if (under := np.flatnonzero(left < least)).size and not after.is_closed(ward, day):
                where = f"{short_date(day)}, {ward}, {listed(shifts[s] for s in under)}"
                yield 0, f"{where}: the observations leave it under its minimum. See the outlook."
                return


def _gaps(before: DutySheet, after: DutySheet, changes: list[Change]) -> Iterator[tuple[int, str]]:
    """Yield a rank and a sentence for each shift whose cover or skills have fallen."""
    settings, places = after.replay.rotas.settings, after.replay.rotas.places
    left = {(c.day, c.was.ward, c.was.shift): c.was.name for c in changes if c.was}
    days, wards = sorted({day for day, _, _ in left}), sorted({ward for _, ward, _ in left})
    if not left:
        return
    had, has = (_on_duty(sheet, days, wards).cumsum(axis=-1) for sheet in (before, after))
    least, skills = Figures.of(settings, wards).min_nurses, skill_minimums(settings, wards)
    for (day, ward, shift), name in left.items():
        at = days.index(day), wards.index(ward), places.shifts.index(shift)
        if after.is_closed(ward, day):
            continue
        where = f"{short_date(day)}, {ward}, {shift}"
        fallen = np.flatnonzero(has[at] < had[at]).tolist()
        under = [g for g in fallen if has[at][g] < least[at[1:]][g]]
        if fallen:
            g = (under or fallen)[0]
            grades = " or ".join(places.grades[: g + 1])
            noun = f"{grades} nurse" if len(places.grades) > 1 else "nurse"
            count = counted(int(has[at][g]), noun) if has[at][g] else f"no {noun}"
            minimum = f", under its minimum of {least[at[1:]][g]:g}" if under else ""
            is_grave = bool(under) or not has[at][g]
            loss = "is uncovered by one" if is_grave else "loses a nurse"
            yield int(not is_grave), f"{where} {loss}: it now has {count}{minimum}."
        on = [duty.name for duty in after.on_shift(day, ward, shift)]
        staff = [x for n in on if (x := after.nurses.get(n)) and not x.is_supernumerary]
        for skill in sorted(nurse.skills if (nurse := after.nurses.get(name)) else ()):
            held = sum(skill in each.skills for each in staff)
            if skill in skills and held < (needed := skills[skill][at[1:]]):
                yield 0, f"{where} has {held} with the skill {skill}, and needs {needed}."
