from datetime import date

import pytest

from wardpipe.census import read_plan
from wardpipe.errors import InputError
from wardpipe.names import guard_formula
from wardpipe.settings.census import CensusSettings
from wardpipe_tests.census.examples import csv, days, workbook

DAYS, WARDS = days(3), ["007", "=1+1", "../Tŷ Gwyn", "Total"]
PLAN = {(day, ward): d + 2 * w for d, day in enumerate(DAYS) for w, ward in enumerate(WARDS)}
HEADER = ("date", "ward", "nurses", "expected_occupancy")
SETTINGS = CensusSettings(count_column="Total", sheet="Census", encoding="cp1252", exclude="007")


def rows(form: str = "%Y-%m-%d", decimal: str = "12.345") -> list[tuple]:
    return [
        HEADER,
        *((d.strftime(form), guard_formula(w), n, decimal) for (d, w), n in PLAN.items()),
    ]


def test_plan_csv_as_written_and_as_saved_again(write, tmp_path):
    assert read_plan(write(csv(rows())), SETTINGS) == PLAN
    assert read_plan(write(csv(rows("%d.%m.%Y", "12,345"), ";")), SETTINGS) == PLAN
    assert read_plan(workbook(tmp_path / "a.xlsx", {"S": rows()}), SETTINGS) == PLAN


def test_a_folder_stands_for_its_plan(write, tmp_path):
    write("date,ward,point\n2024-01-12,A,3\n", "forecast.csv")
    with pytest.raises(InputError, match=r"no plan\.csv"):
        read_plan(tmp_path, SETTINGS)
    write(csv(rows()), "plan.csv")
    assert read_plan(tmp_path, SETTINGS) == PLAN


@pytest.mark.parametrize("length", [1, 3])
@pytest.mark.parametrize("wards", [WARDS, WARDS[:1]])
def test_the_workbook(tmp_path, length, wards):
    shown = DAYS[:length]
    body = [[guard_formula(ward), *(PLAN[day, ward] for day in shown), 99] for ward in wards]
    rota = [["Ward", *shown, "Total"], *body, ["Total", *[99] * (length + 1)]]
    path = workbook(tmp_path / "plan.xlsx", {"Plan": rota, "Risk": rota})
    assert read_plan(path, SETTINGS) == {(d, w): PLAN[d, w] for d in shown for w in wards}


def test_a_blank_keeps_nothing(write):
    path = write("date,ward,nurses\n2024-01-12,A,3\n2024-01-13,A,\n")
    assert read_plan(path, SETTINGS) == {(date(2024, 1, 12), "A"): 3}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("date,ward,point\n2024-01-12,A,3\n", "no column seems to hold the nurses"),
        ("date,ward,nurses\n2024-01-12,A,2.5\n", "row 2.*not a whole number"),
        ("date,ward,nurses\n2024-01-12,A,2\n2024-01-12,a,3\n", "row 3: A has two numbers"),
        ("date,ward,nurses\n2024-01-12,A,2\nsoon,A,3\n", "row 3: there is no date"),
    ],
)
def test_a_wrong_plan_is_refused(write, content, cause):
    with pytest.raises(InputError, match=cause):
        read_plan(write(content), SETTINGS)
