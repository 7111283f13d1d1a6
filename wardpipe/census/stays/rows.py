"""One file's stays. A message gives a row's number and a column's name, and never a cell."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from wardpipe.arrays import Bools, Floats, Ints
from wardpipe.phrases import counted
from wardpipe.settings.census import CensusSettings
from wardpipe.tables.cells.column import Column
from wardpipe.tables.cells.date_forms import DAY, NO_DAY
from wardpipe.tables.cells.dates import Moments
from wardpipe.tables.cells.text import is_blank
from wardpipe.tables.findings import Finding
from wardpipe.tables.layout import roles, words
from wardpipe.tables.layout.rows import repeated_headers, summary_rows
from wardpipe.tables.layout.sheet import Sheet, choose_with
from wardpipe.tables.limits import MAX_STAYS, check_limit

_OPEN_WORDS = {"open", "current", "ongoing", "inpatient", "still in", "not discharged", "0"}
_OPEN_WORDS |= {"0000-00-00", "0000-00-00 00:00:00", "00:00:00"}
# What systems write for the discharge of a patient who is still in.
_OPEN_DAYS = [date(*day).toordinal() for day in ((1899, 12, 30), (1900, 1, 1), (2099, 12, 31))]
_OPEN_FROM = date(2999, 1, 1).toordinal()


@dataclass(frozen=True, eq=False)
class StayColumns:
    sheet: Sheet
    ward: Column
    admission: Column
    discharge: Column

    @cached_property
    def identifiers(self) -> list[Column]:
        """The columns that tell one patient, or one stay, from another."""
        return [
            column
            for column in self.sheet.headed
            if words.is_patient(column.header)
            and 4 * len(set(column.sample)) > len(column.sample)
            and not (words.is_row_number(column.header) and column.text(0) in ("0", "1"))
        ]


def stay_columns(sheet: Sheet, settings: CensusSettings) -> StayColumns:
    check_stays(sheet, len(sheet.columns[0]))

    def pick(name: str | None, setting: str, candidates: list[Column], role: str) -> Column:
        if name:
            return sheet.named(name, setting)
        return sheet.only(candidates, role, choose_with(setting))

    starts, ends = roles.span_columns(sheet)
    admission = pick(settings.admission_column, "admission_column", starts, "the admission")
    discharge = pick(settings.discharge_column, "discharge_column", ends, "the discharge")
    # Only a header can vouch for the ward column: any other text might be the patients' names.
    others = roles.ward_candidates(sheet, [admission, discharge])
    named = [
        column
        for column in others
        if words.is_ward.core.occur_in(column.header) or roles.names_wards(column)
        if not words.is_patient(column.header)
    ]
    if len(sheet.columns) == 3 and not named:
        named = [column for column in others if len(column.encoded[0]) * 5 <= len(column)]
    ward = pick(settings.ward_column, "ward_column", roles.best_named(named), "the ward")
    return StayColumns(sheet, ward, admission, discharge)


def check_stays(source: object, stays: int) -> None:
    check_limit(source, stays, MAX_STAYS, "stays", "Export fewer years or wards.")


def checked_rows(
    columns: StayColumns, admitted: Moments, discharged: Moments
) -> tuple[Bools, Bools, list[Finding]]:
    """[row]: is a stay, and is still open. Refuses a stay that cannot be counted."""
    sheet, ward = columns.sheet, columns.ward
    stays = admitted.days != NO_DAY
    notes = ~stays & ~repeated_headers(sheet, columns.admission, ~stays)
    findings = []
    if notes.any():
        filled = np.sum([column.filled[notes] for column in sheet.columns], axis=0)
        begun = columns.admission.take(notes).each(lambda text: text[:1].isdigit())
        like_stay = (ward.filled[notes] & (filled > 1)) | (discharged.days[notes] != NO_DAY)
        outside = np.flatnonzero(notes) > np.flatnonzero(stays).max(initial=0)
        like_stay |= ward.filled[notes] & ~outside
        columns.admission.take(notes).refuse(
            (like_stay | (begun & (filled > 2))) & ~(summary_rows(sheet, notes) & outside),
            f"the stay has no date under {columns.admission} that can be read. Add it.",
        )
        message = f"{sheet}: left out {counted(int(notes.sum()), 'row')} of notes or totals."
        findings.append(Finding("layout", message, warning=False))
    ward.refuse(
        stays & ward.each(lambda name: not name),
        f"the stay has no ward under {ward}. Add it, or remove the row.",
    )
    unread = stays & (discharged.days == NO_DAY)
    ends = columns.discharge.take(unread)
    ends.refuse(
        ~ends.each(lambda text: is_blank(text) or text.lower() in _OPEN_WORDS),
        f"{ends} is not a date. Correct it, or leave it empty if the stay is open.",
    )
    is_open = unread | np.isin(discharged.days, _OPEN_DAYS) | (discharged.days >= _OPEN_FROM)
    columns.discharge.refuse(
        stays & ~is_open & _backwards(admitted, discharged),
        "the discharge is before the admission. Correct one of them.",
    )
    return stays, is_open, findings


def row_hashes(columns: list[Column]) -> Ints:
    """[row]: equal for rows with the same cells, which it does not reveal."""
    joined = pc.binary_join_element_wise(*(column.cells for column in columns), "\x1f")
    cells = joined.to_numpy(zero_copy_only=False)
    return pd.util.hash_array(cells, categorize=False).view(np.int64)


def _backwards(admitted: Moments, discharged: Moments) -> Bools:
    days = discharged.days - admitted.days
    by_clock: Floats = days * DAY + discharged.seconds - admitted.seconds
    shift = discharged.offsets - admitted.offsets
    # Without offsets, a stay in the hour that is repeated when clocks go back seems to run back.
    on_sunday_night = (admitted.days % 7 == 0) & (admitted.seconds < 4 * 3600)
    slack = np.where(np.isnan(shift) & on_sunday_night, 3600, 0)
    # A discharge at exactly 00:00 on the day of admission is a date with no time.
    timed = ~np.isnan(by_clock) & ~((days == 0) & (discharged.seconds == 0))
    return np.where(timed, by_clock - np.nan_to_num(shift) < -slack, days < 0)
