"""A wide table: a column for each ward, among columns that are not wards."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from wardpipe.arrays import Ints
from wardpipe.census.daily.entries import Strip
from wardpipe.census.daily.percentages import is_percent
from wardpipe.census.daily.totals import named_totals, totals_finding
from wardpipe.census.wards import WardBook
from wardpipe.errors import InputError
from wardpipe.names import name_key
from wardpipe.phrases import day_of, listed
from wardpipe.tables.cells.column import Column, Kind
from wardpipe.tables.cells.date_forms import NO_DAY
from wardpipe.tables.cells.text import words_of
from wardpipe.tables.findings import Finding
from wardpipe.tables.layout import words
from wardpipe.tables.layout.rows import (
    check_stray_cells,
    check_undated,
    is_numbering,
    plain_numbers,
)
from wardpipe.tables.layout.sheet import Sheet, choose_with
from wardpipe.tables.limits import check_wards

_TEXT = "text rather than counts"


def wide_strips(
    sheet: Sheet, dates: Column, days: Ints, book: WardBook
) -> tuple[list[Strip], list[Finding]]:
    dated = days != NO_DAY
    columns = _one_measure(sheet, [c for c in sheet.headed if c is not dates], book)
    headers = {name_key(column.header) for column in columns}
    measures = _other_measures(columns)
    wards: dict[Column, str] = {}
    left_out: dict[str, list[str]] = defaultdict(list)
    for column in columns:
        name = _ward_name(column, headers)
        if not book.is_wanted(key := book.enter(name)):
            continue
        is_rate = words.says_percent(name) and len(columns) > 1
        why = _not_a_ward(column.take(dated), days[dated], is_rate or column in measures)
        if why and not book.is_vouched_for(key):
            left_out[why].append(column.header)
        else:
            wards[column] = key
    totals = named_totals(list(wards.values()), book)
    wards = {column: key for column, key in wards.items() if key not in totals}
    check_wards(sheet, len(wards))

    findings = totals_finding(totals, book) + [
        Finding(
            "wards",
            f"Left out as {why}: {listed(names)}. List a real ward under keep in [census].",
            warning=why == _TEXT,
        )
        for why, names in left_out.items()
    ]
    if wards:
        findings += check_undated(sheet, dates, days, list(wards)) + check_stray_cells(sheet, dated)
    days = days[dated]
    only = np.zeros(len(days), dtype=np.int64)
    strips = [
        Strip(column.take(dated), days, only, [key], is_percent(sheet, column, book.settings))
        for column, key in wards.items()
    ]
    return strips, findings


def _one_measure(sheet: Sheet, columns: list[Column], book: WardBook) -> list[Column]:
    """Where wards head groups of the same measures, keep one measure under each ward's name."""
    chosen = book.settings.count_column
    groups: dict[str, list[Column]] = defaultdict(list)
    for column in columns:
        groups[name_key(column.header)].append(column)
    measures = [group for group in groups.values() if len({c.above for c in group}) > 1]
    if not measures:
        return [sheet.named(chosen, "count_column")] if chosen else columns
    if chosen:
        measures = [group for group in measures if name_key(group[0].header) == name_key(chosen)]
    elif sum(map(len, measures)) * 2 <= len(columns):  # namesakes, such as two sites' Ward 1
        shared = [column for group in measures for column in group]
        return [replace(c, header=f"{c.above} {c.header}") if c in shared else c for c in columns]
    if len(measures) != 1:
        names = listed(group[0].header for group in groups.values() if len(group) > 1)
        raise InputError(
            f"{sheet} repeats the columns {names} under several headings. If the headings are "
            f"wards, one of these is the count. {choose_with('count_column')} If the columns are "
            "wards, give each a name of its own."
        )
    return [replace(c, header=c.above, above="", unit=c.unit or c.header) for c in measures[0]]


def _other_measures(columns: list[Column]) -> set[Column]:
    """Beds, `Ash beds` beside `Ash`, and Admissions beside Discharges. Alone, that is a ward."""
    parts = {column: words_of(column.header) for column in columns}
    wards = {*parts.values(), *(part[:-1] for part in parts.values() if _ends_in_count(part))}
    flows = {column for column in columns if words.is_flow(column.header)}
    beside_count = any(words.is_count(column.header) for column in columns)
    return (flows if len(flows) > 1 or beside_count else set()) | {
        column
        for column, part in parts.items()
        if (words.is_capacity(column.header) and len(columns) > 1)
        or (len(part) > 1 and part[-1] in words.MEASURES and part[:-1] in wards)
    }


def _ends_in_count(header: tuple[str, ...]) -> bool:
    return not words.is_count.core.isdisjoint(header[-1:])


def _ward_name(column: Column, headers: set[str]) -> str:
    """`Ward A %` is Ward A, unless Ward A has a column too, or it is the rate of all wards."""
    if not words.says_percent(column.header):
        return column.header
    bare = words.without_percent(column.header)
    beside = name_key(bare) in headers or words.is_count(bare) or words.is_total(bare)
    return column.header if beside and len(headers) > 1 else bare


def _not_a_ward(column: Column, days: Ints, is_measure: bool) -> str | None:
    """Why a column is no ward's. A name alone is seldom enough: ID and Day are wards somewhere."""
    header = column.header
    if _is_calendar(column, days):
        return "calendar columns"
    numbered = (words.is_row_number(header) or header == "#") and is_numbering(column)
    if numbered or words.is_note(header):
        return "notes or row numbers"
    if is_measure:
        return "beds, rates or movements"
    if column.kind in (Kind.TEXT, Kind.DATE) and not column.kinds[Kind.NUMBER]:
        return _TEXT
    return None


def _is_calendar(column: Column, days: Ints) -> bool:
    """Whether it holds the year, or has a calendar's name and cells that the date decides."""
    header = column.header
    named = words.is_calendar(header) or words.is_day(header)
    if column.kind is not Kind.NUMBER:
        return named
    if not named and not column.sample[0].startswith(("19", "20")):
        return False
    days, rows = np.unique(days, return_index=True)
    numbers, dates = plain_numbers(column)[rows], [day_of(day) for day in days]
    if not named:
        return bool((numbers == [day.year for day in dates]).all())
    given = numbers[~np.isnan(numbers)]
    steady = len(set(given)) <= 2 or (np.diff(given) != 0).mean() < 0.2  # a flag, a week, a month
    if steady and words_of(header) != ("day",):
        return True
    cycles = [np.array([(d.day, d.timetuple().tm_yday)[k] for d in dates]) for k in (0, 1)]
    cycles += [days, *((days + start) % 7 for start in range(7))]
    return any(np.ptp((numbers - cycle)[~np.isnan(numbers)]) == 0 for cycle in cycles)
