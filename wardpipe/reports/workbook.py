"""plan.xlsx: wards by dates, as a rota is laid out."""

import io
from collections.abc import Iterable, Sequence
from datetime import datetime, time
from typing import Any

import numpy as np
import xlsxwriter
from xlsxwriter.utility import xl_range

from wardpipe.reports.results import PlanResult
from wardpipe.reports.risk import BANDS
from wardpipe.reports.settings_table import settings_rows
from wardpipe.reports.words import plan_answer, plan_title

_HEADER = {"bold": True, "bg_color": "#e8edf2", "bottom": 1}


def plan_workbook(result: PlanResult) -> bytes:
    content = io.BytesIO()
    # Text is written as text, whatever it looks like.
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(content, options) as book:
        created = datetime.combine(result.origin, time())  # so that a rerun gives the same bytes
        book.set_properties({"title": plan_title(result), "created": created})
        _nurses(book, result)
        _risk(book, result)
        _rota(book, "Expected patients", result, result.problem.occupancy.mean(), "0.0")
        rows = settings_rows(result.settings, [result.model], result.wards)
        _listing(book, "Settings", {"Applies to": 24, "Setting": 28, "Value": 40}, rows)
        notes = [
            ("Census", f"{result.source}, up to {result.origin}"),
            ("Model", result.model),
            *plan_answer(result).items(),
            *(("Note", note) for note in result.notes),
            *(("Data finding", finding.message) for finding in result.findings),
        ]
        _listing(book, "Notes", {"Subject": 18, "Text": 110}, notes)
    return content.getvalue()


def _nurses(book: Any, result: PlanResult) -> None:
    """Totals are formulas, so they follow an edit. They carry their values for other readers."""
    nurses = result.plan.nurses
    sheet = _rota(book, "Plan", result, nurses, "0")
    days, wards = nurses.shape
    total = book.add_format({"bold": True, "bg_color": "#e8edf2", "align": "center"})
    sheet.write_string(0, days + 1, "Total", total)
    sheet.write_string(wards + 1, 0, "Total", book.add_format(_HEADER))
    for row, value in enumerate(nurses.sum(axis=0).tolist(), start=1):
        sheet.write_formula(row, days + 1, f"=SUM({xl_range(row, 1, row, days)})", total, value)
    for column, value in enumerate([*nurses.sum(axis=1).tolist(), int(nurses.sum())], start=1):
        formula = f"=SUM({xl_range(1, column, wards, column)})"
        sheet.write_formula(wards + 1, column, formula, total, value)


def _risk(book: Any, result: PlanResult) -> None:
    chances = result.plan.shortage_probability
    sheet = _rota(book, "Risk", result, chances, "0%")
    days, wards = chances.shape
    for band in reversed(BANDS[1:]):
        rule = {"type": "cell", "criteria": ">=", "value": band.lowest, "stop_if_true": True}
        shade = book.add_format({"bg_color": band.colour})
        sheet.conditional_format(1, 1, wards, days, rule | {"format": shade})
    sheet.write_string(wards + 1, 0, "Any ward", book.add_format(_HEADER))
    style = book.add_format(_HEADER | {"num_format": "0%", "align": "center"})
    sheet.write_row(wards + 1, 1, (1 - result.clear_days).tolist(), style)
    sheet.write_string(wards + 3, 0, "Each cell is the chance that patients go without cover.")


def _rota(book: Any, name: str, result: PlanResult, values: np.ndarray, number_format: str) -> Any:
    """A sheet of values [day, ward]."""
    sheet = book.add_worksheet(name)
    header = book.add_format(_HEADER)
    dates = book.add_format(_HEADER | {"num_format": "ddd d mmm", "align": "center"})
    number = book.add_format({"num_format": number_format, "align": "center"})
    sheet.write_string(0, 0, "Ward", header)
    sheet.write_row(0, 1, result.problem.days, dates)
    for row, (ward, cells) in enumerate(zip(result.wards, values.T, strict=True), start=1):
        sheet.write_string(row, 0, ward, header)
        for column, value in enumerate(cells.tolist(), start=1):
            sheet.write_number(row, column, value, number)
    sheet.set_column(0, 0, min(max(*map(len, result.wards), 10) + 2, 50))
    sheet.set_column(1, len(values) + 1, 11.5)
    sheet.freeze_panes(1, 1)
    sheet.set_landscape()
    sheet.set_paper(9)  # A4
    sheet.repeat_rows(0)
    sheet.repeat_columns(0)
    return sheet


def _listing(
    book: Any, name: str, widths: dict[str, int], rows: Iterable[Sequence[str | float]]
) -> None:
    sheet = book.add_worksheet(name)
    plain = book.add_format({"text_wrap": True, "valign": "top", "align": "left"})
    sheet.write_row(0, 0, list(widths), book.add_format(_HEADER))
    for column, width in enumerate(widths.values()):
        sheet.set_column(column, column, width)
    for row, cells in enumerate(rows, start=1):
        for column, cell in enumerate(cells):
            # Not `write`, which takes "{=...}" for an array formula whatever the options say.
            write = sheet.write_string if isinstance(cell, str) else sheet.write_number
            write(row, column, cell, plain)
    sheet.freeze_panes(1, 0)
