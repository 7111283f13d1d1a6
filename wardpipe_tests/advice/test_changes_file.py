"""The changes file, for a hospital with no rota."""

import pandas as pd
import pytest

import wardpipe
from wardpipe.errors import InputError
from wardpipe.rostering.readers.changes import read_changes
from wardpipe.rostering.readers.places import Places
from wardpipe.settings.census import CensusSettings
from wardpipe_tests.advice.test_outlooks import SHIFTS, steady
from wardpipe_tests.hospitals import day

PLACES = Places({"Ash": "Ash", "Elm": "Elm"}, ("day", "night"), ("registered", "support"))
CHANGES = """From,To,Ward,Shift,Grade,Sick,Extra,1:1
2023-01-20,2023-02-06,Ash,night,registered,1,,
2023-02-06,2023-02-06,Ash,night,registered,2,1,
2023-02-07,2023-03-30,Elm,,,,,1
2023-01-01,2023-01-02,Elm,day,support,9,,
"""


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "changes.csv").write_text(text)
        return tmp_path / "changes.csv"

    return save


def read(file):
    return read_changes(file, PLACES, CensusSettings())


def advised(file):
    """Return the outlook of three days on which every shift has two nurses of each grade."""
    axes = [day(400), day(401), day(402)], PLACES.wards, PLACES.shifts, PLACES.grades
    index = pd.MultiIndex.from_product(axes, names=["date", "ward", "shift", "grade"])
    roster = pd.DataFrame({"nurses": 2}, index).reset_index()
    settings = SHIFTS | {"outlook": {"days": 3}}
    return wardpipe.outlook(steady(Ash=5, Elm=5), settings, roster=roster, changes=file)


def test_changes_cover_their_ranges_and_add_up(saved):
    table = advised(saved(CHANGES)).outlook
    changed = table.query("on_duty != 2")[["date", "ward", "shift", "grade", "on_duty"]]
    assert changed.to_numpy().tolist() == [
        ["2023-02-05", "Ash", "night", "registered", 1],
        ["2023-02-06", "Ash", "night", "registered", 0],
    ]
    observed = table.query("observations > 0")[["date", "ward", "shift", "grade"]]
    assert observed.to_numpy().tolist() == [
        ["2023-02-07", "Elm", shift, "support"] for shift in PLACES.shifts
    ]


def test_more_absences_than_nurses_are_reported_and_that_row_alone_is_left_out(saved):
    found = advised(saved(CHANGES.replace(",2,1,", ",3,1,")))
    assert "row 3: this makes 4 absent from Ash (night, registered) on 2023-02-06" in found.notes[0]
    assert found.outlook["on_duty"].min() == 1


def test_the_table_shows_what_was_understood(saved):
    assert read(saved(CHANGES)).table().iloc[2].tolist() == [
        *("2023-02-07", "2023-03-30", "Elm", "", ""),
        *(0, 0, 1, ""),
    ]


def test_numbers_under_an_unknown_header_are_warned_of(saved):
    (found,) = read(saved(CHANGES.replace("Sick", "Away"))).findings
    assert found.warning
    assert "Away is not used" in found.message


def test_a_changes_file_may_be_empty(saved):
    assert not read(saved("date,ward,absent\n")).rows


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("30,Elm", "30,Oak", 'row 4: "Oak" is not a known ward. Choose from'),
        ("2023-02-07,", ",", "row 4: there is no date"),
        ("2023-02-07,", "2023-02-31,", "row 4: "),
        ("2023-03-30", "2023-01-30", "row 4: the changes ends before it starts"),
        ("night,registered,1", ",registered,1", "row 2: the row does not say which shift"),
        ("registered,1,", "registered,one or two,", "row 2: "),
        ("registered,1,", "registered,-1,", "row 2: "),
        ("registered,1,", "registered,#REF!,", "row 2: "),
    ],
)
def test_a_faulty_row_is_left_out_with_its_number_and_cure(saved, old, new, message):
    file = read(saved(CHANGES.replace(old, new)))
    (fault,) = file.faults
    assert message in fault
    assert len(file.rows) == 3


def test_a_row_with_no_end_runs_on_and_a_name_with_no_number_is_a_fault(saved):
    text = "from,to,ward,shift,grade,absent,name\n2023-02-06,,Ash,day,support,1,Ann\n"
    assert advised(saved(text)).outlook.query("on_duty == 1")["date"].tolist() == [
        "2023-02-06",
        "2023-02-07",
    ]
    assert read(saved(text.replace(",,", ",2023-02-07,").replace(",1,", ",,"))).faults == [
        "changes.csv, row 2: the row has a name but no number. Write 1 under absent or extra."
    ]


def test_a_file_with_no_column_of_changes_is_refused(saved):
    with pytest.raises(InputError, match="no column absent, extra or observations"):
        read(saved(CHANGES.replace("Sick,Extra,1:1", "a,b,c")))
