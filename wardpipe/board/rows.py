"""The rows that pages list, each holding only what its reader may see."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

from wardpipe.advice.report.lines import Line
from wardpipe.board import rights
from wardpipe.board.visits import Visit
from wardpipe.duty.events import Entry, Off, Undo
from wardpipe.duty.sheet import DutySheet
from wardpipe.reports.words import short_date
from wardpipe.settings.shifts import Shift


@dataclass(frozen=True)
class PersonRow:
    name: str
    url: str  # empty for temporary staff, who have no page
    note: str
    is_off: bool = False  # from the shift that they are listed under
    has_absence: bool = False


@dataclass(frozen=True)
class ShiftRow:
    day: date
    shift: Shift
    state: str  # "over", "on" or "to come"
    line: Line | None  # the outlook's verdict, if it has one
    people: list[PersonRow]
    declined: list[str]  # the sources that were asked in vain


@dataclass(frozen=True)
class LogRow:
    number: int
    sentence: str
    who_and_when: str
    reason: str
    anyway: bool
    undone_by: int | None
    may_undo: bool


def shift_rows(visit: Visit, ward: str, day: date) -> list[ShiftRow]:
    """Return each shift of a ward's day, with who is on it and who is missing from it."""
    snapshot, rows = visit.snapshot, []
    sheet, settings, now = snapshot.sheet, snapshot.run.settings, snapshot.now.replace(tzinfo=None)
    lines = (
        {line.shift: line for line in snapshot.advice.lines(day, ward)} if snapshot.advice else {}
    )
    seniority = {grade: place for place, grade in enumerate(settings.grade_names)}
    for shift in settings.shift_pattern:
        people, place = [], (day, ward, shift.name)
        missed = [duty for duty in sheet.missed if (duty.day, duty.ward, duty.shift) == place]
        for here, is_off in ((sheet.on_shift(*place), False), (missed, True)):
            for duty in sorted(here, key=lambda duty: (seniority.get(duty.grade, 0), duty.name)):
                nurse, source = sheet.nurses.get(duty.name), sheet.temporary.get((duty.name, day))
                notes = [
                    "off" * is_off,
                    duty.grade * (len(seniority) > 1),
                    source or (f"from {nurse.ward}" if nurse and nurse.ward != ward else ""),
                    "supernumerary" if nurse and nurse.is_supernumerary else "",
                ]
                url = "" if source else visit.person_url(duty.name, day, ward)
                people.append(PersonRow(duty.name, url, ", ".join(filter(None, notes)), is_off))
        start, end = shift.on(day)
        state = "over" if end <= now else "on" if start <= now else "to come"
        declined = sorted(each[3] for each in sheet.declined if each[:3] == (day, shift.name, ward))
        rows.append(ShiftRow(day, shift, state, lines.get(shift.name), people, declined))
    return rows


def staff_rows(visit: Visit, ward: str, day: date) -> list[PersonRow]:
    """Return a ward's own staff. The page of someone with an absence opens at that absence."""
    sheet, today, rows = visit.snapshot.sheet, visit.snapshot.today, []
    for name, nurse in sorted(sheet.nurses.items()):
        if nurse.ward == ward and nurse.last_day >= today:
            starts = [a.first for a in sheet.absences if a.name == name and (a.last or day) >= day]
            starts += _off_by_changes(sheet, name, day)
            url = visit.person_url(name, max(day, min(starts, default=day)), ward)
            away = "; ".join(absence_words(visit, name))
            rows.append(PersonRow(name, url, away or nurse.grade, has_absence=bool(away)))
    return rows


def absence_words(visit: Visit, name: str) -> list[str]:
    """Return a phrase for each of a person's absences that has not ended."""
    sheet, today, phrases = visit.snapshot.sheet, visit.snapshot.today, []
    for absence in sheet.absences:
        if absence.name == name and (absence.last or today) >= today:
            until = f"to {short_date(absence.last)}" if absence.last else "until further notice"
            days = f"from {short_date(absence.first)} {until}"
            days = f"on {short_date(absence.first)}" if absence.last == absence.first else days
            reason = rights.reason_for(visit.user, sheet, name, absence.reason)
            phrases.append(f"Off {days}" + f" ({reason})" * bool(reason))
    if days_away := _off_by_changes(sheet, name, today):
        phrases.append(f"Off from {short_date(days_away[0])} (changes file)")
    return phrases


def _off_by_changes(sheet: DutySheet, name: str, first: date) -> list[date]:
    days = (day for day in sheet.replay.leave.get(name, ()) if first <= day <= sheet.days.last)
    return sorted(day for day in days if sheet.is_off_by_changes(name, day))


def log_row(visit: Visit, entry: Entry) -> LogRow:
    user, sheet, event = visit.user, visit.snapshot.sheet, entry.event
    reason = (
        rights.reason_for(user, sheet, event.name, event.reason) if isinstance(event, Off) else ""
    )
    is_open = entry.undone_by is None and not isinstance(event, Undo)
    return LogRow(
        entry.number,
        entry.sentence,
        f"{entry.by}, {_when(entry.at, visit.snapshot.now)}".removeprefix(", "),
        reason,
        entry.anyway,
        entry.undone_by,
        is_open and rights.may_undo(user, sheet, entry),
    )


def day_name(day: date, today: date) -> str:
    names = {today: "Today", today + timedelta(1): "Tomorrow", today - timedelta(1): "Yesterday"}
    return f"{names[day]}, {short_date(day)}" if day in names else short_date(day)


def _when(moment: datetime, now: datetime) -> str:
    moment = moment.astimezone(now.tzinfo)
    day = "today" if moment.date() == now.date() else short_date(moment.date())
    return f"{day} at {moment:%H:%M}"
