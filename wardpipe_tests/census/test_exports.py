"""Invented files in the shapes of real exports, read through the command."""

from datetime import date
from pathlib import Path

import pytest
from click.testing import CliRunner

from wardpipe.census import read_leave
from wardpipe.cli.group import main
from wardpipe_tests.census.answering import offered_flags, readings

INPUTS = Path(__file__).parent / "inputs"
STAYS, DAILY = ((INPUTS / f"right_{name}.csv").read_text() for name in ("stays", "daily"))


@pytest.fixture
def census(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda name, *flags: CliRunner().invoke(main, ["census", str(INPUTS / name), *flags])


def answered(census, name: str, cause: str) -> str:
    """The table after the first answer, which must be the same as a setting and as a flag."""
    asked = census(name)
    assert (asked.exit_code, asked.stdout) == (2, "")
    assert cause in asked.stderr
    results = [census(name, *flags) for flags in offered_flags(asked.stderr)]
    assert {result.exit_code for result in results} == {0}
    first = asked.stderr.split("\n1. ")[1].split("\n2. ")[0]
    lines = [line.split("[census]:")[1] for line in first.splitlines() if "[census]:" in line]
    Path("wardpipe.toml").write_text("\n".join(["[census]", *lines]))
    assert census(name).stdout == results[0].stdout
    return results[0].stdout


def rows(table: str) -> list[list[str]]:
    return [line.split(",") for line in table.splitlines()[1:]]


@pytest.mark.parametrize(
    ("name", "expected", "said"),
    [
        ("row_per_patient_night.csv", STAYS, "Each row is one patient on one night"),
        ("row_per_patient_night_no_flag.csv", STAYS, "Each row is one patient on one night"),
        ("stay_sent_open_then_closed.csv", STAYS, "making 31 stays, 6 still open"),
        ("row_per_diagnosis.csv", STAYS, "dropped 16 repeated rows"),
        ("discharge_event_rows.csv", STAYS, "18 rows that only mark a discharge"),
        ("cancelled_stays.csv", STAYS, "3 rows with status = Cancelled were left out"),
        ("open_written_as_2100.csv", STAYS, "6 still open"),
        ("open_written_as_sql_maximum.xlsx", STAYS, "6 still open"),
        ("int96_times.parquet", STAYS, "6 still open"),
        ("list_column.parquet", STAYS, "from admitted to discharged"),
        ("times_without_colon.csv", STAYS, "from admitted to discharged"),
        ("length_of_stay_only.csv", STAYS, "for the length in length_of_stay"),
        ("year_month_day_columns.csv", DAILY, "a column for Ash, Birch and Cedar"),
    ],
    ids=lambda value: value[:32].split("\n")[0],
)
def test_files_that_need_no_question(census, name, expected, said):
    result = census(name)
    assert result.stdout == expected
    assert result.stderr.count(said) == 1


@pytest.mark.parametrize(
    ("name", "expected", "cause"),
    [
        ("episodes_with_spell_dates.csv", STAYS, "epistart"),
        ("open_stays_end_at_extract.csv", STAYS, "no stay is open"),
        ("booked_future_admissions.csv", STAYS, "may be bookings"),
        ("old_stay_before_start.csv", STAYS, "start_date = 2024-03-13"),
        ("dates_over_two_measures.xlsx", DAILY, "Beds Open and Beds Occupied"),
        ("sheet_per_month.xlsx", DAILY, "several sheets"),
        ("three_counts_a_day.csv", DAILY, "different times"),
    ],
    ids=lambda value: value[:32].split("\n")[0],
)
def test_files_that_are_asked_about(census, name, expected, cause):
    assert answered(census, name, cause) == expected


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("free_beds.csv", '"Beds Available" is not a count of patients'),
        ("weekly_rows.csv", "the rows are weekly"),
        ("error_cell.xls", "row 3: the cell under discharged is the error #"),
        ("formulas_never_calculated.xlsx", "row 6: the cell under Birch is a formula with no"),
    ],
)
def test_files_that_are_refused(census, name, cause):
    result = census(name)
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr


def test_the_spells_dates_are_not_taken_without_a_word(census):
    result = census("episodes_with_spell_dates.csv", "--ward-column", "wardstrt")
    assert result.exit_code == 2
    assert "as the episodes of one spell do" in result.stderr


def test_two_sites_have_four_wards(census):
    found = rows(answered(census, "two_sites_same_ward_names.csv", "more than one Hospital"))
    assert len({ward for _, ward, _ in found}) == 4
    for day, ward, count in rows(STAYS):
        assert sum(int(n) for d, w, n in found if d == day and w.endswith(ward)) == int(count)


@pytest.mark.parametrize(
    ("name", "whole"), [("daily_return_of_one_ward.csv", DAILY), ("stays_of_one_ward.csv", STAYS)]
)
def test_one_ward(census, name, whole):
    ash = [(day, count) for day, ward, count in rows(whole) if ward == "Ash"]
    found = [(day, count) for day, _, count in rows(census(name).stdout)]
    assert found == ash[: len(found)]
    assert len(found) >= len(ash) - 1  # nothing happens on Ash on the last day of the stays


def test_a_renamed_ward_is_staffed_once(census):
    found = rows(answered(census, "ward_renamed.csv", "--merge"))
    assert [ward for _, ward, _ in found] == ["Ash", "Birch"] * 14


@pytest.mark.parametrize("flags", [(), ("--count-column", "occupied")])
def test_three_header_rows(census, flags):
    found = rows(census("three_header_rows.csv", *flags).stdout)
    first_day = {ward: count for _, ward, count in found[:4]}
    assert first_day == {
        "North general": "15",
        "North icu": "3",
        "South general": "22",
        "South icu": "5",
    }


def test_a_suppressed_count_becomes_a_blank(census):
    assert rows(answered(census, "suppressed_counts.csv", '"*"'))[3] == ["2024-01-26", "Birch", "7"]
    assert "read 1 cell of * as blank (row 3)" in census("suppressed_counts.csv").stderr


@pytest.mark.parametrize(
    ("name", "days"),
    [
        ("leave_ends_at_midnight.csv", [15, 17, 18, 19]),
        ("leave_status_words.csv", [15]),
        ("leave_among_worked_shifts.csv", [15]),
    ],
)
def test_leave(name, days):
    assert readings(INPUTS / name, read_leave)[1][0] == {date(2024, 4, day): 1 for day in days}


def test_no_file_is_left_untested():
    tests = Path(__file__).read_text()
    assert [f.name for f in INPUTS.iterdir() if f.name not in tests and "right" not in f.name] == []
