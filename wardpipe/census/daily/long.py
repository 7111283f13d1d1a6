"""A long table: a row for each date and ward."""

import numpy as np

from wardpipe.arrays import Ints
from wardpipe.census.daily.entries import Strip
from wardpipe.census.daily.percentages import is_percent
from wardpipe.census.daily.totals import named_totals, totals_finding
from wardpipe.census.wards import WardBook
from wardpipe.errors import InputError
from wardpipe.phrases import listed
from wardpipe.settings.census import CensusSettings
from wardpipe.tables.cells.column import Column, Kind, kind_of
from wardpipe.tables.cells.date_forms import NO_DAY
from wardpipe.tables.findings import Finding
from wardpipe.tables.layout import roles, words
from wardpipe.tables.layout.rows import check_stray_cells, check_undated, filled_down
from wardpipe.tables.layout.sheet import Sheet, choose_with
from wardpipe.tables.limits import check_wards


def count_column(sheet: Sheet, dates: Column, wards: Column, settings: CensusSettings) -> Column:
    """The one column of numbers that is not plainly something else."""
    if settings.count_column:
        column = sheet.named(settings.count_column, "count_column")
        if column in (dates, wards):
            raise InputError(
                f"{sheet}: {column} cannot be the count and also the date or the ward. "
                f"{choose_with('count_column')}"
            )
        return column
    others = [column for column in sheet.headed if column not in (dates, wards)]
    numeric = [
        column
        for column in others
        if (column.kind is Kind.NUMBER or words.is_count(column.header))
        and not (roles.is_aside(column) or roles.names_wards(column))
        and not (words.IDENTIFIER.occur_in(column.header) or words.is_row_number(column.header))
    ]
    if len(others) == 1 and others[0].kind is Kind.NUMBER:
        return others[0]
    wanted = settings.unit == "percent"
    candidates = roles.preferred(
        numeric,
        lambda column: column.kind is not Kind.BLANK,
        lambda c: wanted == (words.says_percent(c.header) or any("%" in t for t in c.sample)),
    )
    cure = choose_with("count_column")
    if not (settings.date_column and settings.ward_column):
        cure += f" The date is read from {dates} (--date-column) and the ward from {wards} "
        cure += "(--ward-column)."
    return sheet.only(candidates, "the count", cure)


def long_strips(
    sheet: Sheet, dates: Column, days: Ints, wards: Column, counts: Column, book: WardBook
) -> tuple[list[Strip], list[Finding]]:
    dated = days != NO_DAY
    findings = check_undated(sheet, dates, days, [counts]) + check_stray_cells(sheet, dated)
    wards = filled_down(wards, dated)
    nameless = wards.each(lambda name: not name)
    wards.refuse(
        dated & nameless & counts.each(lambda text: kind_of(text) is not Kind.BLANK),
        f"the row has a count and no ward under {wards}. Add it, or remove the row.",
    )
    rows = np.flatnonzero(dated & ~nameless)
    keys, places = book.enter_column(wards.take(rows))
    totals = named_totals([key for key in keys if book.is_wanted(key)], book)
    read = book.wanted(keys) & np.array([key not in totals for key in keys], dtype=bool)
    check_wards(sheet, int(read.sum()))

    rows, places = rows[read[places]], (np.cumsum(read) - 1)[places[read[places]]]
    keys = [key for key, is_read in zip(keys, read, strict=True) if is_read]
    percent = is_percent(sheet, counts, book.settings)
    strip = Strip(counts.take(rows), days[rows], places, keys, percent)
    return [strip], findings + totals_finding(totals, book)


def conflict_hint(sheet: Sheet, dates: Column, wards: Column | None) -> str:
    """What else could explain two counts for one ward and day."""
    others = roles.ward_candidates(sheet, [dates, wards] if wards else [dates])
    if varied := [column for column in others if len(set(column.sample)) > 1]:
        return (
            f" If the rows differ by {listed(varied, 5)}, add them up or keep one kind, or choose "
            "another --ward-column."
        )
    if wards is None and len(dates.encoded[0]) * 1.5 < len(dates):
        return " If each row is one ward's, name the column of wards with --ward-column."
    return ""
