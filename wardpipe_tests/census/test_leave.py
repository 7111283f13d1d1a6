from datetime import date

import pytest

from wardpipe.census import read_leave
from wardpipe.errors import InputError
from wardpipe.settings.census import CensusSettings
from wardpipe_tests.census.examples import workbook

AWAY = {date(2024, 5, 13): 2, date(2024, 5, 14): 1}
# The census's own columns and sheet say nothing about the leave file.
SETTINGS = CensusSettings(date_column="Datum", count_column="Total", sheet="Census")


@pytest.mark.parametrize(
    "content",
    [
        "date,nurses\n2024-05-13,2\n2024-05-14,1\n2024-05-15,0\n2024-05-16,\n",
        "Leave in May\n\nDay;On leave\n14/05/24;1,0\n13/05/24;2\n13/05/24;2\nTotal;3\n",
        "date,staff\n2024-05-13,2\n2024-05-14,1\n".encode("utf-16"),
        "date,ward,count\n2024-05-13,1,1\n2024-05-13,2,1\n2024-05-14,1,1\n",
        "date\n2024-05-13\n2024-05-13\n2024-05-14\n",
        "name,date\nAnn,2024-05-13\nBo,2024-05-13\nann,2024-05-13\nBo,2024-05-14\n",
        "name,date\nАня,2024-05-13\nБоря,2024-05-13\nБоря,2024-05-14\n".encode("cp1251"),
        "staff,date,hours\n10231,2024-05-13,7.5\n10232,2024-05-13,12\n10232,2024-05-14,12\n",
        "Nurse,From,To,Days\nAnn,13 May 2024,14 May 2024,2\nBo,13 May 2024,13 May 2024,1\n",
        "name,from,to\nAnn,2024-05-13,2024-05-14\nAnn,2024-05-14,2024-05-14\nBo,45425,45425\n",
        "start,end,nurses\n2024-05-13,2024-05-14,1\n2024-05-13,2024-05-13,1\n",
        "name,date,status\nAnn,2024-05-13,Approved\nBo,2024-05-13,\nBo,2024-05-14,Requested\n"
        "Cy,2024-05-14,Cancelled\n",
    ],
)
def test_forms_of_leave(write, content):
    assert read_leave(write(content), SETTINGS) == AWAY


def test_leave_in_a_workbook(tmp_path):
    sheets = {
        "Rota": [["date", "n"], [date(2024, 5, 1), 9]],
        "Leave": [["date", "n"], *AWAY.items()],
    }
    assert read_leave(workbook(tmp_path / "a.xlsx", sheets), SETTINGS) == AWAY


def test_no_leave_yet(write):
    assert read_leave(write("date,nurses\n"), SETTINGS) == {}
    assert read_leave(write("date,nurses\n2024-05-13,\n"), SETTINGS) == {}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("date,nurses\n2024-05-13,2\n2024-05-13,3\n", "row 3: 2024-05-13 has two counts"),
        ("date,nurses\n2024-05-13,-2\n", "negative"),
        ("date,nurses\n2024-05-13,1.5\n", "not a whole number"),
        ("date,nurses\n2024-05-13,2\n2024-05-14,Secret\n", "row 3"),
        ('date,nurses\n2024-05-13,"Secret, Bo"\n', "give each nurse a row"),
        ("date,Ash,Birch\n2024-05-13,1,2\n", "Ash and Birch"),
        ("name,date\nAnn,2024-05-13\nSecret,soon\n", "row 3"),
        ("name,date\nSecret,03/05/2024\n", "date_order"),
        ("name,date\nAnn,2024-05-13\nSecret,2204-05-13\n", "row 3"),
        ("name,from,to\nSecret,2024-05-13,2024-05-12\n", "ends before it starts"),
        ("name,from,to\nSecret,2024-05-13,\n", "last day of leave"),
        ("Secret,2024-05-13\nBo,2024-05-14\n", "no header"),
    ],
)
def test_wrong_leave_is_refused_without_a_name(write, content, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read_leave(write(content), SETTINGS)
    assert "Secret" not in str(caught.value)
