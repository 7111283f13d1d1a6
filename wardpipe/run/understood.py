"""Each of a ward's files as a plain table of what was understood, for `wardpipe read`."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from wardpipe.errors import InputError
from wardpipe.names import guard_formula
from wardpipe.rostering.people import LEAVE_MARK, Nurse
from wardpipe.rostering.readers.changes import read_changes
from wardpipe.rostering.readers.directory import Directory
from wardpipe.rostering.readers.leave import read_named_leave
from wardpipe.rostering.readers.places import Places
from wardpipe.rostering.readers.requests import read_requests
from wardpipe.rostering.readers.rosters import RosterFile, read_roster
from wardpipe.rostering.readers.rotas import read_pinned, read_rota
from wardpipe.rostering.readers.staff import read_staff_list
from wardpipe.rostering.roster import UNKNOWN
from wardpipe.run.census_input import read_with
from wardpipe.run.wiring import Run
from wardpipe.settings.rota import OFF_CODE, WorkRules
from wardpipe.tables.findings import Finding

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def understood(
    run: Run, kind: str, file: Path, staff: Path | None = None
) -> tuple[pd.DataFrame, Sequence[Finding]]:
    """Read a file of one kind as the rota and the outlook would, and return it with its findings.

    With no hospital of the user's own, the names of people and wards are taken as they are written.
    """
    settings = run.settings
    places = Places.of(read_with(run.census_source, settings), settings)
    if kind in ("roster", "changes"):
        return _about_places(kind, file, places, run)
    wards, days = ({} if run.is_example else places.wards), places.days
    if kind == "staff":
        found = read_staff_list(file, settings, wards)
        return pd.DataFrame(map(_person, found.nurses)), found.findings
    staff = staff or (None if run.is_example else settings.rota.staff)
    directory = read_staff_list(staff, settings, wards).directory if staff else Directory(())
    if kind == "leave":
        leave, findings = read_named_leave(file, settings, directory, days, whole_file=True)
        away = ((name, day, _number(e.hours)) for name in leave for day, e in leave[name].items())
        return _table(away, "name", "date", "hours"), findings
    if kind == "requests":
        wishes, findings = read_requests(file, settings, directory, days, whole_file=True)
        asked = ((w.name, w.day, w.shift or "", "on" if w.is_on else "off") for w in wishes)
        return _table(asked, "name", "date", "shift", "want"), findings
    if kind == "pinned":
        pins, findings = read_pinned(file, settings, wards, directory, days, whole_file=True)
        fixed = ((pin.name, pin.day, pin.shift or OFF_CODE, pin.ward or "") for pin in pins)
        return _table(fixed, "name", "date", "shift", "ward"), findings
    rota = read_rota(file, settings, wards, directory, days, strangers=() if staff else None)
    message = (
        f"{file}: {len(rota.away):,} of the cells are {LEAVE_MARK} or sickness, and are not listed."
    )
    notes = [Finding("layout", message, warning=False)] * bool(rota.away)
    return _table((duty[:4] for duty in rota.duties), "date", "name", "ward", "shift"), [
        *rota.findings,
        *notes,
    ]


def _about_places(
    kind: str, file: Path, places: Places, run: Run
) -> tuple[pd.DataFrame, Sequence[Finding]]:
    if kind == "roster":
        roster = read_roster(file, places, run.settings.census)
        return _roster_table(roster, places.days), roster.rows.findings
    changes = read_changes(file, places, run.settings.census)
    if changes.faults:
        raise InputError("\n".join(changes.faults))
    return changes.table(), changes.findings


def _roster_table(file: RosterFile, forecast: Sequence[date]) -> pd.DataFrame:
    """List a roster's numbers. A template for every week is repeated over the forecast."""
    roster, days = file.roster, file.roster.days
    if file.rows.is_weekly:
        days = tuple(
            forecast[0] + timedelta(n) for n in range((forecast[-1] - forecast[0]).days + 1)
        )
    nurses = (
        file.on(days, roster.wards, np.zeros((len(days), len(roster.wards)), dtype=bool))
        if file.rows.is_weekly
        else roster.nurses
    )
    cells = zip(
        product(days, roster.wards, roster.shifts, roster.grades),
        nurses.ravel().tolist(),
        strict=True,
    )
    rows = [(*place, count) for place, count in cells if count != UNKNOWN]
    return pd.DataFrame(rows, columns=["date", "ward", "shift", "grade", "nurses"])


def _person(nurse: Nurse) -> dict[str, object]:
    return {
        "name": nurse.name,
        "ward": nurse.ward,
        "grade": nurse.grade,
        "hours": _number(nurse.hours),
        "first_day": "" if nurse.first_day == date.min else nurse.first_day,
        "last_day": "" if nurse.last_day == date.max else nurse.last_day,
        "id": guard_formula(nurse.id),
        "shifts": guard_formula("; ".join(nurse.shifts)),
        "other_wards": guard_formula("; ".join(nurse.other_wards)),
        "days_off": "; ".join(_WEEKDAYS[day] for day in sorted(nurse.days_off)),
        "skills": guard_formula("; ".join(sorted(nurse.skills))),
        "supernumerary": "yes" if nurse.is_supernumerary else "no",
        "balance": _number(nurse.balance),
        **{key: _number(getattr(nurse.rules, key)) for key in WorkRules.model_fields},
    }


def _number(value: float | None) -> str:
    return "" if value is None else f"{round(value, 4):g}"


def _table(rows: Iterable[tuple[object, ...]], *columns: str) -> pd.DataFrame:
    """Sort the rows, so that the same entries give the same table in whatever order they came."""
    return pd.DataFrame(sorted(rows), columns=list(columns))
