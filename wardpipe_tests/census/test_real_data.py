import numpy as np
import pandas as pd

from wardpipe.census import review
from wardpipe_tests.census.examples import said, table
from wardpipe_tests.real_data import REAL_DATA, needs_real_data

pytestmark = needs_real_data


def test_the_study_with_and_without_its_blanks(read):
    filled, blanks = (read(REAL_DATA / f"study_wards{end}.csv") for end in ("", "_blanks"))
    assert np.array_equal(filled.counts, pd.read_csv(REAL_DATA / "study_wards.csv", index_col=0))
    assert table(blanks) == table(filled)
    assert (~blanks.recorded).sum() == 425
    assert review(filled) == ()
    assert "on 127 days" in said(blanks)


def test_ireland(read, refusal):
    path = REAL_DATA / "ireland_trolleys.csv"
    assert "ED Trolleys, Ward Trolleys, Total," in refusal(path)
    census = read(path, count_column="Total")
    frame = pd.read_csv(path, usecols=["Hospital", "Total"]).dropna()
    sums = frame[~frame["Hospital"].str.endswith("Total")].groupby("Hospital")["Total"].sum()
    assert census.reporting(census.last_day).sum() == len(sums) == 29
    assert (census.counts * census.recorded).sum(axis=0).tolist() == list(sums[list(census.wards)])
    assert len(review(census)) < 15


def test_germany(read, refusal):
    path = REAL_DATA / "germany_icu.csv"
    assert "intensivbetten_belegt and intensivbetten_frei" in refusal(path)
    day, ward, count = "datum", "bundesland_name", "intensivbetten_belegt"
    census = read(path, date_column=day, ward_column=ward, count_column=count)
    expected = pd.read_csv(path).pivot(index=day, columns=ward, values=count)
    assert len(census.wards) == 16
    assert np.array_equal(census.counts, expected[list(census.wards)])
