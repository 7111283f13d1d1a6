import pytest

from wardpipe_tests.census.examples import CLEAN, LONG, START, WIDE, counts, csv, days, said, table

BODY = WIDE.partition("\n")[2]


def with_column(text: str, header: str, cells) -> str:
    lines = text.splitlines()
    return csv(zip(lines, [header, *cells], strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "Midnight census, all wards\n\n" + WIDE,
        "Report,Census\nDate,2024-02-01\nFrom,2024-01-12,to,2024-01-14\n" + WIDE,
        "2024-02-01\n" + LONG,
        "# exported for Ann, Bo, Cy and Di, bed office\n" + WIDE,
        with_column(WIDE, "Ash beds", [20] * 3),
        with_column(WIDE, "Admissions,Discharges", ["1,0", "3,0", "0,3"]),
        with_column(WIDE, "Occupancy", [19, 22, 19]),
        with_column(LONG.replace("ward", "name"), "unit", ["patients"] * 6),
        LONG.replace("count", "No"),
        ",Acute,Rehab\n" + WIDE,
        "date,Acute,\n,Ash,Birch\n" + BODY,
        "date,Ash,Birch\n,patients,patients\n" + BODY,
        "date,Ash,Birch\nBeds,20,10\n" + BODY,
        ",Ash,Birch\n" + BODY,
        WIDE + "Total,39,21\nAverage,13.0,7.0\n\nSource: bed office, 2024\n",
        WIDE + ",39,21\n",
        WIDE + "(3 rows affected)\nPrinted 15/01/2024\n",
        WIDE.replace("2024-01-13", "Week 2 total,12,7\nJanuary\n2024-01-13"),
        WIDE + WIDE,
        WIDE + "2024-01-15,,\n2024-01-16,,\n",
        "\n,,\n"
        + WIDE.replace("\n", "\n,,").replace("date", ",,date").replace(",Birch", ",Birch,"),
        "Birch,date,Ash\n6,2024-01-14,13\n7,2024-01-12,12\n8,2024-01-13,14\n",
        ",date,Ash,Birch\n0,2024-01-12,12,7\n1,2024-01-13,14,8\n2,2024-01-14,13,6\n",
        "Ward,12/01/2024,13/01/2024,14/01/2024,Total\nAsh,12,14,13,39\nBirch,7,8,6,21\n",
        with_column(WIDE, "Notes", ["", "2 closed", ""]),
        with_column(WIDE, "Hospital", ["General"] * 3),
        with_column(WIDE, "", ["", "checked", ""]),
        with_column(WIDE, "Exported on", ["2024-02-01"] * 3),
        with_column(WIDE, "Week commencing", ["2024-01-08"] * 3),
        LONG + "Total,,60\n",
        LONG + ",Grand total,60\n",
        LONG.replace("date,ward,count", " DATE , Ward Name ,Occupied  Beds"),
        LONG.replace("date,ward,count", "Tag,Bereich,Wert"),
        LONG.replace("date,ward,count", "ds,unique_id,y"),
        LONG.replace("2024-01-13,Ash", "2024-01-13, ASH "),
        "date,ward,count\n2024-01-12,Ash,12\n,Birch,7\n2024-01-13,Ash,14\n,Birch,8\n"
        "2024-01-14,Ash,13\n,Birch,6\n",
        "ward,date,count\nAsh,2024-01-12,12\n,2024-01-13,14\n,2024-01-14,13\n"
        "Birch,2024-01-12,7\n,2024-01-13,8\n,2024-01-14,6\n",
        with_column(LONG, "ward_code", ["W1", "W2"] * 3),
        with_column(LONG, "ward_id", [1, 2] * 3),
        with_column(LONG, "specialty", ["Medicine", "Surgery"] * 3),
        with_column(LONG, "year", [2024] * 6),
        with_column(LONG, "occupancy %", [60.5] * 6),
    ],
)
def test_the_table_is_found_among_what_surrounds_it(read, text):
    assert table(read(text)) == CLEAN


def test_one_ward(read):
    expected = (START, {"Ash": [12, 14]})
    assert table(read("date,Ash\n2024-01-12,12\n2024-01-13,14\n")) == expected
    assert table(read("date,ward,count\n2024-01-12,Ash,12\n2024-01-13,Ash,14\n")) == expected


def test_wards_with_numbers_for_names(read):
    expected = {"7": [4, 5], "010": [1, 2]}
    assert counts(read("Census\ndate,010,7\n2024-01-12,1,4\n2024-01-13,2,5\n")) == expected
    rows = [(day, w, n[i]) for w, n in expected.items() for i, day in enumerate(days(2))]
    assert counts(read(csv([("date", "ward", "count"), *rows]))) == expected


def test_several_counts_are_asked_about(read, refusal):
    text = with_column(LONG, "free", [1, 2, 3, 4, 5, 6])
    assert "count and free. Choose one with --count-column" in refusal(text)
    assert "Did you mean count?" in refusal(text, count_column="cuont")
    assert table(read(text, count_column=" Count")) == CLEAN


def test_measures_under_each_ward(read, refusal):
    rows = zip(days(3), CLEAN[1]["Ash"], [20] * 3, CLEAN[1]["Birch"], [9] * 3, strict=True)
    text = ",Ash,,Birch,\ndate,Occupied,Beds,Occupied,Beds\n" + csv(rows)
    assert "--count-column" in refusal(text)
    assert table(read(text, count_column="occupied")) == CLEAN


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (BODY, "no header row"),
        ("Ash,Birch\n12,7\n14,8\n", "no column of dates"),
        (WIDE.replace(",Birch", ","), "row 2: column 3 has a number and no header"),
        (WIDE + "date,Birch,Ash\n2024-01-15,7,12\n", "row 5: a second header"),
        (WIDE + "2024-01-13,11,8\n", "row 5: Ash has two counts for 2024-01-13 (14 and 11)"),
        (WIDE.replace("Birch", "ASH"), "two counts for 2024-01-12 (12 and 7)"),
        (LONG.replace("13,Birch", "13,"), "row 5: the row has a count and no ward"),
        (LONG.replace("ward", "zone").replace("Ash", "1").replace("Birch", "2"), "--ward-column"),
        (with_column(WIDE, "seen", days(3)).replace("date", "when"), "when and seen"),
    ],
)
def test_what_cannot_be_settled_is_refused(refusal, text, cause):
    assert cause in refusal(text)


def test_rows_split_by_another_column_name_it(refusal):
    rows = [(day, "Ash", sex, n) for day in days(3) for sex, n in (("F", 3), ("M", 4))]
    assert "differ by sex" in refusal(csv([("date", "ward", "sex", "count"), *rows]))


def test_a_short_row_is_reported(read):
    census = read(WIDE.replace("14,8", "14"))
    assert counts(census)["Birch"] == [7, 7, 6]
    assert "fewer cells than the header in row 3" in said(census)


def test_rows_are_numbered_as_a_spreadsheet_shows_them(refusal):
    assert "row 7:" in refusal(
        '"A title\non two lines"\n\n' + WIDE.replace("\n2024-01-14,13", "\n\n2024-01-14,x")
    )
