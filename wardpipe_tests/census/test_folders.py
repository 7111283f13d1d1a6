from datetime import date

from wardpipe_tests.census.examples import LONG, counts, long, said, wide, workbook


def test_a_later_extract_corrects_an_earlier_one(read, write, tmp_path):
    write(wide({"Ash": [1, 2, 3], "Birch": [7, 8, 9]}, date(2024, 1, 29)), "Jan.csv")
    write(long({"ASH": [4, 5], "Birch": [None, 6]}, date(2024, 1, 31)), "Feb.csv")
    workbook(tmp_path / "Extra.xlsx", {"S": [["date", "Ash"], [date(2024, 2, 2), 6]]})
    write("a lock", "~$Extra.xlsx")
    census = read(tmp_path)
    assert counts(census) == {"Ash": [1, 2, 4, 5, 6], "Birch": [7, 8, 9, 6, 6]}
    assert "Feb.csv corrects 1 count of earlier extracts, such as Ash on 2024-01-31" in said(census)


def test_dates_in_the_names_give_the_order(read, write, tmp_path):
    write(wide({"Ash": [1, 2, 3]}), "census_2024-01.csv")
    write(wide({"Ash": [9]}), "amended_2024-02.csv")
    assert counts(read(tmp_path)) == {"Ash": [9, 2, 3]}


def test_a_corrected_copy_comes_after_its_original(read, write, tmp_path):
    write(wide({"Ash": [1, 2]}), "2024-01.csv")
    write(wide({"Ash": [1, 5]}), "2024-01 v2.csv")
    assert counts(read(tmp_path)) == {"Ash": [1, 5]}


def test_other_extracts_settle_the_order_of_a_short_one(read, write, tmp_path):
    write("date,Ash\n31/01/2024,1\n", "a.csv")
    write("date,Ash\n01/02/2024,2\n", "b.csv")
    assert counts(read(tmp_path)) == {"Ash": [1, 2]}


def test_a_month_with_no_rows_yet_is_passed_over(read, write, tmp_path):
    write(wide({"Ash": [1, 2]}), "a.csv")
    write("date,Ash\n", "b.csv")
    assert counts(census := read(tmp_path)) == {"Ash": [1, 2]}
    assert "b.csv" in said(census)


def test_a_fault_names_its_file(refusal, write, tmp_path):
    write(LONG, "a.csv")
    write(wide({"Ash": [-1]}), "b.csv")
    assert "b.csv, row 2" in refusal(tmp_path)
    write("ward,admitted,discharged\nAsh,2024-01-01,2024-01-02\n", "b.csv")
    assert "one kind" in refusal(tmp_path)
