"""The pages that show wards, open shifts and the log."""

from contextlib import suppress
from datetime import date, timedelta
from itertools import islice

from starlette.exceptions import HTTPException
from starlette.responses import Response

from wardpipe.advice.report.steps import Gap
from wardpipe.board.forms import whole_number
from wardpipe.board.rows import day_name, log_row, shift_rows, staff_rows
from wardpipe.board.visits import Visit, redirect
from wardpipe.names import file_stem, name_key

_RECENT_ENTRIES, _ENTRIES_ON_A_PAGE = 5, 50


def home(visit: Visit) -> Response:
    """Lead someone with one ward to that ward, and everyone else to the list of wards."""
    theirs = set(map(name_key, visit.user.wards))
    own = [ward for ward in visit.snapshot.wards if name_key(ward) in theirs]
    return redirect(visit.ward_url(own[0]) if len(own) == 1 else "/wards")


def all_wards(visit: Visit) -> Response:
    """Show every ward, with the worst first."""
    snapshot = visit.snapshot
    judged = {each.ward: each for each in snapshot.advice.wards} if snapshot.advice else {}
    wards = judged | {ward: None for ward in snapshot.wards if ward not in judged}
    return visit.hospital_page("wards", "All wards", wards=wards)


def ward(visit: Visit) -> Response:
    """Show what a ward should do, who is on for two days, and who is off."""
    snapshot, name = visit.snapshot, _ward_of(visit, visit.request.path_params["ward"])
    today, sheet, first = snapshot.today, snapshot.sheet, day_asked(visit)
    days = [day for day in (first, first + timedelta(1)) if snapshot.has(day)]
    shifts = {day_name(day, today): shift_rows(visit, name, day) for day in days}
    last_night = shift_rows(visit, name, today - timedelta(1)) if first == today else []
    staff = staff_rows(visit, name, first)
    lines = snapshot.advice.lines(today, name) if snapshot.advice else []
    counted_on = max((line.observations for line in lines), default=0)  # by the changes file
    later_counts = sheet.observation_changes(name, today)
    gaps = snapshot.advice.gaps if snapshot.advice else []
    unsafe = dict.fromkeys((g.day, g.shift) for g in gaps if g.ward == name and g.is_under_minimum)
    about = (entry for entry in reversed(snapshot.entries) if name in entry.wards)
    return visit.hospital_page(
        "ward",
        name,
        ward=name,
        stem=file_stem(name),
        may_record=visit.user.manages(name),
        first=first,
        earlier=max(first - timedelta(2), today) if first > today else None,
        later=first + timedelta(2) if snapshot.has(first + timedelta(2)) else None,
        steps=snapshot.advice.steps_for(name) if snapshot.advice and first == today else [],
        unsafe_later=[place for place in unsafe if place[0] > today],
        shifts=shifts,
        still_on=[row for row in last_night if row.state == "on"],
        observations=max(sheet.observations.get((today, name), 0), counted_on),
        later_counts=later_counts,
        count_holds_until=min(later_counts) - timedelta(1) if later_counts else "",
        off=[row for row in staff if row.has_absence],
        staff=staff,
        entries=[log_row(visit, entry) for entry in islice(about, _RECENT_ENTRIES)],
    )


def open_shifts(visit: Visit) -> Response:
    """Show the shifts that nobody fills, by day, each with who could work it."""
    snapshot, name = visit.snapshot, _ward_asked(visit)
    days: dict[str, list[Gap]] = {}
    for gap in snapshot.advice.gaps if snapshot.advice else ():
        if name in (None, gap.ward):
            days.setdefault(day_name(gap.day, snapshot.today), []).append(gap)
    title = f"Open shifts on {name}" if name else "Open shifts"
    return visit.hospital_page("open_shifts", title, days=days, ward=name)


def log(visit: Visit) -> Response:
    """Show who recorded what, with the newest first."""
    name = _ward_asked(visit)
    before = whole_number(visit.request.query_params.get("before")) or float("inf")
    found = (
        entry
        for entry in reversed(visit.snapshot.entries)
        if entry.number < before and (name is None or name in entry.wards)
    )
    rows = [log_row(visit, entry) for entry in islice(found, _ENTRIES_ON_A_PAGE)]
    older = rows[-1].number if next(found, None) else None
    title = f"The log of {name}" if name else "The log"
    return visit.hospital_page("log", title, entries=rows, older=older, ward=name)


def day_asked(visit: Visit) -> date:
    """Return the day that the address names, if the board shows that day, and otherwise today."""
    today = visit.snapshot.today
    with suppress(ValueError):
        day = date.fromisoformat(visit.request.query_params.get("day", ""))
        return day if day > today and visit.snapshot.has(day) else today
    return today


def _ward_asked(visit: Visit) -> str | None:
    stem = visit.request.query_params.get("ward")
    return _ward_of(visit, stem) if stem else None


def _ward_of(visit: Visit, stem: str) -> str:
    for name in visit.snapshot.wards:
        if file_stem(name) == stem:
            return name
    raise HTTPException(404, "There is no such ward. It may have been renamed.")
