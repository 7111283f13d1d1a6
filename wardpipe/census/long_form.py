"""The census as `wardpipe census` prints it: one row per day and ward."""

import numpy as np
import pandas as pd

from wardpipe.census.table import Census


def long_table(census: Census) -> pd.DataFrame:
    """Columns date, ward and occupancy, for the wards that report on the last day."""
    shown = ~np.isnan(census.counts) & census.reporting(census.last_day)
    days, wards = np.nonzero(shown)
    return pd.DataFrame(
        {
            "date": pd.date_range(census.first_day, census.last_day).date[days],
            "ward": np.array(census.wards, dtype=object)[wards],
            "occupancy": census.counts[shown].astype(np.int64),
        }
    )
