"""The two stored tables that have no origin, for analysts to query."""

import numpy as np
import pyarrow as pa

from wardpipe.features import lags_at
from wardpipe.pipeline.hospital import Hospital

_LAGS = 14  # the most that a model takes by default


def census_table(hospital: Hospital) -> pa.Table:
    """date, ward, occupancy, and whether the file gave the count or it fills a gap."""
    census = hospital.census
    day, ward = np.nonzero(~np.isnan(census.counts))
    columns = {"occupancy": census.counts[day, ward].astype(np.int32)}
    return pa.table(_keys(hospital, day, ward) | columns | {"recorded": census.recorded[day, ward]})


def feature_table(hospital: Hospital) -> pa.Table:
    """Each ward-day's calendar and lags. A model builds those that it wants by the same code."""
    history = hospital.history
    day, ward = np.nonzero(~np.isnan(history.counts[:-_LAGS]))
    day += _LAGS
    lags = lags_at(
        np.nan_to_num(history.counts).astype(np.int32), np.arange(len(history.counts)), _LAGS
    )
    columns = {
        "weekday": history.weekdays().astype(np.int8)[day],
        "month": history.months().astype(np.int8)[day],
        "holiday": history.holidays[day],
        **{f"lag_{lag + 1}": lags[day, lag, ward] for lag in range(_LAGS)},
    }
    return pa.table(_keys(hospital, day, ward) | columns)


def _keys(hospital: Hospital, day: np.ndarray, ward: np.ndarray) -> dict[str, object]:
    names = pa.array(hospital.census.wards, pa.string())
    return {"date": hospital.history.dates()[day], "ward": names.take(ward)}
