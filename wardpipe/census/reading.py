"""From a path to a census."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from wardpipe.census.table import Census
from wardpipe.errors import InputError
from wardpipe.settings.census import CensusSettings


def read_census(
    path: Path,
    settings: CensusSettings,
    beds: Mapping[str, int] | None = None,
    default_beds: int | None = None,
) -> Census:
    """Read a clean wide or long CSV file."""
    try:
        frame = pd.read_csv(path, keep_default_na=False, na_values=[""])
        day = settings.date_column or frame.columns[0]
        iso = "-" in str(frame[day].iloc[0])
        frame[day] = pd.to_datetime(frame[day], dayfirst=not iso)
        if settings.count_column or settings.ward_column or "ward" in frame:
            frame = frame.pivot(
                index=day,
                columns=settings.ward_column or frame.columns[1],
                values=settings.count_column or frame.columns[2],
            )
        else:
            frame = frame.set_index(day)
        frame = frame.astype(float).sort_index(axis=1).sort_index().asfreq("D")
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"{path}: {error}") from None
    frame = frame.dropna(axis=1, how="all")
    return Census(
        frame.index[0].date(),
        tuple(map(str, frame.columns)),
        frame.ffill().to_numpy(),
        frame.notna().to_numpy(),
    )
