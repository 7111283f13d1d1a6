"""scenarios.parquet and covariance.parquet, the two tables too long for a spreadsheet."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from wardpipe.reports.results import PlanResult

_ROWS_AT_ONCE = 1_000_000  # so that a large hospital's rows are never all in memory


def write_scenarios(result: PlanResult, path: Path) -> None:
    count, days, wards = result.paths.shape
    step = max(_ROWS_AT_ONCE // (days * wards), 1)
    names = pa.array(result.wards, pa.string())
    dates = np.array(result.horizon, dtype="datetime64[D]")

    def rows(first: int) -> pa.Table:
        paths = result.paths[first : first + step]
        scenario, day, ward = np.indices(paths.shape, dtype=np.int32).reshape(3, -1)
        return pa.table(
            {
                "scenario": scenario + (first + 1),
                "date": dates[day],
                "ward": pa.DictionaryArray.from_arrays(ward, names),
                "occupancy": paths.ravel(),
            }
        )

    _write_parquet(map(rows, range(0, count, step)), path)


def write_covariance(result: PlanResult, path: Path) -> None:
    day_i, day_j = np.indices((len(result.point),) * 2, dtype=np.int32).reshape(2, -1) + 1
    tables = (
        pa.table(
            {
                "ward": pa.repeat(ward, len(day_i)),
                "day_i": day_i,
                "day_j": day_j,
                "covariance": result.spread.covariance(column).ravel(),
            }
        )
        for column, ward in enumerate(result.wards)
    )
    _write_parquet(tables, path)


def _write_parquet(tables: Iterable[pa.Table], path: Path) -> None:
    """Without Arrow's own schema, names read back as plain text rather than as categories."""
    parts = iter(tables)
    first = next(parts)
    with (
        path.open("wb") as file,
        pq.ParquetWriter(file, first.schema, compression="zstd", store_schema=False) as writer,
    ):
        writer.write_table(first)
        for part in parts:
            writer.write_table(part)
