"""The reader that leave, rosters, changes, staff and requests share."""

from datetime import date

import pandas as pd
import pytest

from wardpipe.errors import InputError
from wardpipe.settings.census import CensusSettings
from wardpipe.tables.lists import GRADE, NAME, NURSES, SHIFT, WARD, Field, Form, read_list

ROSTER = Form("roster", (WARD.needed, SHIFT, GRADE, NURSES.needed), "day", across="nurses")
CHANGES = Form("changes", (WARD.needed, SHIFT, Field("absent", "sick"), Field("extra")), "range")
STAFF = Form("staff", (NAME.needed, WARD.needed, GRADE, Field("hours"), Field("starts")))
REQUESTS = Form("requests", (NAME.needed, SHIFT, Field("want").needed), "range", across="want")
MONDAY, TUESDAY = date(2024, 4, 15), date(2024, 4, 16)


@pytest.fixture
def listing(tmp_path):
    def read(text, form, **settings):
        (path := tmp_path / f"{form.name}.csv").write_text(text)
        return read_list(path, form, CensusSettings(**settings))

    return read


def roster_of(rows):
    return dict(
        zip(zip(rows.first, rows.text("ward"), strict=True), rows.whole("nurses"), strict=True)
    )


@pytest.mark.parametrize(
    "text",
    [
        "date,ward,nurses\n2024-04-15,Ash,3\n2024-04-15,Elm,4\n2024-04-16,Ash,5\n2024-04-16,Elm,6\n",
        "April\n\nNurses;Unit;Day\n3;Ash;15.04.24\n4;Elm;15.04.24\n5;Ash;16.04.24\n6;Elm;16.04.24\n",
        "Date,Weekday,Ash,Elm,Total\n15/04/2024,Mon,3,4,7\n16/04/2024,Tue,5,6,11\nTotal,,8,10,18\n",
        "Ward,2024-04-15,2024-04-16,Total\nAsh,3,5,8\nElm,4,6,10\nTotal,7,11,18\n",
        ",15 Apr 2024,16 Apr 2024\nAsh,3,5\nElm,4,6\n",
    ],
)
def test_a_roster_may_be_long_or_wide(listing, text):
    expected = {(MONDAY, "Ash"): 3, (MONDAY, "Elm"): 4, (TUESDAY, "Ash"): 5, (TUESDAY, "Elm"): 6}
    assert roster_of(listing(text, ROSTER)) == expected


def test_a_frame_is_read_as_its_file_would_be():
    frame = pd.DataFrame({"date": pd.to_datetime([MONDAY]), "ward": ["Ash"], "nurses": [3]})
    assert roster_of(read_list(frame, ROSTER, CensusSettings())) == {(MONDAY, "Ash"): 3}


def test_changes_have_a_day_or_a_range(listing):
    rows = listing("From,To,Ward,Sick\n2024-04-15,2024-04-16,Ash,1\n", CHANGES)
    assert (rows.days(0), rows.whole("absent"), rows.whole("extra")) == (
        [MONDAY, TUESDAY],
        [1],
        [None],
    )
    assert listing("date,ward,extra\n2024-04-15,Ash,1\n", CHANGES).days(0) == [MONDAY]


@pytest.mark.parametrize(("form", "header"), [(CHANGES, "date,ward,absent"), (STAFF, "name,ward")])
def test_a_header_alone_gives_no_rows(listing, form, header):
    assert len(listing(f"{header}\n", form)) == 0


def test_staff_need_no_dates(listing):
    text = (
        "Staff in post\nForename,Surname,Home Ward,Band,Hours,Starts\nA,One,ash,5,37.5,\n"
        "B,Two,Elm,6,30,15/04/2024\n\nPrinted by the roster office\n"
    )
    rows = listing(text, STAFF)
    assert rows.text("name") == ["A One", "B Two"]
    assert rows.one_of("ward", ["Ash", "Elm"]) == ["Ash", "Elm"]
    assert (rows.number("hours"), rows.dates("starts")) == ([37.5, 30], [None, MONDAY])


def test_requests_may_be_a_grid(listing):
    rows = listing("Name,2024-04-15,2024-04-16\nA,off,\nB,,on\n", REQUESTS)
    found = list(zip(rows.text("name"), rows.first, rows.text("want"), strict=True))
    assert found == [("A", MONDAY, "off"), ("B", TUESDAY, "on")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,ward,absnet\n2024-04-15,Ash,1\n", "Did you mean absent"),
        ("date,absent\n2024-04-15,1\n", "no column seems to hold the ward"),
        ("date,ward,absent\n2024-04-15,Ash,#REF!\n", "row 2: .* error #REF!"),
        ("date,ward,absent\n2024-04-15,Ash,1\n,Ash,2\n", "row 3: there is no date"),
        ("date,ward,absent\n2024-04-15,Ash,1.5\n", "row 2: .* not a whole number"),
        ("date,ward,absent\n2024-04-15,Ask,1\n", 'row 2: "Ask" is not a known ward'),
    ],
)
def test_faults_are_named(listing, text, message):
    def read():
        rows = listing(text, CHANGES)
        return rows.whole("absent"), rows.one_of("ward", ["Ash"])

    with pytest.raises(InputError, match=message):
        read()


def test_rows_that_were_called_off_are_left_out(listing):
    text = "date,ward,absent,status\n2024-04-15,Ash,1,Confirmed\n2024-04-16,Ash,1,Cancelled\n"
    rows = listing(text, CHANGES)
    assert rows.first == [MONDAY]
    assert "1 row with status = Cancelled was left out" in rows.findings[0].message
