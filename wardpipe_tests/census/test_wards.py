import numpy as np
import pytest

from wardpipe.census import long_table
from wardpipe.names import guard_formula
from wardpipe_tests.census.examples import busy, counts, csv, days, long, said, wide

LENGTH = 60
WARDS = {name: busy(LENGTH, seed) for seed, name in enumerate(["Ash", "Birch", "Cedar"])}
ALL, PAIR = (np.sum(list(WARDS.values())[:n], axis=0).tolist() for n in (3, 2))
SHAPES = pytest.mark.parametrize("shape", [wide, long])


@SHAPES
@pytest.mark.parametrize(
    "totals",
    [
        {"Total": ALL},
        {"GRAND TOTAL": [total + 30 for total in ALL]},
        {"All wards": [total + 30 for total in ALL]},
        {"North total": ["#REF!"] * LENGTH},
        {"Total acute": PAIR},
        {"St Elsewhere": ALL},
        {"Medicine": PAIR, "Trust": ALL},
    ],
)
def test_totals_are_left_out_and_named(read, shape, totals):
    census = read(shape(totals | WARDS))
    assert counts(census) == WARDS
    assert all(name in said(census) and name in census.empty_wards for name in totals)


@SHAPES
@pytest.mark.parametrize(
    "name",
    [
        "Total Hip Unit",
        "All Saints",
        "ALL",
        "Day",
        "Day Surgery",
        "ID",
        "Holiday Ward",
        "May",
        "Admissions",
        "PCT Ward",
        "Step down beds",
    ],
)
def test_a_ward_with_a_suspect_name_is_kept(read, shape, name):
    wards = WARDS | {name: busy(LENGTH, 9)}
    assert counts(read(shape(wards))) == wards


@SHAPES
@pytest.mark.parametrize(
    "wards",
    [
        {"Ash": WARDS["Ash"], "Twin": WARDS["Ash"], "Shut": [0] * LENGTH},
        {"Five": [5] * LENGTH, "Ten": [10] * LENGTH, "Fifteen": [15] * LENGTH},
        {"Ash total": WARDS["Ash"], "Birch total": WARDS["Birch"]},
        {"Total": ALL},
    ],
)
def test_wards_that_only_resemble_totals_are_kept(read, shape, wards):
    assert counts(read(shape(wards))) == wards


def test_keep_overrules_a_name_and_a_sum(read):
    assert counts(read(wide(WARDS | {"Total": ALL}), keep="total"))["Total"] == ALL


def test_calendar_columns_are_left_out(read):
    dates = days(LENGTH)
    calendar = {
        "Blwyddyn": [day.year for day in dates],
        "month": [day.month for day in dates],
        "Day": [day.day for day in dates],
        "day_of_week": [day.weekday() for day in dates],
        "Weekday": [f"{day:%a}" for day in dates],
        "Week No": [day.isocalendar().week for day in dates],
        "is_holiday": [int(day.day == 14) for day in dates],
        "IsWeekend": [day.weekday() > 4 for day in dates],
    }
    census = read(wide(calendar | WARDS))
    assert counts(census) == WARDS
    assert all(name in said(census) for name in calendar)


@SHAPES
def test_names_stay_text_and_sort_naturally(read, shape):
    names = ["007", "../Tŷ Gwyn", "<b>St. Mary's & Co</b>", "=1+1", "NA", "ward 2", "Ward 10"]
    census = read(shape({name: busy(3, 0) for name in reversed(names)}))
    assert list(census.wards) == names
    printed = long_table(census).assign(ward=lambda frame: frame["ward"].map(guard_formula))
    assert counts(read(printed.to_csv(index=False))) == counts(census)


@SHAPES
def test_include_and_exclude(read, refusal, shape):
    text = shape(WARDS | {"Broken": ["x", *[1] * (LENGTH - 1)]})
    assert read(text, include=["ash", "Cedar"]).wards == ("Ash", "Cedar")
    assert counts(census := read(text, exclude="broken")) == WARDS
    assert census.empty_wards == ("Broken",)
    assert "Did you mean Birch?" in refusal(text, exclude="Birsh")


@SHAPES
@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ([5, 6, None, None, None], [None, None, None, 7, 8], [5, 6, 6, 7, 8]),
        ([5, 6, 7, None, None], [None, None, 7, 7, 8], [5, 6, 7, 7, 8]),
        ([5, 6, 2, None, None], [None, None, 4, 7, 8], [5, 6, 6, 7, 8]),
        ([5, 6, 0, 0, 0], [0, 0, 4, 7, 8], [5, 6, 4, 7, 8]),
        ([5] * 9 + [None, 5], [5] * 11, [10] * 11),
    ],
)
def test_merge(read, shape, old, new, expected):
    census = read(shape({"Old": old, "New": new}), merge={"New": "Old"})
    assert counts(census) == {"New": expected}


@SHAPES
def test_blanks(read, shape):
    text = shape({"Ash": [3, None, 5, None], "Late": [None, None, 2, 1], "Never": [None] * 4})
    assert counts(read(text)) == {"Ash": [3, 3, 5, 5], "Late": [None, None, 2, 1]}
    census = read(text, blanks="zero")
    assert counts(census) == {"Ash": [3, 0, 5, 0], "Late": [None, None, 2, 1]}
    assert census.recorded[:, 0].tolist() == [True, False, True, False]
    assert "no count at all: Never" in said(census)


def test_missing_dates_are_gaps(read):
    census = read(csv([("date", "Ash"), ("2024-01-12", 3), ("2024-01-15", 4)]))
    assert counts(census) == {"Ash": [3, 3, 3, 4]}
