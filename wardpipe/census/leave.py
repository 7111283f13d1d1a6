"""Known leave: how many nurses are away on each day. No message or result holds a name."""

from collections import Counter
from datetime import date
from pathlib import Path

import numpy as np

from wardpipe.arrays import Bools, Floats, Ints
from wardpipe.errors import InputError
from wardpipe.names import name_key
from wardpipe.phrases import day_of
from wardpipe.settings.census import CensusSettings
from wardpipe.tables.cells.column import Column, Kind, kind_of
from wardpipe.tables.cells.date_forms import NO_DAY
from wardpipe.tables.cells.dates import read_dates
from wardpipe.tables.cells.numbers import decimal_mark, read_numbers, whole_numbers
from wardpipe.tables.cells.text import words_of
from wardpipe.tables.files.sources import existing_files, read_grids
from wardpipe.tables.layout import roles, words
from wardpipe.tables.layout.opening import open_table
from wardpipe.tables.layout.rows import check_stray_cells, repeated_headers, summary_rows
from wardpipe.tables.layout.sheet import Sheet

LONGEST_DAYS = 3 * 366  # of one spell of leave
FARTHEST_DAYS = 10 * 366  # from the middle of the file's dates

_COUNT = words.meaning(
    "nurses count leave absent away off absences number headcount n staff anzahl",
    "on of no total annual nurse known people",
)
_PERSON = words.meaning(
    "nurse name surname forename employee staff person who payroll initials mitarbeiter",
    "id no number nr first last full member code ref given family",
)
_NOT_A_COUNT = words.Words("days hours duration length band grade shifts fte wte row index unnamed")
_STATUS = words.Words("status state approval decision")
_CALLED_OFF = words.Words("cancelled canceled rejected declined denied refused withdrawn")


def read_leave(path: Path, settings: CensusSettings) -> dict[date, int]:
    """Read dates or from-to ranges, each with a count or else standing for one nurse."""
    away: dict[date, int] = {}
    # Names are only compared with each other, so any code page will do.
    encoding = settings.encoding or "latin-1"
    for file in existing_files(path):
        if not _has_only_a_header(file, encoding):
            cure = "Call the one to read Leave."
            away |= _leave(open_table(file, encoding, cure=cure, usual_sheet="leave"), settings)
    return {day: nurses for day, nurses in sorted(away.items()) if nurses}


def _has_only_a_header(file: Path, encoding: str) -> bool:
    """Nobody has booked leave yet."""
    grids = read_grids(file, None, encoding)
    rows = [row for grid in grids for row in grid.top(2)]
    return len(rows) == 1 and all(kind_of(cell) is Kind.TEXT for cell in rows[0])


def _leave(sheet: Sheet, settings: CensusSettings) -> dict[date, int]:
    starts, ends = _date_columns(sheet)
    others = [column for column in sheet.headed if column not in (starts, ends)]
    counts = _count_column(sheet, others)
    first, last, rows = _spells(sheet, starts, ends, counts, settings)
    nurses = np.ones(len(rows)) if counts is None else _nurses(sheet, counts.take(rows), settings)

    if counts is None:
        apart = [c for c in others if _PERSON(c.header)]
    else:
        apart = [c for c in others if c.kind is Kind.TEXT or _is_label(c)]
    parts = [column.take(rows).each(name_key, object) for column in apart if column is not counts]
    for column in others:
        if _STATUS.occur_in(column.header):
            nurses = np.where(column.take(rows).each(_CALLED_OFF.occur_in), np.nan, nurses)
    away: Counter[int] = Counter()
    seen: dict[tuple[object, ...], float] = {}
    for row in np.flatnonzero(~np.isnan(nurses)):
        who, count = tuple(part[row] for part in parts), nurses[row]
        # A named nurse counts once a day, and so does a day's count. Other rows add up.
        once = any(who) if counts is None else ends is None
        for day in range(first[row], last[row] + 1):
            if once and (day, *who) in seen:
                if seen[day, *who] == count:
                    continue
                raise InputError(
                    f"{starts.where(rows[row])}: {day_of(day)} has two counts of leave "
                    f"({seen[day, *who]:.0f} and {count:.0f}). Keep one of them."
                )
            seen[day, *who] = count
            away[day] += int(count)
    return {day_of(day): count for day, count in away.items()}


def _date_columns(sheet: Sheet) -> tuple[Column, Column | None]:
    starts, ends = roles.span_columns(sheet)
    if not starts and not ends:
        cure = "Call the columns date, or from and to."
        return roles.date_column(sheet, None, cure), None
    starts = starts or [c for c in sheet.date_columns if c not in ends]
    start = sheet.only(starts, "the first day of leave", "Call that column from.")
    return start, sheet.only(ends, "the last day of leave", "Call that column to.")


def _count_column(sheet: Sheet, others: list[Column]) -> Column | None:
    """None where each row is one nurse."""
    possible = [
        column
        for column in others
        if not (roles.is_aside(column) or _is_label(column) or _NOT_A_COUNT.occur_in(column.header))
    ]
    named = [c for c in possible if _COUNT(c.header) and c.kind is not Kind.TEXT]
    numeric = [column for column in possible if column.kind is Kind.NUMBER]
    if any(_PERSON(column.header) and column not in named for column in others):
        named, numeric = [column for column in named if column in numeric], []
    for column in possible:
        if words_of(column.header) in (("nurses",), ("names",)) and column.kind is Kind.TEXT:
            problem = f"{column} is text. Write a number, or give each nurse a row under name."
            column.refuse(column.filled, problem)
    if not named and not numeric:
        return None
    return sheet.only(named or numeric, "the nurses on leave", "Call that column nurses.")


def _is_label(column: Column) -> bool:
    """Whether any numbers in it stand for a nurse or a ward, and are not to be added up."""
    header = column.header
    if words_of(header) == ("staff",):  # a count, unless it holds payroll numbers
        return any(len(text) > 3 for text in column.sample)
    return _PERSON(header) or roles.names_wards(column) or words.IDENTIFIER.occur_in(header)


def _spells(
    sheet: Sheet,
    starts: Column,
    ends: Column | None,
    counts: Column | None,
    settings: CensusSettings,
) -> tuple[Ints, Ints, Ints]:
    """The first and last day of each row that is leave, and the places of those rows."""
    moments = read_dates([starts] if ends is None else [starts, ends], settings, private=True)
    first, last = moments[0].days, moments[-1].days
    dated = first != NO_DAY
    _check_undated(sheet, starts, ~dated, counts)
    if counts is not None:
        check_stray_cells(sheet, dated)
    if ends is not None:
        ends.refuse(
            dated & (last == NO_DAY),
            f"{ends} is not a date. Give the last day of leave, even for a single day.",
        )
        ends.refuse(
            dated & ((last < first) | (last - first > LONGEST_DAYS)),
            "the leave ends before it starts, or over three years later. Correct it.",
        )
    starts.refuse(
        dated & (np.abs(first - np.quantile(first[dated], 0.5, method="lower")) > FARTHEST_DAYS),
        f"the date under {starts} is far from the others. Correct its year.",
    )
    return first[dated], last[dated], np.flatnonzero(dated)


def _check_undated(sheet: Sheet, starts: Column, undated: Bools, counts: Column | None) -> None:
    undated = undated & ~repeated_headers(sheet, starts, undated)
    cells = starts.take(undated)
    filled = np.sum([column.filled[undated] for column in sheet.columns], axis=0)
    like_leave = (filled > 1) if counts is None else counts.filled[undated]
    like_leave |= cells.each(lambda text: text[:1].isdigit() and "row" not in text)
    cells.refuse(
        like_leave & ~summary_rows(sheet, undated),
        f"there is no date under {starts} that can be read. Write one as 2024-01-31.",
    )


def _nurses(sheet: Sheet, counts: Column, settings: CensusSettings) -> Floats:
    def subject(_: int) -> str:
        return f"the count under {counts}"

    mark = decimal_mark([counts], settings.decimal, sheet.grid.separator)
    counts.refuse(
        counts.each(lambda text: text.endswith("%")),
        lambda row: f"{subject(row)} is a percentage. Write the number of nurses.",
    )
    values = read_numbers(counts, mark, subject, private=True)
    return whole_numbers(counts, values, subject)
