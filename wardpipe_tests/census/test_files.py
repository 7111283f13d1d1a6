import gzip
import zipfile
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from wardpipe.census import source_files
from wardpipe.tables import limits
from wardpipe_tests.census.examples import CLEAN, LONG, WIDE, counts, said, table, wide, workbook

ROWS = [
    ["date", "Ash", "Birch"],
    [date(2024, 1, 12), 12, 7],
    [datetime(2024, 1, 13, 23, 59), 14.0, "8"],
    ["14/01/2024", 13, 6],
]


@pytest.mark.parametrize("text", [WIDE, LONG])
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-le"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("utf-32"),
        lambda text: gzip.compress(text.encode()),
        lambda text: text.replace(",", ";"),
        lambda text: text.replace(",", "\t"),
        lambda text: text.replace(",", "|"),
        lambda text: text.replace(",", " , "),
        lambda text: "sep=;\n" + text.replace(",", ";"),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace("\n", ",,\n"),
        lambda text: text.replace("\n", "\n\n"),
        lambda text: text.rstrip() + "\x1a",
        lambda text: '"' + text.rstrip().replace(",", '", "').replace("\n", '"\n"') + '"',
    ],
)
def test_every_way_of_saving_text_reads_the_same(read, text, save):
    assert table(read(save(text))) == CLEAN


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Süd", "St Mary’s", "Réanimation"]),
        ("cp1250", ["Oddział Wewnętrzny", "Położnictwo"]),
        ("cp1251", ["Кардиология", "Неврология", "Хирургическое отделение", "Терапия"]),
    ],
)
def test_a_code_page_is_recognised_and_reported(read, encoding, names):
    census = read(wide({name: [1, 2] for name in names}).encode(encoding))
    assert set(census.wards) == set(names)
    assert encoding in said(census)


def test_a_code_page_that_cannot_be_told_is_asked_for(read, refusal):
    data = wide({"内科": [1, 2]}).encode("gbk")
    assert "encoding" in refusal(data)
    assert read(data, encoding="gbk").wards == ("内科",)


def test_a_row_added_in_another_encoding_names_the_same_ward(read):
    data = "date,ward,count\n2024-01-12,Süd,3\n".encode() + "2024-01-13,Süd,4\n".encode("cp1252")
    assert counts(read(data)) == {"Süd": [3, 4]}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"\n \n", "is empty"),
        (b"date,Ash\n", "no rows of data"),
        (np.random.default_rng(0).bytes(5000), "not a text"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"PAR1 cut short", "damaged"),
        (b"\x1f\x8b cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        (b"<html><table><tr><td>2024-01-12", "web page"),
        (WIDE.replace("13,14", '13,"14').encode(), "row 3: a quotation mark"),
        (LONG.replace("12,Birch", '12,"Birch').encode(), "row 3: a quotation mark"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_file_is_named_with_its_cause(refusal, content, cause):
    message = refusal(content)
    assert "census.csv" in message
    assert cause in message


def test_a_missing_file_and_an_empty_folder(refusal, tmp_path):
    assert "does not exist" in refusal(tmp_path / "nothing.csv")
    assert "holds no CSV" in refusal(tmp_path)


def test_a_workbook_with_notes_and_a_hidden_sheet(read, tmp_path):
    sheets = {"Notes": [["Kept by the bed office"]], "Old": ROWS[:2], "Census": ROWS}
    assert table(read(workbook(tmp_path / "a.xlsx", sheets, hidden=["Old"]))) == CLEAN


def test_a_choice_of_sheet(read, refusal, tmp_path):
    path = workbook(tmp_path / "a.xlsx", {"Draft": ROWS[:2], "Final": ROWS})
    assert "Draft and Final. Choose one with --sheet" in refusal(path)
    assert "Did you mean Final?" in refusal(path, sheet="Finall")
    assert table(read(path, sheet="final")) == CLEAN


def test_the_format_is_told_from_the_content(read, write, tmp_path):
    assert table(read(workbook(tmp_path / "a.csv", {"Census": ROWS}))) == CLEAN
    assert table(read(write(WIDE, "b.xls"))) == CLEAN


def test_a_typed_fraction_is_not_thousands(refusal, tmp_path):
    path = workbook(tmp_path / "a.xlsx", {"S": [["date", "Ash"], [date(2024, 1, 12), 3.204]]})
    assert "3.204, not a whole number" in refusal(path, decimal=",")
    pd.DataFrame({"date": ["2024-01-12"], "Ash": [3.204]}).to_parquet(tmp_path / "a.parquet")
    assert "3.204, not a whole number" in refusal(tmp_path / "a.parquet", decimal=",")


def test_a_failed_formula_is_not_a_blank(refusal, tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", ["date", "Ash"])
        sheet.write_row("A2", ["2024-01-12", 3])
        sheet.write("A3", "2024-01-13")
        sheet.write_formula("B3", "=1/0", value="#DIV/0!")
    assert 'row 3: the count for Ash is "#DIV/0!"' in refusal(path)


def test_parquet_with_types_an_index_and_categories(read, tmp_path):
    index = pd.date_range("2024-01-12", periods=3, tz="Asia/Tokyo", name="date")
    frame = pd.DataFrame(CLEAN[1], index=index).astype({"Ash": float})
    frame.to_parquet(tmp_path / "wide.parquet")
    melted = frame.reset_index().melt("date", var_name="ward").astype({"ward": "category"})
    melted.sample(frac=1, random_state=0).to_parquet(tmp_path / "long.parquet")
    assert table(read(tmp_path / "wide.parquet")) == CLEAN
    assert table(read(tmp_path / "long.parquet")) == CLEAN


def test_size_is_judged_once_unpacked(refusal, monkeypatch, tmp_path):
    monkeypatch.setattr(limits, "MAX_BYTES", 100_000)
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 200_000)
    pd.DataFrame({"note": ["x" * 1000] * 1000}).to_parquet(tmp_path / "a.parquet")
    for content in (tmp_path / "a.xlsx", tmp_path / "a.parquet", gzip.compress(b"0" * 200_000)):
        assert "once unpacked" in refusal(content)


def test_a_cell_in_the_far_corner_does_not_fill_memory(refusal, tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "date")
        sheet.write("XFD1048576", "x")
    assert "stray cells" in refusal(path)


def test_too_many_wards(refusal):
    text = "date,ward,count\n" + "".join(f"2024-01-12,W{n},1\n" for n in range(2001))
    assert "limit of 2,000 wards" in refusal(text)


def test_source_files_leaves_out_locks_and_other_files(write, tmp_path):
    for name in ("m10.csv", "m2.XLSX", "~$m2.xlsx", ".~lock.m10.csv#", "README.txt", "a.toml"):
        write("x", name)
    assert [file.name for file in source_files(tmp_path)] == ["m2.XLSX", "m10.csv"]
    assert source_files(tmp_path / "m10.csv") == [tmp_path / "m10.csv"]
    assert source_files(tmp_path / "nothing") == []
