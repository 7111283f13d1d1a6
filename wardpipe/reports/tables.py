"""The CSV and Parquet outputs."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import TextIO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from wardpipe.names import guard_formula
from wardpipe.reports.results import PlanResult
from wardpipe.uncertainty.histogram import QUANTILE_LEVELS

_ROWS_AT_ONCE = 1_000_000  # so that a large hospital's rows are never all in memory


def write_csv(table: pd.DataFrame, target: Path | TextIO) -> None:
    """A ward's name stays text when a spreadsheet opens the file."""
    if "ward" in table:
        table = table.assign(ward=table["ward"].map(guard_formula))
    # The mark tells Excel that the file is UTF-8. Plain ASCII needs none.
    is_plain = "ward" not in table or all(ward.isascii() for ward in table["ward"].unique())
    encoding = "utf-8" if is_plain else "utf-8-sig"
    table.to_csv(target, index=False, lineterminator="\n", encoding=encoding)


def by_day_and_ward(
    days: Sequence[date] | np.ndarray, wards: Sequence[str], columns: Mapping[str, np.ndarray]
) -> pd.DataFrame:
    """A row per day and ward, from columns [day, ward]."""
    keys = {
        "date": np.repeat(np.array(days, dtype="datetime64[D]"), len(wards)).astype(str),
        "ward": np.tile(np.array(wards, dtype=object), len(days)),
    }
    return pd.DataFrame(keys | {name: values.ravel() for name, values in columns.items()})


def plan_table(result: PlanResult) -> pd.DataFrame:
    columns = {
        "nurses": result.plan.nurses,
        "expected_occupancy": result.problem.occupancy.mean().round(6),
        "expected_shortage": result.plan.expected_shortage.round(6),
        "shortage_probability": result.plan.shortage_probability.round(6),
    }
    return by_day_and_ward(result.problem.days, result.wards, columns)


def forecast_table(result: PlanResult) -> pd.DataFrame:
    columns = {"point": result.point.round(9), "mean": result.occupancy.mean().round(6)}
    for level, values in zip(QUANTILE_LEVELS, result.occupancy.quantiles(), strict=True):
        columns[f"q{round(100 * level):02}"] = values.astype(np.int64)
    return by_day_and_ward(_horizon(result), result.wards, columns)


def write_scenarios(result: PlanResult, path: Path) -> None:
    count, days, wards = result.paths.shape
    step = max(_ROWS_AT_ONCE // (days * wards), 1)
    names = pa.array(result.wards, pa.string())

    def rows(first: int) -> pa.Table:
        paths = result.paths[first : first + step]
        scenario, day, ward = np.indices(paths.shape, dtype=np.int32).reshape(3, -1)
        return pa.table(
            {
                "scenario": scenario + (first + 1),
                "date": _horizon(result)[day],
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


def _horizon(result: PlanResult) -> np.ndarray:
    return np.datetime64(result.origin, "D") + np.arange(1, len(result.point) + 1)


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
