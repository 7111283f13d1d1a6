"""Known leave: how many nurses are away on each day. No message or result holds a name."""

from collections import Counter
from datetime import date
from pathlib import Path

import numpy as np

from wardpipe.arrays import Bools, Floats, Ints
from wardpipe.census.cells.column import Column, Kind, kind_of
from wardpipe.census.cells.date_forms import NO_DAY
from wardpipe.census.cells.dates import read_dates
from wardpipe.census.cells.numbers import decimal_mark, read_numbers, whole_numbers
from wardpipe.census.cells.text import words_of
from wardpipe.census.files.sources import existing_files, read_grids
from wardpipe.census.layout import roles, words
from wardpipe.census.layout.opening import open_table
from wardpipe.census.layout.rows import check_stray_cells, repeated_headers, summary_rows
from wardpipe.census.layout.sheet import Sheet
from wardpipe.census.phrases import day_of
from wardpipe.errors import InputError
from wardpipe.names import name_key
from wardpipe.settings.census import CensusSettings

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
_NOT_A_COUNT = words.Words("days day hours duration length band grade shifts fte wte")


def read_leave(path: Path, settings: CensusSettings) -> dict[date, int]:
    """Read dates or from-to ranges, each with a count or else standing for one nurse."""
    away: dict[date, int] = {}
    for file in existing_files(path):
        if not _has_only_a_header(file, settings):
            cure = "Call the one to read Leave."
            sheet = open_table(file, settings.encoding, cure=cure, usual_sheet="leave")
            away |= _leave(sheet, settings)
    return {day: nurses for day, nurses in sorted(away.items()) if nurses}


def _has_only_a_header(file: Path, settings: CensusSettings) -> bool:
    """Nobody has booked leave yet."""
    grids = read_grids(file, None, settings.encoding)
    rows = [row for grid in grids for row in grid.top(2)]
    return len(rows) == 1 and all(kind_of(cell) is Kind.TEXT for cell in rows[0])


def _leave(sheet: Sheet, settings: CensusSettings) -> dict[date, int]:
    starts, ends = _date_columns(sheet)
    others = [column for column in sheet.headed if column not in (starts, ends)]
    counts = _count_column(sheet, others)
    first, last, rows = _spells(sheet, starts, ends, counts, settings)
    nurses = np.ones(len(rows)) if counts is None else _nurses(sheet, counts.take(rows), settings)

    people = [c for c in others if c is not counts and _PERSON(c.header)]
    groups = [c for c in others if c is not counts and c.kind is Kind.TEXT]
    parts = [c.take(rows).each(name_key, object) for c in (people if counts is None else groups)]
    away: Counter[int] = Counter()
    seen: dict[tuple[object, ...], float] = {}
    for row, (start, end, count) in enumerate(zip(first, last, nurses, strict=True)):
        who = tuple(part[row] for part in parts)
        # A named nurse counts once a day, and so does a day's count. Other rows add up.
        once = any(who) if counts is None else ends is None
        for day in range(start, end + 1):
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
    numeric = [
        column
        for column in others
        if column.kinds[Kind.NUMBER]
        and not (roles.is_aside(column) or roles.names_wards(column))
        and not (words.IDENTIFIER.occur_in(column.header) or words.is_row_number(column.header))
        and not _NOT_A_COUNT.occur_in(column.header)
        and not (_PERSON(column.header) and words_of(column.header) != ("staff",))
    ]
    named = [column for column in numeric if _COUNT(column.header)]
    numeric = [column for column in numeric if column.kind is Kind.NUMBER]
    if not named and (not numeric or any(_PERSON(column.header) for column in others)):
        return None
    return sheet.only(named or numeric, "the nurses on leave", "Call that column nurses.")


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
            lambda _: f"{ends} is not a date. Give the last day of leave, even for a single day.",
        )
        ends.refuse(
            dated & ((last < first) | (last - first > LONGEST_DAYS)),
            lambda _: "the leave ends before it starts, or over three years later. Correct it.",
        )
    starts.refuse(
        dated & (np.abs(first - np.quantile(first[dated], 0.5, method="lower")) > FARTHEST_DAYS),
        lambda _: f"the date under {starts} is far from the others. Correct its year.",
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
        lambda _: f"there is no date under {starts} that can be read. Write one as 2024-01-31.",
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
    return np.nan_to_num(whole_numbers(counts, values, subject))
