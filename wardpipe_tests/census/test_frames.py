"""A data frame gives what its file gives."""

import io

import pandas as pd
import pytest

from wardpipe.census import read_census, read_plan
from wardpipe.errors import InputError
from wardpipe.settings.census import CensusSettings
from wardpipe_tests.census.examples import CLEAN, LONG, START, WIDE, table

wide = pd.read_csv(io.StringIO(WIDE), parse_dates=["date"], index_col="date")
long = pd.read_csv(io.StringIO(LONG), parse_dates=["date"])

FRAMES = {
    "dates in the index": wide,
    "an index with no name": wide.rename_axis(None),
    "dates in a column": wide.reset_index(),
    "dates as text": pd.read_csv(io.StringIO(WIDE)),
    "periods": wide.to_period("D"),
    "a time zone": wide.tz_localize("Australia/Sydney"),
    "floats": wide.astype(float),
    "objects": wide.reset_index().astype(object),
    "Arrow types": long.convert_dtypes(dtype_backend="pyarrow"),
    "turned": wide.T,
    "long and shuffled": long.sample(frac=1, random_state=0),
    "categories": long.astype({"ward": "category"}),
    "two index levels": long.set_index(["date", "ward"]),
    "a pivot": long.pivot_table(index="date", columns="ward", values=["count"]),
}


@pytest.mark.parametrize("name", FRAMES)
def test_a_frame_is_read_as_its_file_is(name):
    assert table(read_census(FRAMES[name], CensusSettings())) == CLEAN


def test_a_wrong_cell_is_named_by_its_row():
    with pytest.raises(InputError, match="The data frame, row 3: the count for Ash is -14"):
        read_census(wide.replace(14, -14), CensusSettings())


def test_a_plan_in_a_frame():
    plan = pd.DataFrame({"date": [START], "ward": ["Ash"], "nurses": [3]})
    assert read_plan(plan, CensusSettings()) == {(START, "Ash"): 3}
