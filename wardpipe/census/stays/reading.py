"""From tables of stays to a census."""

from pathlib import Path

import numpy as np
import pandas as pd

from wardpipe.arrays import Bools, Ints
from wardpipe.census.extracts import extract_order
from wardpipe.census.stays.counting import first_day, midnight_counts
from wardpipe.census.stays.matching import OPEN, UNKNOWN, is_shared, latest_stays, overlaps
from wardpipe.census.stays.rows import (
    StayColumns,
    check_stays,
    checked_rows,
    row_hashes,
    stay_columns,
)
from wardpipe.census.table import Census, Finding
from wardpipe.census.wards import WardBook
from wardpipe.errors import InputError
from wardpipe.phrases import counted, day_of
from wardpipe.settings.census import CensusSettings
from wardpipe.tables.cells.date_forms import DAY, NO_DAY
from wardpipe.tables.cells.dates import Moments, read_dates
from wardpipe.tables.cells.far_dates import check_far_dates
from wardpipe.tables.cells.text import natural_key
from wardpipe.tables.layout.sheet import Sheet
from wardpipe.tables.limits import MAX_COUNT, MAX_YEARS, check_limit, check_wards


def read_stays(path: Path, sheets: dict[Path, Sheet], book: WardBook) -> Census:
    settings, files = book.settings, list(sheets)
    layouts = [stay_columns(sheet, settings) for sheet in sheets.values()]
    check_stays(path, sum(len(layout.ward) for layout in layouts))
    dates = [column for layout in layouts for column in (layout.admission, layout.discharge)]
    moments = read_dates(dates, settings, private=True)
    findings = _in_utc(path, moments, settings)

    places: dict[str, int] = {}  # of the wards' keys
    frames, days = [], []
    for layout, admitted, discharged in zip(layouts, moments[::2], moments[1::2], strict=True):
        rows, is_open, found = checked_rows(layout, admitted, discharged)
        days += [admitted.days, np.where(rows & ~is_open, discharged.days, NO_DAY)]
        keys, wards = book.enter_column(layout.ward.take(rows))
        check_wards(layout.sheet, int(book.wanted(keys).sum()))
        frame = pd.DataFrame(
            {
                "ward": np.array([places.setdefault(k, len(places)) for k in keys], int)[wards],
                "patient": _patients(layout)[rows],
                "admitted": _seconds(admitted)[rows],
                "discharged": np.where(is_open, OPEN, _seconds(discharged))[rows],
            }
        )
        frame, repeats = _without_repeats(layout, frame, rows)
        frames.append(frame)
        findings += found + repeats
    check_far_dates(list(zip(dates, days, strict=True)), stays=True)
    findings += book.check(path)

    last_days = [int(np.max(pair)) for pair in zip(days[::2], days[1::2], strict=True)]
    order = extract_order(files, last_days)
    stays, corrections = latest_stays([(files[place], frames[place]) for place in order])
    last = settings.extract_date.toordinal() if settings.extract_date else max(last_days)
    findings += corrections + overlaps(stays) + _extract_date(stays, last, settings)
    return _census(path, stays, list(places), last, book, findings)


def _seconds(moments: Moments) -> Ints:
    return moments.days * DAY + np.nan_to_num(moments.seconds).astype(np.int64)


def _patients(layout: StayColumns) -> Ints:
    if layout.identifiers:
        columns = sorted(layout.identifiers, key=lambda column: column.header.lower())
        return np.where(np.any([c.filled for c in columns], axis=0), row_hashes(columns), UNKNOWN)
    return np.full(len(layout.ward), UNKNOWN)


def _without_repeats(
    layout: StayColumns, stays: pd.DataFrame, rows: Bools
) -> tuple[pd.DataFrame, list[Finding]]:
    """Two rows are one stay only if they are the same throughout and identify the patient."""
    alike = np.flatnonzero(is_shared(pd.util.hash_pandas_object(stays, index=False).to_numpy()))
    places = np.flatnonzero(rows)[alike]
    hashes = row_hashes([column.take(places) for column in layout.sheet.columns])
    repeated = pd.Series(hashes).duplicated().to_numpy()
    if layout.identifiers:
        dropped = alike[repeated & (stays["patient"].to_numpy()[alike] != UNKNOWN)]
        message = f"{layout.sheet}: dropped {counted(len(dropped), 'repeated row')}."
        found = [Finding("corrections", message, warning=False)] if len(dropped) else []
        return stays.drop(index=dropped), found
    timed = int((repeated & (stays["admitted"].to_numpy()[alike] % DAY > 0)).sum())
    message = (
        f"{layout.sheet}: the same ward and times as another stay in {counted(timed, 'row')}. Each "
        "was counted. Remove any that are repeats, or export a patient ID, which settles it."
    )
    return stays, [Finding("corrections", message)] if timed else []


def _in_utc(path: Path, moments: list[Moments], settings: CensusSettings) -> list[Finding]:
    offsets = np.concatenate([each.offsets[~np.isnan(each.offsets)] for each in moments])
    if settings.timezone or not len(offsets) or offsets.any():
        return []
    message = (
        f"{path}: the times are in UTC, so each day was ended at midnight UTC. Set timezone under "
        '[census] to the hospital\'s, such as "Europe/London".'
    )
    return [Finding("layout", message)]


def _extract_date(stays: pd.DataFrame, last: int, settings: CensusSettings) -> list[Finding]:
    admitted = stays["admitted"].to_numpy() // DAY
    quiet = last - int(admitted.max())
    # Ten admissions were due in that time, at the file's own rate.
    if quiet > 2 and quiet * len(admitted) > 10 * (np.ptp(admitted) + 1):
        message = (
            f"The census runs to {day_of(last)}, but its last {quiet} days have no admission, so "
            "they undercount. Set extract_date under [census] to the day of the extract."
        )
        return [Finding("counts", message)]
    message = (
        f"Open stays are counted up to {day_of(last)}, the latest date in the file. If that day "
        "was not over, set extract_date under [census] to the day before."
    )
    return [] if settings.extract_date else [Finding("counts", message, warning=False)]


def _census(
    path: Path,
    stays: pd.DataFrame,
    keys: list[str],
    last: int,
    book: WardBook,
    findings: list[Finding],
) -> Census:
    wards, admitted, discharged = stays[["ward", "admitted", "discharged"]].to_numpy().T
    kept = book.wanted(keys)[wards] & (admitted // DAY <= last)
    wards, admitted, discharged = wards[kept], admitted[kept] // DAY, discharged[kept] // DAY
    if not kept.any():
        raise InputError(
            f"{path} has no stay to count. Check extract_date, include and exclude under [census]."
        )
    if start := book.settings.start_date:
        first = max(start.toordinal(), int(admitted.min()))
    else:
        first, found = first_day(admitted, discharged, last)
        findings += found
    if first > last:
        raise InputError(f"{path} ends on {day_of(last)}, before start_date under [census].")
    cure = "Check extract_date under [census]."
    check_limit(path, (last - first) * 4 // 1461, MAX_YEARS, "years", cure)

    merged = sorted({book.merged(keys[ward]) for ward in pd.unique(wards)}, key=natural_key)
    check_wards(path, len(merged))
    place = {key: index for index, key in enumerate(merged)}
    columns = np.array([place.get(book.merged(key), -1) for key in keys])[wards]
    counts = midnight_counts(columns, admitted, discharged, first, last, len(merged))
    cure = "Check that the stays have their discharges."
    check_limit(path, int(np.nanmax(counts)), MAX_COUNT, "patients in a ward", cure)
    names = tuple(map(book.name, merged))
    recorded = ~np.isnan(counts)
    return Census(day_of(first), names, counts, recorded, tuple(findings), book.others(names))
