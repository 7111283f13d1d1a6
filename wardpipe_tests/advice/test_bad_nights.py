"""Whatever goes wrong in a night, the published outlook has the newest absences or says not."""

from datetime import UTC, datetime, time

import pandas as pd
import pytest

from wardpipe.nightly.night import Night
from wardpipe_tests.hospitals import day
from wardpipe_tests.nightly.nights import FIRST, Hospital, export


@pytest.fixture
def hospital(tmp_path):
    """Return a hospital after one good night, with an empty changes file."""
    hospital = Hospital(tmp_path)
    days = pd.date_range(day(FIRST), periods=10, name="date")
    pd.DataFrame({"Ash": 2, "Elm": 9, "Oak": 9}, days).to_csv(tmp_path / "roster.csv")
    (tmp_path / "changes.csv").write_text("date,ward,absent\n")
    hospital.configure(roster={"path": "roster.csv"}, outlook={"changes": "changes.csv"})
    hospital.good_night(FIRST)
    return hospital


def page(hospital):
    return (hospital.out / "latest" / "outlook.html").read_text(encoding="utf-8")


def test_a_night_with_no_census_to_trust_still_takes_in_new_absences(hospital):
    patients = hospital.latest("outlook.csv")["expected_occupancy"].tolist()
    mistyped = export(FIRST + 1)
    mistyped.iloc[-1, 0] = 400
    for absent, census, kind in ((1, mistyped.to_csv(), "held"), (2, "half a file", "failed")):
        rows = f"date,ward,absent\n{day(FIRST + 2)},Ash,{absent}\n"
        (hospital.folder / "changes.csv").write_text(rows)
        hospital.census.write_text(census)
        assert set(hospital.night(FIRST + 1)["kinds"]) == {kind}
        table = hospital.latest("outlook.csv")
        assert table["expected_occupancy"].tolist() == patients
        assert table.query("ward == 'Ash'")["on_duty"].tolist() == [2, 2 - absent, 2]
        assert "The newest census has not been accepted" in page(hospital)
    assert "Ash has no nurse." in page(hospital)

    hospital.good_night(FIRST + 1)
    assert "has not been accepted" not in page(hospital)


def test_a_bad_row_is_a_problem_and_the_page_is_still_todays(hospital):
    rows = f"date,ward,absent\n{day(FIRST + 2)},Ahs,1\n{day(FIRST + 2)},Elm,1\n"
    (hospital.folder / "changes.csv").write_text(rows)
    status = hospital.night(FIRST + 1, export(FIRST + 1))
    assert (status["kinds"], status["outlook_origin"]) == (["outlook"], str(day(FIRST + 1)))
    assert hospital.latest("outlook.csv")["on_duty"][:3].tolist() == [2, 8, 9]
    assert page(hospital).index("changes.csv, row 2") < page(hospital).index('id="today"')


def test_a_census_that_already_has_todays_count_leaves_today_on_the_wards_page(hospital):
    today = day(FIRST + 1)
    (hospital.folder / "changes.csv").write_text(f"date,ward,absent\n{today},Ash,2\n")
    hospital.write(export(FIRST + 1))
    Night(hospital.new_run(is_nightly=True), datetime.combine(today, time(15), UTC)).work()
    assert hospital.status()["outlook_origin"] == str(today)
    assert hospital.latest("outlook.csv")["date"].min() == str(today)
    assert "Ash has no nurse." in page(hospital)

    hospital.night(FIRST + 1)
    assert hospital.latest("outlook.csv")["date"].min() == str(day(FIRST + 2))
