"""Tables of counts that are not simply each ward's patients on each day."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from wardpipe_tests.census.answering import readings
from wardpipe_tests.census.examples import busy, counts, csv, days, long, said, wide, workbook

LENGTH = 20
WARDS = {"Ash": busy(LENGTH, 0), "Birch": busy(LENGTH, 1)}
FRAME = pd.DataFrame(WARDS, pd.Index(days(LENGTH), name="date")).rename_axis(columns="ward")
MEASURES = pd.concat({"beds": FRAME * 0 + 25, "occupied": FRAME, "free": 25 - FRAME}, axis=1)


def first_answer(source, **settings):
    return counts(readings(source, **settings)[1][0])


@pytest.mark.parametrize(
    "text",
    [
        *(long(WARDS).replace("count", name) for name in ("free", "Vacant beds", "Bed capacity")),
        *(
            long(WARDS).replace("count", name)
            for name in ("Admissions", "Beds Open", "freie Betten")
        ),
        "Empty beds by ward\n" + wide(WARDS),
        "Empty beds at midnight\n" + wide(WARDS),
        "Census of free beds\n" + long(WARDS),
        wide({f"{ward} available": cells for ward, cells in WARDS.items()}),
        wide({"Beds available": WARDS["Ash"]}),
        MEASURES[["free"]].to_csv(),
        "Free beds\n" + FRAME.T.to_csv(),
        FRAME.stack()
        .rename("value")
        .reset_index()
        .assign(measure="Unoccupied")
        .to_csv(index=False),
    ],
)
def test_other_measures_are_refused(refusal, text):
    assert "is not a count of patients" in refusal(text)


@pytest.mark.parametrize(
    "text",
    [
        "Royal Free Hospital\n" + wide(WARDS),
        "Beds available and occupied\n" + wide(WARDS),
        long(WARDS).replace("count", "Beds"),
        long(WARDS).replace("count", "Patients admitted"),
        wide(WARDS | {"Ash beds available": [5] * LENGTH, "free_Birch": [3] * LENGTH}),
    ],
)
def test_words_that_do_not_make_it_another_measure(read, text):
    assert counts(read(text)) == WARDS


@pytest.mark.parametrize(("step", "word"), [(7, "weekly"), (14, "14 days apart"), (30, "monthly")])
def test_rows_that_are_not_days(refusal, step, word):
    rows = [(date(2024, 1, 1) + timedelta(step * n), "Ash", 12) for n in range(9) if n != 4]
    assert f"the rows are {word}" in refusal(csv([("date", "ward", "count"), *rows]))


def test_running_totals(read, refusal):
    text = FRAME.cumsum().to_csv()
    assert "only ever grow" in refusal(text)
    assert counts(read(text, unit="patients"))["Ash"][-1] == sum(WARDS["Ash"])


CAME, WENT, DIED = busy(LENGTH, 2, 0, 5), busy(LENGTH, 3, 0, 4), busy(LENGTH, 4, 0, 2)
LEFT = (30 + np.cumsum(np.subtract(CAME, WENT) - DIED)).tolist()


@pytest.mark.parametrize(
    "others",
    [
        {"B/F": [30, *LEFT[:-1]], "In": CAME, "Out": WENT, "RIP": DIED},
        {"Zugang": CAME, "Abgang": WENT, "Verstorben": DIED},
        {"Opening": [30, *LEFT[:-1]], "Admissions": CAME, "Discharges": WENT, "On leave": DIED},
    ],
)
def test_a_wards_daily_return_is_known_by_its_sums(write, others):
    assert first_answer(write(wide(others | {"Bestand": LEFT}))) == {"Bestand": LEFT}


@pytest.mark.parametrize(
    "others", [{"Available": CAME}, {"On leave": CAME, "Observations": DIED}, {"Nurses": CAME}]
)
@pytest.mark.parametrize("shape", [wide, long])
def test_one_wards_measures_are_not_wards(write, shape, others):
    assert first_answer(write(shape({"Occupied": LEFT} | others))) == {"Occupied": LEFT}


def test_wards_that_echo_each_other_are_wards(read):
    wards = {f"W{n}": [10 * n + (day + n) % 5 for day in range(40)] for n in range(1, 5)}
    wards |= {"X": (own := busy(40, 0)), "Y": [9, *own[:-1]]}
    assert counts(read(wide(wards))) == wards


@pytest.mark.parametrize("shape", [wide, long])
@pytest.mark.parametrize(("ends", "begins"), [(12, 12), (12, 14), (19, 19)])
def test_a_renamed_ward(write, shape, ends, begins):
    old, new = (
        WARDS["Birch"][:ends] + [None] * (LENGTH - ends),
        [None] * begins + WARDS["Birch"][begins:],
    )
    question, found = readings(write(shape({"Ash": WARDS["Ash"], "Old": old, "Birch": new})))
    assert "merge" in question
    assert [census.wards for census in found] == [("Ash", "Birch")] * 2 + [("Ash", "Birch", "Old")]
    assert counts(found[0])["Birch"][:ends] == old[:ends]


def test_a_late_ward_and_a_new_one_are_no_renaming(read):
    wards = {"Ash": [5] * 20, "Late": [5] * 18 + [None] * 2, "New": [None] * 8 + [4] * 12}
    assert read(wide(wards)).wards == ("Ash", "Late", "New")


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_two_header_rows_as_pandas_writes_them(read, tmp_path, order, turned, suffix):
    frame = MEASURES.reorder_levels(order, axis=1).sort_index(axis=1)
    frame, path = frame.T if turned else frame, tmp_path / f"a.{suffix}"
    frame.to_csv(path) if suffix == "csv" else frame.to_excel(path)
    assert first_answer(path) == counts(read(path, count_column="Occupied")) == WARDS


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_dates_across_with_two_measures(write, order):
    both = pd.concat({"open": FRAME * 0 + 25, "in use": FRAME}).reorder_levels(order).sort_index()
    assert first_answer(write(both.T.to_csv())) == WARDS


def test_two_sites_over_the_same_wards(write):
    sites = pd.concat({"North": FRAME, "South": FRAME + 1}, axis=1)
    stacked = sites.rename_axis(columns=["Site", "ward"]).melt(ignore_index=False)
    for frame in (sites, stacked):
        found = first_answer(write(frame.to_csv()))
        assert list(found) == ["North Ash", "North Birch", "South Ash", "South Birch"]
        assert found["North Birch"] == WARDS["Birch"]


@pytest.mark.parametrize(
    ("header", "early", "late"),
    [
        ("Time", "8:00 AM", "9:00 PM"),
        ("Hour", 8, 23),
        ("Census time", "0800", "2300"),
        ("Shift", "AM", "PM"),
    ],
)
@pytest.mark.parametrize("is_long", [False, True])
def test_several_counts_a_day(write, header, early, late, is_long):
    both = pd.concat({late: FRAME, early: FRAME + 2}, names=[header])
    text = (both.stack().rename("count") if is_long else both).to_csv()
    question, found = readings(write(text))
    assert question
    assert WARDS in map(counts, found[:1] if header != "Shift" else found)


def test_a_table_for_each_ward(write, tmp_path):
    tables = {
        w: [("Date", "Occupied"), *zip(days(LENGTH), n, strict=True)] for w, n in WARDS.items()
    }
    assert first_answer(workbook(tmp_path / "a.xlsx", tables)) == WARDS
    for ward, rows in tables.items():
        write(csv(rows), f"wards/{ward}_2024-01.csv")
    assert first_answer(tmp_path / "wards") == WARDS


def test_a_summary_sheet_does_not_correct_the_others(tmp_path):
    rows = [("date", "Ash"), *zip(days(LENGTH), WARDS["Ash"], strict=True)]
    sheets = {"One": rows[:11], "Two": rows[:1] + rows[11:], "Sums": [rows[0], (rows[1][0], 99)]}
    assert first_answer(workbook(tmp_path / "a.xlsx", sheets)) == {"Ash": WARDS["Ash"]}


def test_some_of_the_sheets(read, tmp_path):
    sheets = {f"S{n}": [("date", "Ash"), (day, n)] for n, day in enumerate(days(3))}
    path = workbook(tmp_path / "a.xlsx", sheets | {"Notes": [["Kept by the bed office"]]})
    assert counts(read(path, sheet=["S1", "S2"])) == {"Ash": [1, 2]}
    assert "no table of dates was found in sheet Notes" in said(read(path, sheet="all"))


@pytest.mark.parametrize(
    "text",
    [
        "Jahr,Monat,Tag,Ash\n2024,1,31,1\n,2,1,2\n,,2,3\n",
        "Month,Day,Ash\nJan 2024,31,1\nFeb 2024,1,2\nFeb 2024,2,3\n",
        "day,month,year,ward,n\n31,1,2024,Ash,1\n1.0,2.0,2024.0,Ash,2\n2,2,2024,Ash,3\nTotal,,,,6\n",
        "ward,adm_year,adm_month,adm_day,dis_year,dis_month,dis_day\n"
        "Ash,2024,1,31,,,\nAsh,2024,2,1,,,\nAsh,2024,2,1,2024,2,1\nAsh,2024,2,2,,,\n",
    ],
)
def test_a_date_in_several_columns(read, text):
    census = read(text)
    assert (census.first_day, counts(census)) == (date(2024, 1, 31), {"Ash": [1, 2, 3]})


def test_marks_for_withheld_counts(write):
    found = first_answer(write(long({"Ash": [9, "<5", "[c]", 8], "Birch": [6, "x", 7, "<5"]})))
    assert found == {"Ash": [9, 9, 9, 8], "Birch": [6, 6, 7, 7]}


def test_a_reading_that_would_fail_is_not_offered(write):
    text = "date,ward,ED,Upstairs\n2024-01-12,A,1,-2\n2024-01-12,B,3,4\n"
    question, found = readings(write(text))
    assert [counts(census) for census in found] == [{"A": [1], "B": [3]}]
    assert '"Upstairs is the count" would stop here' in question
