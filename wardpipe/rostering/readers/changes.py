"""Reading the changes file, which lists absences, extra staff and observations."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from wardpipe.errors import InputError
from wardpipe.rostering.readers.places import Places, indices
from wardpipe.settings.census import CensusSettings
from wardpipe.tables.cells.column import Kind
from wardpipe.tables.files.sources import name_of
from wardpipe.tables.findings import Finding
from wardpipe.tables.layout.words import is_person, is_row_number
from wardpipe.tables.lists import (
    GRADE,
    NAME,
    SHIFT,
    WARD,
    Faults,
    Field,
    Form,
    Listing,
    Source,
    read_list,
)

_AMOUNTS = (
    Field("absent", "absences, absence, nurses absent, staff absent, sick, off sick, sickness"),
    Field("extra", "extra nurses, extra staff, extras, additional, additional staff, added"),
    Field(
        "observations",
        "observation, obs, one to one, one to ones, one to one observations, 1:1, 1:1s, 1:1 obs, "
        "1:1 observations, 1 to 1, enhanced observations, enhanced care, specialling",
    ),
)
_NAME = replace(NAME, also=f"{NAME.also}, names")
_FORM = Form(
    "changes", (WARD.needed, SHIFT, GRADE, *_AMOUNTS, _NAME), dates="range", may_be_open=True
)


@dataclass(frozen=True)
class Change:
    """One row of the changes file. Its shift and grade are indices, or None for a blank."""

    where: str  # as in "changes.csv, row 4"
    first: date
    last: date
    ward: str
    shift: int | None
    grade: int | None
    absent: int
    extra: int
    observations: int | None  # None where the row says nothing of them
    name: str  # of one of those who are absent or extra, or empty
    weekdays: frozenset[int] | None = None  # those on which it counts, if not on all

    def is_on(self, day: date) -> bool:
        is_weekday = self.weekdays is None or day.weekday() in self.weekdays
        return self.first <= day <= self.last and is_weekday

    @property
    def spans(self) -> list[tuple[date, date]]:
        """Its range, or each of its days if it counts on only some weekdays."""
        if self.weekdays is None:
            return [(self.first, self.last)]
        days = (self.first + timedelta(n) for n in range((self.last - self.first).days + 1))
        return [(day, day) for day in days if self.is_on(day)]


@dataclass(frozen=True, eq=False)
class ChangesFile:
    name: str  # with no folder, as a page shows it
    places: Places
    rows: Sequence[Change]
    faults: Sequence[str]  # a message for each row that could not be read, and is left out
    findings: Sequence[Finding]
    has_absences: bool  # it has a column for them, so a day with no such row has none

    def table(self) -> pd.DataFrame:
        """Return the rows as they were understood."""
        rows = [
            (
                *(str(first), str(last), row.ward),
                "" if row.shift is None else self.places.shifts[row.shift],
                "" if row.grade is None else self.places.grades[row.grade],
                *(row.absent, row.extra, row.observations or 0, row.name),
            )
            for row in self.rows
            for first, last in row.spans
        ]
        amounts = [field.name for field in _AMOUNTS]
        return pd.DataFrame(
            rows, columns=["from", "to", "ward", "shift", "grade", *amounts, "name"]
        )


def read_changes(source: Source, places: Places, settings: CensusSettings) -> ChangesFile:
    """Return the rows that can be read, and a fault for each other.

    A fault of the whole file, such as a missing column, raises `InputError`.
    """
    reading = places.reading("changes", settings)
    faults = Faults(reading)
    rows = read_list(source, _FORM, reading, faults)
    changes, path = list(_changes(rows, places)), name_of(source)
    name = Path(path).name  # the messages go on a page, where a folder means nothing
    changes = [replace(change, where=change.where.replace(path, name)) for change in changes]
    messages = [message.replace(path, name) for message in faults.messages()]
    findings = [replace(f, message=f.message.replace(path, name)) for f in _findings(rows)]
    return ChangesFile(name, places, changes, messages, findings, rows.has("absent"))


def _changes(rows: Listing, places: Places) -> Iterator[Change]:
    """Yield each good row, and record a fault for each other."""
    if not any(rows.has(field.name) for field in _AMOUNTS):
        raise InputError(f"{rows} has no column absent, extra or observations. Add one of them.")
    wards, names = rows.one_of("ward", places.wards), rows.text("name")
    shifts = indices(rows, "shift", places.shifts, places)
    grades = indices(rows, "grade", places.grades, places)
    for row, given in enumerate(zip(*(rows.whole(f.name) for f in _AMOUNTS), strict=True)):
        if rows.is_faulty(row):
            continue
        absent, extra, observations = (amount or 0 for amount in given)
        if names[row] and rows.has("absent") and given[0] is None and not any(given):
            rows.fault(row, "the row has a name but no number. Write 1 under absent or extra.")
        if absent or extra:
            _require(rows, row, "shift", shifts[row], places.shifts)
            _require(rows, row, "grade", grades[row], places.grades)
        if not rows.is_faulty(row):
            # Beside an absence or an extra nurse, a 0 only fills its cell.
            said = given[2] if observations or not (absent or extra) else None
            place = rows.first[row], rows.last[row], wards[row], shifts[row], grades[row]
            weekdays = rows.when.weekdays[row] if rows.when.weekdays else None
            yield Change(rows.where(row), *place, absent, extra, said, names[row], weekdays)


def _require(rows: Listing, row: int, field: str, index: int | None, known: Sequence[str]) -> None:
    if index is None:
        where = "the row does not say" if rows.has(field) else f"no column {field} says"
        rows.fault(row, f"{where} which {field} these nurses are of. Add {' or '.join(known)}.")


def _findings(rows: Listing) -> Iterator[Finding]:
    """Yield what was not read. An unread column of numbers may hold changes, so it is a warning."""
    numbers = [column for column in rows.others if column.kind is Kind.NUMBER]
    numbers = [c for c in numbers if not (is_person(c.header) or is_row_number(c.header))]
    cure = "If it counts nurses, call it absent, extra or observations."
    for column in numbers:
        yield Finding("layout", f"{rows}: {column} is not used. {cure}")
    yield from replace(rows, others=[c for c in rows.others if c not in numbers]).findings
