"""A stage's facts, as the UI shows them."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import dagster as dg
import pandas as pd

_PREVIEW_ROWS = 40


def as_metadata(facts: Mapping[str, object], whole: bool = False) -> dict[str, Any]:
    """Tables are cut to their first rows, unless `whole`."""
    found: dict[str, Any] = {}
    for name, fact in facts.items():
        if isinstance(fact, pd.DataFrame):
            found[name] = _table(fact if whole else fact.head(_PREVIEW_ROWS))
        elif isinstance(fact, Path):
            found[name] = dg.MetadataValue.path(fact.absolute())
        elif fact is not None:
            found[name] = fact
    return found


def _table(table: pd.DataFrame) -> dg.TableMetadataValue:
    """As records rather than Markdown, so that a ward's name stays text."""
    rows = table.to_dict("records")
    records = [dg.TableRecord({str(k): _plain(v) for k, v in row.items()}) for row in rows]
    columns = [dg.TableColumn(str(name), str(kind)) for name, kind in table.dtypes.items()]
    return dg.MetadataValue.table(records, dg.TableSchema(columns))


def _plain(value: object) -> str | int | float | None:
    if isinstance(value, float):
        return None if math.isnan(value) else round(value, 3)
    return value if isinstance(value, int) else str(value)
