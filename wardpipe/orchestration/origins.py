"""The one partitions definition: a partition for each daily origin."""

from datetime import UTC, date, datetime

import dagster as dg

from wardpipe.evaluation.protocols import days_between
from wardpipe.pipeline.scope import Scope

ONE_RUN = dg.BackfillPolicy.single_run()


def daily_origins(first: date, newest: date) -> dg.DailyPartitionsDefinition:
    """The end stays open, so a new census day needs no reload. Runs check it against the census."""
    ahead = max((newest - datetime.now(UTC).date()).days, 1)  # today may be tomorrow in UTC
    return dg.DailyPartitionsDefinition(start_date=str(first), end_offset=ahead + 1)


def origins_of(context: dg.AssetExecutionContext, scope: Scope) -> list[date]:
    """A ranged run marks all its origins as done, so it is refused unless the census has them."""
    if not (context.has_partition_key or context.has_partition_key_range):
        return []
    ends = context.partition_key_range
    origins = days_between(date.fromisoformat(ends.start), date.fromisoformat(ends.end))
    scope.check_origins(origins)
    return origins


def range_tags(first: date, last: date) -> dict[str, str]:
    return {
        "dagster/asset_partition_range_start": str(first),
        "dagster/asset_partition_range_end": str(last),
    }
