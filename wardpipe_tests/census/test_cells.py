from datetime import date

import pytest

from wardpipe_tests.census.examples import CLEAN, START, counts, csv, days, long, said, table, wide


def dated(texts) -> str:
    rows = zip((f'"{text}"' for text in texts), *CLEAN[1].values(), strict=True)
    return csv([["date", *CLEAN[1]], *rows])


@pytest.mark.parametrize(
    "form",
    [
        *("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%y", "%m/%d/%y", "%y-%m-%d", "%Y/%m/%d"),
        *("%d %b %Y", "%d-%b-%y", "%B %d, %Y", "%A, %d %B %Y", "%a %d/%m/%Y", "%dth %B %Y"),
        *("%d. Januar %Y", "%d janv. %Y", "%Y年%m月%d日", "%Y%m%d", "%d%m%Y", "%d%b%Y:00:00:00"),
        *("%Y-%m-%d 23:59", "%Y-%m-%dT00:00:00.000+01:00", "%m/%d/%Y 12:00:00 AM"),
        *("%d/%m/%Y\xa08.30", "%d/%m/%Y  8am", "%Y-%m-%d 24:00", "%Y-%m-%d 00:00:00 GMT"),
    ],
)
def test_dates(read, form):
    assert table(read(dated(day.strftime(form) for day in days(3)))) == CLEAN


@pytest.mark.parametrize(
    "texts",
    [
        ["45303", "45304", "45305"],
        ["45303.0", "45304.5", "45305,99"],
        ["2024-01-12", "13/1/24", "14 Jan 2024"],
    ],
)
def test_serials_and_mixed_forms(read, texts):
    assert table(read(dated(texts))) == CLEAN


def test_an_open_order_is_asked_for(read, refusal):
    text = dated(["01/02/2024", "02/02/2024", "03/02/2024"])
    assert 'row 2: "01/02/2024" could have the day or the month first' in refusal(text)
    assert read(text, date_order="day-first").first_day == date(2024, 2, 1)
    assert read(text, date_order="month-first").first_day == date(2024, 1, 2)


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        (["13/01/2024", "01/14/2024", "15/01/2024"], 'row 3: "01/14/2024" is not a day-first'),
        (["2024-02-30", "2024-02-28", "2024-02-29"], 'row 2: "2024-02-30" is not a date'),
        (["2024-01-12", "yesterday", "2024-01-14"], 'row 3: "yesterday" is not a date'),
        (["2024-01-12", "2024-01-13", "14 Jan"], 'row 4: "14 Jan" is not a date'),
        (["2024-01-12", "", "2024-01-14"], "row 3: the row has counts and no date"),
        (["2024-01-12", "2204-01-13", "2024-01-14"], 'row 3: "2204-01-13" is far from'),
        (["1924-01-12", "2024-01-13", "2024-01-14"], 'row 2: "1924-01-12" is far from'),
        (["0024-01-12", "0024-01-13", "0024-01-14"], "row 2: the year under date"),
        (["2024-01-12", "2024-01-13", "0024-01-14"], 'row 4: "0024-01-14" is far from'),
    ],
)
def test_a_wrong_date_gives_its_row(refusal, texts, cause):
    assert cause in refusal(dated(texts))


def test_a_date_one_year_out(refusal):
    assert "row 42" in refusal(wide({"Ash": [5] * 40}) + "2025-02-21,5\n")


def test_a_long_pause_is_not_a_slip(read):
    later = wide({"Ash": [6] * 40}, date(2026, 1, 1)).partition("\n")[2]
    assert read(wide({"Ash": [5] * 40}) + later).last_day == date(2026, 2, 9)


def test_dates_that_a_spreadsheet_half_swapped(refusal):
    year = days(366, date(2024, 1, 1))
    rows = [(d.strftime("%Y-%d-%m" if d.day <= 12 else "%d/%m/%Y"), 5) for d in year]
    assert "swapped day and month" in refusal(csv([("date", "Ash"), *rows]))


def test_midnight_exported_in_utc(read):
    text = dated(f"2024-01-{day}T23:00:00Z" for day in (11, 12, 13))
    assert "timezone" in said(read(text))
    assert table(read(text, timezone="Europe/Berlin")) == CLEAN


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["12.0", "12,0", "12.00"], [12, 12, 12]),
        (["1,204", "998", "1,010"], [1204, 998, 1010]),
        (["1.204", "998", "1.010"], [1204, 998, 1010]),
        (["1.204,0", "1 204", "1'204"], [1204, 1204, 1204]),
        (["12.000", "13.000", "0.000"], [12, 13, 0]),
        (["12,000", "13,000", "9,000"], [12, 13, 9]),
        (["１２", "+12", "1.2e1"], [12, 12, 12]),
        (["12", "NA", "-", "n/a", "#N/A", "null", "", "3"], [12] * 7 + [3]),
        (["45303", "45304", "45310"], [45303, 45304, 45310]),
    ],
)
def test_numbers(read, cells, expected):
    text = csv([("date", "Ash"), *zip(days(len(cells)), cells, strict=True)], ";")
    assert table(read(text)) == (START, {"Ash": expected})


@pytest.mark.parametrize("shape", [wide, long])
@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("-3", "negative"),
        ("12.5", "not a whole number"),
        ('"12,5"', "not a whole number"),
        ('"12,500"', "fraction"),
        ("1.204", "decimal"),
        ("twelve", "not a number"),
        ("1O", "not a number"),
        ("12²", "not a number"),
        ("inf", "not a number"),
        ("#DIV/0!", "not a number"),
        ("100001", "above the limit"),
        ("1e999", "above the limit"),
        ("85%", "percentage"),
        ("1,204", "no header"),
    ],
)
def test_a_wrong_count_gives_its_row(refusal, shape, cell, cause):
    message = refusal(shape({"Ash": [12, cell, *[13] * 30]}))
    assert "census.csv, row 3" in message
    assert cause in message


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        (wide({"Ash": ["85%", "92.5 %", "100%"]}), {}),
        (wide({"Ash (%)": [85, 92.5, 100]}), {}),
        (wide({"Ash%": [85, 92.5, 100]}), {}),
        (long({"Ash": ["85,%", "93,%", "100,%"]}).replace("count", "value,unit"), {}),
        (wide({"Ash": [0.85, 0.925, 1]}), {}),
        ("Bed occupancy (%)\n" + wide({"Ash": [85, 93, 100]}), {}),
        (long({"Ash": [85, 93, 100]}).replace("count", "occupancy_pct"), {}),
        (wide({"Ash": [85, 93, 100]}), {"unit": "percent"}),
    ],
)
def test_percentages_need_beds(read, refusal, text, settings):
    assert "set beds" in refusal(text, **settings)
    assert counts(read(text, beds={"ASH": 40}, **settings)) == {"Ash": [34, 37, 40]}
    assert counts(read(text, default_beds=40, **settings)) == {"Ash": [34, 37, 40]}


def test_a_rate_beside_the_counts_is_left_out(read):
    rates = {"Ash %": [60, 70, 65], "Occupancy (%)": [61.5, 71, 60]}
    assert table(read("Target 85%\n" + wide(CLEAN[1] | rates))) == CLEAN
