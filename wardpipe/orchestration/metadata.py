"""What an asset tells the UI about its work."""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any

import dagster as dg
import pandas as pd

from wardpipe.pipeline.forecasts import FORECAST
from wardpipe.pipeline.hospital import Hospital
from wardpipe.pipeline.layer import Refreshed

Result = dg.MaterializeResult[None]
# For assets that yield their result. Dagster would otherwise pickle an empty value for each.
NO_VALUE: Any = dg.Nothing

_PREVIEW_ROWS = 40
_PARTITIONED_LAYERS = (FORECAST, "error_covariance", "scenarios", "staffing_plan")


def forecast_asset_name(model: str) -> str:
    return f"{FORECAST}_{model}"


def preview(table: pd.DataFrame) -> dg.TableMetadataValue:
    """As records rather than Markdown, so that a ward's name stays text."""
    rows = table.head(_PREVIEW_ROWS).to_dict("records")
    records = [dg.TableRecord({str(k): _plain(v) for k, v in row.items()}) for row in rows]
    columns = [dg.TableColumn(str(name), str(kind)) for name, kind in table.dtypes.items()]
    return dg.MetadataValue.table(records, dg.TableSchema(columns))


def done_for(
    context: dg.AssetExecutionContext,
    hospital: Hospital,
    origins: Sequence[date],
    done: Refreshed,
    latest: dict[str, Any],
    checks: Sequence[dg.AssetCheckResult] = (),
) -> Result:
    """The counts go on every partition of the run, and `latest` on the last one alone."""
    log_other_work(context, hospital, origins)
    context.add_asset_metadata(latest, partition_key=str(origins[-1]))
    counts = {"partitions_computed": done.computed, "partitions_reused": done.reused}
    return dg.MaterializeResult(metadata=counts, check_results=checks)


def log_other_work(
    context: dg.AssetExecutionContext,
    hospital: Hospital,
    own: Sequence[date] = (),
    shown: Sequence[date] | None = None,
) -> None:
    """A layer computes the inputs that it lacks. Show them as partitions of their own assets.

    An event costs more than a forecast, so a backtest limits them to its scored origins.
    """
    name = context.asset_key.to_user_string()
    models: dict[tuple[str, date], list[str]] = defaultdict(list)
    for (layer, model), origins in hospital.newly_computed().items():
        if layer in _PARTITIONED_LAYERS:
            asset = forecast_asset_name(model) if layer == FORECAST else layer
            for origin in origins:
                models[asset, origin].append(model)
    for asset, origin in sorted(models.keys() - {(name, origin) for origin in own}):
        if origin >= hospital.first_plan_origin and (shown is None or origin in shown):
            metadata = {"computed_for": name, "models": ", ".join(models[asset, origin])}
            context.log_event(
                dg.AssetMaterialization(asset, partition=str(origin), metadata=metadata)
            )


def _plain(value: object) -> str | int | float | None:
    if isinstance(value, float):
        return None if math.isnan(value) else round(value, 3)
    return value if isinstance(value, int) else str(value)
