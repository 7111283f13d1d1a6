"""Which shape a table has, and which of its columns hold the dates, wards and counts."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from wardpipe.settings.census import CensusSettings
from wardpipe.tables.cells.column import Column, Kind
from wardpipe.tables.cells.text import words_of
from wardpipe.tables.layout import words
from wardpipe.tables.layout.rows import filled_down
from wardpipe.tables.layout.sheet import Sheet, choose_with


def preferred(columns: Sequence[Column], *tests: Callable[[Column], object]) -> list[Column]:
    """Narrow the columns by each test in turn, passing over a test that none of them meets."""
    left = list(columns)
    for test in tests:
        if len(left) > 1:
            left = [column for column in left if test(column)] or left
    return left


def holds_dates(column: Column) -> bool:
    return column.kind is Kind.DATE or column.holds_date_numbers


def span_columns(sheet: Sheet) -> tuple[list[Column], list[Column]]:
    """The columns that could begin a stay or a spell of leave, and those that could end it."""

    def matching(*vocabularies: words.Words, may_be_empty: bool) -> list[Column]:
        found = [
            column
            for column in sheet.headed
            if any(vocabulary.occur_in(column.header) for vocabulary in vocabularies)
            and not words.OTHER_DATE.occur_in(column.header)
            and (holds_dates(column) or (may_be_empty and _is_unfinished(column)))
        ]
        return preferred(
            found,
            lambda column: not words.IDENTIFIER.occur_in(column.header),
            holds_dates,
            lambda column: column.kind is Kind.DATE,
            lambda column: words.is_ward.core.occur_in(column.header),
        )

    starts = matching(words.ADMISSION, words.START, may_be_empty=False)
    ends = matching(words.DISCHARGE, words.END, may_be_empty=True)
    return starts, [column for column in ends if column not in starts]


def is_stays(sheet: Sheet, settings: CensusSettings) -> bool:
    if settings.shape:
        return settings.shape == "stays"
    if settings.admission_column or settings.discharge_column:
        return True
    if settings.count_column:
        return False
    starts, ends = span_columns(sheet)
    if any(words.ADMISSION.occur_in(c.header) and c.kind is Kind.DATE for c in starts):
        return True
    counted = any(words.is_count(c.header) and c.kind is Kind.NUMBER for c in sheet.headed)
    dated = any(words.is_date(column.header) for column in sheet.date_columns)
    return bool(starts and ends) and not (counted or dated or settings.date_column)


def date_column(sheet: Sheet, name: str | None, cure: str = "") -> Column:
    if name:
        return sheet.named(name, "date_column")
    serials = [column for column in sheet.columns if column.holds_date_numbers]
    named = [column for column in serials if words.is_date(column.header)]
    candidates = preferred(
        list(dict.fromkeys(sheet.date_columns + named)) or serials,
        lambda column: words.is_date(column.header),
        lambda column: not words.is_calendar(column.header),
        lambda column: len(set(column.sample)) > 1,
        lambda column: "date" in words_of(column.header),
    )
    cure = cure or (
        f"{choose_with('date_column')} For a file of stays, set admission_column and "
        "discharge_column instead."
    )
    return sheet.only(candidates, "the date", cure)


def ward_candidates(sheet: Sheet, taken: Sequence[Column]) -> list[Column]:
    """Columns of names, and columns of anything whose header says that they are wards."""
    return [
        column
        for column in sheet.columns
        if column not in taken
        and column.kind is not Kind.DATE
        and column.filled.any()
        and (names_wards(column) or (column.kind is Kind.TEXT and not is_aside(column)))
    ]


def names_wards(column: Column) -> bool:
    return words.is_ward(column.header) or words.is_place(column.header)


def is_aside(column: Column) -> bool:
    """Whether the header is that of a calendar column or a note."""
    return any(test(column.header) for test in (words.is_calendar, words.is_day, words.is_note))


def is_label(column: Column) -> bool:
    """Whether any numbers in it stand for a person or a ward, and are not to be added up."""
    header = column.header
    if words_of(header) == ("staff",):  # a count, unless it holds payroll numbers
        return any(len(text) > 3 for text in column.sample)
    return words.is_person(header) or names_wards(column) or words.IDENTIFIER.occur_in(header)


def best_named(candidates: Sequence[Column]) -> list[Column]:
    """Of columns that could be the ward: a ward before a site, and a name before a code."""
    return preferred(
        candidates,
        lambda column: words.is_ward(column.header),
        names_wards,
        lambda column: not words.IDENTIFIER.occur_in(column.header),
        lambda column: column.kind is Kind.TEXT,
        lambda column: "name" in words_of(column.header),
    )


def ward_column(sheet: Sheet, dates: Column, settings: CensusSettings) -> Column | None:
    """The ward column of a long table, or None for a wide one."""
    if settings.shape == "wide":
        return None
    if settings.ward_column:
        return sheet.named(settings.ward_column, "ward_column")
    taken = [dates]
    if settings.count_column:
        taken += [c for c in sheet.headed if words_of(c.header) == words_of(settings.count_column)]
    candidates = ward_candidates(sheet, taken)
    parting = _parting(dates, candidates)
    if parting and not any(map(names_wards, parting)):  # one ward's rows, split by sex or shift
        parting += [c for c in candidates if words.is_ward(c.header) and not _is_unit(c)]
    found = best_named(parting or _sole_ward(sheet, dates, candidates))
    if not found and settings.shape != "long":
        return None
    return sheet.only(found or candidates, "the ward", choose_with("ward_column"))


def _is_unit(column: Column) -> bool:
    """Whether a column called Unit holds one of measure, such as `patients`."""
    return {text.lower() for text in column.sample} <= {"patients", "beds", "count", "%", "percent"}


def _parting(dates: Column, candidates: Sequence[Column]) -> list[Column]:
    """The columns that tell apart the rows of one date."""
    if not candidates:
        return []
    everywhere = np.ones(len(dates), dtype=bool)
    days = filled_down(dates, everywhere).encoded[1]
    sizes = [
        len(pd.unique(days * len(dates) + filled_down(column, everywhere).encoded[1]))
        for column in candidates
    ]
    enough = max(1.25 * len(pd.unique(days)), 0.9 * max(sizes))
    return [
        column
        for column, size in zip(candidates, sizes, strict=True)
        if size >= enough or (size > len(pd.unique(days)) and words.is_ward(column.header))
    ]


def _sole_ward(sheet: Sheet, dates: Column, candidates: Sequence[Column]) -> list[Column]:
    """With one row a day, a table is long only if a column plainly names the ward."""
    numbers = [c for c in sheet.headed if c is not dates and c.kind is Kind.NUMBER]
    counted = any(words.is_count(column.header) for column in numbers)
    return [
        column
        for column in candidates
        if (column.kind is not Kind.NUMBER or counted)
        and not _is_unit(column)
        and (
            words.is_ward(column.header)
            or (len(numbers) == 1 and (names_wards(column) or (counted and column.filled.all())))
        )
    ]


def _is_unfinished(column: Column) -> bool:
    """In a small extract, most stays may be open."""
    return column.kind is Kind.BLANK or column.kinds[Kind.DATE] > 0
