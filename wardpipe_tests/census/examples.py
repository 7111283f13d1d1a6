"""Small invented files, and a census in a form that is easy to compare."""

from datetime import date, timedelta
from math import isnan

import numpy as np
import xlsxwriter

from wardpipe.census import review

START = date(2024, 1, 12)
WIDE = "date,Ash,Birch\n2024-01-12,12,7\n2024-01-13,14,8\n2024-01-14,13,6\n"
LONG = (
    "date,ward,count\n2024-01-12,Ash,12\n2024-01-12,Birch,7\n2024-01-13,Ash,14\n"
    "2024-01-13,Birch,8\n2024-01-14,Ash,13\n2024-01-14,Birch,6\n"
)
CLEAN = (START, {"Ash": [12, 14, 13], "Birch": [7, 8, 6]})


def counts(census) -> dict[str, list[int | None]]:
    return {
        ward: [None if isnan(count) else count for count in column]
        for ward, column in zip(census.wards, census.counts.T.tolist(), strict=True)
    }


def table(census):
    return census.first_day, counts(census)


def said(census) -> str:
    return "\n".join(finding.message for finding in review(census))


def days(count: int, start: date = START) -> list[date]:
    return [start + timedelta(day) for day in range(count)]


def csv(rows, separator: str = ",") -> str:
    return "".join(separator.join("" if c is None else str(c) for c in row) + "\n" for row in rows)


def wide(columns: dict[str, list], start: date = START) -> str:
    length = len(next(iter(columns.values())))
    return csv([["date", *columns], *zip(days(length, start), *columns.values(), strict=True)])


def long(columns: dict[str, list], start: date = START) -> str:
    rows = [
        (day, ward, count)
        for ward, column in columns.items()
        for day, count in zip(days(len(column), start), column, strict=True)
    ]
    return csv([("date", "ward", "count"), *rows])


def busy(length: int, seed: int, low: int = 10, high: int = 20) -> list[int]:
    return np.random.default_rng(seed).integers(low, high, length).tolist()


def workbook(path, sheets: dict[str, list], hidden=()):
    options = {"default_date_format": "yyyy-mm-dd hh:mm", "strings_to_formulas": False}
    with xlsxwriter.Workbook(path, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if name in hidden:
                sheet.hide()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path
