"""From wide or long tables to a census."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from wardpipe.arrays import Floats, Ints
from wardpipe.census.daily.combining import filled, merge, overlay
from wardpipe.census.daily.entries import Counts, Strip, tabulate
from wardpipe.census.daily.long import conflict_hint, count_column, long_strips
from wardpipe.census.daily.percentages import Beds, patients
from wardpipe.census.daily.totals import without_sums
from wardpipe.census.daily.wide import wide_strips
from wardpipe.census.extracts import extract_order
from wardpipe.census.table import Census, Finding
from wardpipe.census.wards import WardBook
from wardpipe.errors import InputError
from wardpipe.phrases import day_of, listed
from wardpipe.settings.census import CensusSettings
from wardpipe.tables.cells.column import Column
from wardpipe.tables.cells.date_forms import NO_DAY
from wardpipe.tables.cells.dates import Moments, read_dates
from wardpipe.tables.cells.far_dates import check_far_dates
from wardpipe.tables.cells.numbers import decimal_mark
from wardpipe.tables.cells.text import natural_key
from wardpipe.tables.layout import roles
from wardpipe.tables.layout.rows import filled_down
from wardpipe.tables.layout.sheet import Sheet


@dataclass(frozen=True, eq=False)
class _Layout:
    file: Path
    sheet: Sheet
    dates: Column
    long: tuple[Column, Column] | None  # the wards and the counts


def read_daily(path: Path, sheets: dict[Path, Sheet], book: WardBook, beds: Beds) -> Census:
    settings = book.settings
    layouts = [_layout(file, sheet, settings) for file, sheet in sheets.items()]
    moments = read_dates([layout.dates for layout in layouts], settings)
    findings: list[Finding] = []
    strips: dict[_Layout, list[Strip]] = {}
    for layout, each in zip(layouts, moments, strict=True):
        strips[layout], found = _strips(layout, each.days, book)
        findings += found + _late_utc(layout, each, settings)
    findings += book.check(path)
    check_far_dates([(layout.dates, m.days) for layout, m in zip(layouts, moments, strict=True)])

    extracts: list[tuple[Path, Counts]] = []
    for layout in layouts:
        values, found = _patients(layout.sheet, strips[layout], book, beds)
        findings += found
        if any((~np.isnan(each)).any() for each in values):
            hint = conflict_hint(layout.sheet, layout.dates, layout.long and layout.long[0])
            counts, found = tabulate(strips[layout], values, book, hint)
            extracts.append((layout.file, counts))
            findings += found
    if not extracts:
        notes = " ".join(finding.message for finding in findings if finding.topic == "wards")
        raise InputError(
            f"{path} has no count for any ward. It needs a column for each ward, or the columns "
            f"date, ward and count (--ward-column, --count-column). {notes}".strip()
        )
    order = extract_order([file for file, _ in extracts], [counts.last for _, counts in extracts])
    counts, corrections = overlay([extracts[place] for place in order], book)
    counts, sums = without_sums(counts, book)
    counts, overlaps = merge(counts, book)
    last_dated = max(int(each.days.max()) for each in moments)
    findings += corrections + sums + overlaps
    return _census(counts, last_dated, book, findings)


def _layout(file: Path, sheet: Sheet, settings: CensusSettings) -> _Layout:
    dates = roles.date_column(sheet, settings.date_column)
    if (wards := roles.ward_column(sheet, dates, settings)) is None:
        return _Layout(file, sheet, dates, None)
    counts = count_column(sheet, dates, wards, settings)
    return _Layout(file, sheet, filled_down(dates, wards.filled), (wards, counts))


def _strips(layout: _Layout, days: Ints, book: WardBook) -> tuple[list[Strip], list[Finding]]:
    if (days == NO_DAY).all():
        raise InputError(
            f"{layout.sheet}: the column {layout.dates} holds no dates. Choose another with "
            "--date-column."
        )
    if layout.long:
        return long_strips(layout.sheet, layout.dates, days, *layout.long, book)
    return wide_strips(layout.sheet, layout.dates, days, book)


def _patients(
    sheet: Sheet, strips: Sequence[Strip], book: WardBook, beds: Beds
) -> tuple[list[Floats], list[Finding]]:
    columns = [strip.column for strip in strips]
    mark = decimal_mark(columns, book.settings.decimal, sheet.grid.separator)
    read = [patients(strip, mark, book, beds) for strip in strips]
    return [values for values, _ in read], [finding for _, found in read for finding in found]


def _late_utc(layout: _Layout, moments: Moments, settings: CensusSettings) -> list[Finding]:
    """Local midnight, exported in UTC, falls on the day before."""
    in_utc = moments.offsets == 0
    hours = moments.seconds[in_utc] / 3600
    if settings.timezone or not ((hours >= 11) & (hours % 0.5 == 0) & (hours < 24)).any():
        return []
    message = (
        f"{layout.sheet}: the times are in UTC, and each date was taken as written. If the "
        'hospital\'s date differs, set timezone under [census], such as "Europe/London".'
    )
    return [Finding("layout", message)]


def _census(counts: Counts, last_dated: int, book: WardBook, findings: list[Finding]) -> Census:
    """Keep the wards that have a count, and the days from the first count to the last."""
    given = ~np.isnan(counts.values)
    wards = sorted(np.flatnonzero(given.any(axis=0)), key=lambda w: natural_key(counts.keys[w]))
    start, end = np.flatnonzero(given.any(axis=1))[[0, -1]]
    values = np.ascontiguousarray(counts.values[start : end + 1, wards])
    if empty := set(counts.keys) - {counts.keys[ward] for ward in wards}:
        message = (
            f"Left out, with no count at all: {listed(book.names(empty))}. Add their counts, or "
            "list them under exclude in [census]."
        )
        findings.append(Finding("wards", message))
    if last_dated > counts.first + end:
        message = (
            f"The dates run on to {day_of(last_dated)} with no counts, so the census ends on "
            f"{day_of(counts.first + end)}."
        )
        findings.append(Finding("gaps", message, warning=False))
    names = tuple(book.name(counts.keys[ward]) for ward in wards)
    return Census(
        day_of(counts.first + start),
        names,
        filled(values, book.settings.blanks),
        ~np.isnan(values),
        tuple(findings),
        book.others(names),
    )
