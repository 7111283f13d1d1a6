"""A plan that has been published, read back so that its days can be kept."""

from datetime import date
from pathlib import Path

import numpy as np

from wardpipe.arrays import Ints
from wardpipe.errors import InputError
from wardpipe.names import name_key
from wardpipe.settings.census import CensusSettings
from wardpipe.tables.cells.column import Column, Kind
from wardpipe.tables.cells.date_forms import NO_DAY
from wardpipe.tables.cells.dates import read_dates
from wardpipe.tables.cells.far_dates import check_far_dates
from wardpipe.tables.cells.numbers import decimal_mark, read_numbers, whole_numbers
from wardpipe.tables.files.sources import Source, existing_files
from wardpipe.tables.layout import roles, words
from wardpipe.tables.layout.opening import open_table
from wardpipe.tables.layout.rows import check_stray_cells, check_undated
from wardpipe.tables.layout.sheet import Sheet

_NURSES = words.meaning("nurses", "planned number no of rostered")
_CURE = "Give --keep a plan.csv, with the columns date, ward and nurses, or a plan.xlsx."


def read_plan(path: Source, settings: CensusSettings) -> dict[tuple[date, str], int]:
    """Nurses by day and ward. A blank cell keeps nothing."""
    cure = "Call the one to keep Plan."
    sheet = open_table(_plan_file(path), settings.encoding, cure=cure, usual_sheet="plan")
    dates = roles.date_column(sheet, None, _CURE)
    days = read_dates([dates], settings.model_copy(update={"timezone": None}))[0].days
    strips = _strips(sheet, dates)
    columns = [nurses for nurses, _ in strips]
    check_undated(sheet, dates, days, columns, strict=True)
    check_stray_cells(sheet, days != NO_DAY)
    check_far_dates([(dates, days)])

    mark = decimal_mark(columns, None, sheet.grid.separator)
    plan: dict[tuple[date, str], int] = {}
    spellings: dict[str, str] = {}
    for nurses, wards in strips:
        names = [spellings.setdefault(name_key(ward), ward) for ward in wards]
        _enter(plan, nurses, names, days, mark)
    if not plan:
        raise InputError(f"{sheet} gives no ward any number of nurses. {_CURE}")
    return plan


def _plan_file(path: Source) -> Source:
    if not isinstance(path, Path):
        return path
    files = existing_files(path)
    if files == [path]:
        return path
    for name in ("plan.csv", "plan.xlsx"):
        if path / name in files:
            return path / name
    raise InputError(f"The folder {path} holds no plan.csv or plan.xlsx. {_CURE}")


def _strips(sheet: Sheet, dates: Column) -> list[tuple[Column, list[str]]]:
    """Each column of nurses, with the ward of each of its rows."""
    others = [column for column in sheet.headed if column is not dates]
    if dates.turned:  # a rota, whose last row is its total even if a ward is called Total too
        wards = [column for column in others if column.kinds[Kind.NUMBER] or column.filled.all()]
        if len(wards) > 1 and words.is_total(wards[-1].header):
            wards.pop()
        if not wards:
            raise InputError(f"{sheet} has no row for any ward. {_CURE}")
        return [(column, [column.header] * len(column)) for column in wards]
    nurses = sheet.only([c for c in others if _NURSES(c.header)], "the nurses", _CURE)
    names = sheet.only(roles.best_named(list(filter(roles.names_wards, others))), "the ward", _CURE)
    return [(nurses, list(names.each(str, object)))]


def _enter(
    plan: dict[tuple[date, str], int],
    column: Column,
    wards: list[str],
    days: Ints,
    mark: str | None,
) -> None:
    rows = np.flatnonzero(days != NO_DAY)
    column = column.take(rows)

    def subject(row: int) -> str:
        return f"the number of nurses for {wards[rows[row]]}"

    values = whole_numbers(column, read_numbers(column, mark, subject), subject)
    for row in np.flatnonzero(~np.isnan(values)).tolist():
        day, ward, nurses = date.fromordinal(days[rows[row]]), wards[rows[row]], int(values[row])
        if not ward:
            raise InputError(f"{column.where(row)}: the row has nurses and no ward. Add it.")
        if plan.setdefault((day, ward), nurses) != nurses:
            raise InputError(
                f"{column.where(row)}: {ward} has two numbers of nurses for {day} "
                f"({plan[day, ward]} and {nurses}). Keep one of them."
            )
