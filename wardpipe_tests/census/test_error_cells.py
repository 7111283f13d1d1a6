"""Errors and uncalculated formulas in each format. LibreOffice saved the files in workbooks/."""

import struct
import zipfile
from datetime import date
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt
from odf.opendocument import load
from odf.table import TableCell

from wardpipe_tests.census.answering import readings
from wardpipe_tests.census.examples import CLEAN, counts, csv, days, said, table, wide

WORKBOOKS = Path(__file__).parent / "workbooks"
SAVED = pytest.mark.parametrize("suffix", ["xls", "ods"])


@SAVED
def test_formulas_with_values_and_one_that_gives_an_empty_text(read, suffix):
    assert counts(read(WORKBOOKS / f"fine.{suffix}")) == {"Ash": [12, 9, 13], "Birch": [7, 7, 6]}


@SAVED
def test_an_error_is_no_blank(refusal, suffix):
    assert 'row 3: the count for Ash is "#DIV/0!"' in refusal(WORKBOOKS / f"errors.{suffix}")


@SAVED
def test_a_failed_lookup_is_a_blank_only_if_the_user_says_so(suffix):
    question, (census,) = readings(WORKBOOKS / f"na.{suffix}")
    assert 'row 3: the count for Ash is "#N/A"' in question
    assert counts(census)["Ash"] == [12, 12, 13]


def test_a_text_files_failed_lookup_is_a_blank_with_a_finding(read):
    assert "1 cell of #N/A as blank (row 3)" in said(read(wide({"Ash": [3, "#N/A", 4]})))


def xls(path, cell):
    book = xlwt.Workbook()
    book.add_sheet("Notes").write(0, 0, "Kept by the bed office")
    sheet = book.add_sheet("Census")
    for row, cells in enumerate([("date", "Ash"), ("2024-01-12", 3), ("2024-01-13",)]):
        for column, value in enumerate(cells):
            sheet.write(row, column, value)
    cell(sheet.row(2))
    book.save(path := path / "a.xls")
    return path


def test_xls_with_an_error_value_or_no_value(refusal, tmp_path):
    assert "row 3: the count for Ash is" in refusal(
        xls(tmp_path, lambda r: r.set_cell_error(1, 23))
    )
    uncalculated = xls(tmp_path, lambda row: row.write(1, xlwt.Formula("4+5")))
    assert "row 3: the cell under Ash is a formula" in refusal(uncalculated)


def test_ods_with_no_value(read, refusal, tmp_path):
    pd.DataFrame(CLEAN[1], days(3)).rename_axis("date").to_excel(
        path := tmp_path / "a.ods", engine="odf"
    )
    assert table(read(path)) == CLEAN
    book = load(path)
    last = book.getElementsByType(TableCell)[-1]
    last.parentNode.addElement(TableCell(formula="of:=4+5"))
    last.parentNode.removeChild(last)
    book.save(path)
    assert "row 4: the cell under Birch is a formula" in refusal(path)


def test_xlsx_whose_writer_stored_zero_for_every_formula(refusal, tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([("date", "Ash"), ("2024-01-12", 3), ("2024-01-13", "=4+5")]):
            sheet.write_row(row, 0, cells)
    assert "row 3: the cell under Ash is a formula" in refusal(path)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([("date", "Ash", "Elm"), (date(2024, 1, 12), 3, "=4+5")], "row 2: the cell under Elm"),
        ([("date", "Ash"), (date(2024, 1, 12), 3), ("=A2+1", 4)], "row 3: the cell under date"),
        ([("date", "Ash", "#REF!"), (date(2024, 1, 12), 3, 4)], "header of column 3"),
        ([("date", "ward", "n"), *[(date(2024, 1, 12), w, 3) for w in ("A", "#REF!")]], "row 3"),
        ([("ward", "admitted", "discharged"), ("A", date(2024, 1, 12), "=B2+3")], "row 2"),
        ([("ward", "admitted", "discharged"), ("A", date(2024, 1, 12), "#N/A")], "error #N/A"),
        ([("ward", "admitted", "los"), ("A", date(2024, 1, 12), "#VALUE!")], "error #VALUE!"),
        ([("date", "Ash", "Total"), (date(2024, 1, 12), 3, "=B2"), ("Total", "=B2", "=C2")], None),
    ],
)
def test_an_error_in_any_column_that_is_read(read, refusal, tmp_path, rows, cause):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path := tmp_path / "a.xlsx")
    assert cause in refusal(path) if cause else counts(read(path)) == {"Ash": [3]}


def test_xlsb(read, refusal, tmp_path):
    def record(kind: int, body: bytes = b"") -> bytes:
        return (
            bytes([kind] if kind < 128 else [kind % 128 + 128, kind // 128])
            + bytes([len(body)])
            + body
        )

    def text(value: str) -> bytes:
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    def save(last: bytes) -> Path:
        cells = [record(129), record(148, struct.pack("<4I", 0, 2, 0, 1)), record(145)]
        for row, line in enumerate(["date,Ash", "2024-01-12,3", "2024-01-13"]):
            cells.append(record(0, struct.pack("<I", row) + bytes(13)))
            cells += [
                record(6, struct.pack("<II", n, 0) + text(t)) for n, t in enumerate(line.split(","))
            ]
        sheets = record(156, struct.pack("<II", 0, 1) + text("rId1") + text("S"))
        with zipfile.ZipFile(path := tmp_path / "a.xlsb", "w") as archive:
            archive.writestr("xl/workbook.bin", sheets + record(144) + record(132))
            archive.writestr(
                "xl/_rels/workbook.bin.rels",
                '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/>'
                "</Relationships>",
            )
            archive.writestr("xl/worksheets/sheet1.bin", b"".join([*cells, last, record(146)]))
        return path

    assert counts(read(save(record(5, struct.pack("<IId", 1, 0, 4))))) == {"Ash": [3, 4]}
    assert 'row 3: the count for Ash is "#REF!"' in refusal(
        save(record(3, struct.pack("<IIB", 1, 0, 23)))
    )


def test_an_error_that_was_saved_as_text(refusal):
    stays = csv([("ward", "admitted", "discharged"), ("A", "2024-01-12", "#WERT!")])
    assert "row 2: the cell under discharged is the error #WERT!" in refusal(stays)
