"""The census and the features."""

from collections.abc import Iterator

import dagster as dg

from wardpipe.errors import InputError
from wardpipe.orchestration.checks import CENSUS_CHECKS, READABLE, census_results
from wardpipe.orchestration.metadata import NO_VALUE, Result, preview
from wardpipe.pipeline.hospital import Hospital
from wardpipe.pipeline.tables import census_table, feature_table

GROUP = "step1_inputs"

_PREVIEW_ROWS = 14


@dg.asset(group_name=GROUP, check_specs=CENSUS_CHECKS, dagster_type=NO_VALUE)
def census(hospital: dg.ResourceParam[Hospital]) -> Iterator[Result | dg.AssetCheckResult]:
    """Patients on each ward at the end of each day, as understood from the hospital's file."""
    try:
        table = census_table(hospital)
    except InputError as error:
        yield dg.AssetCheckResult(check_name=READABLE, passed=False, description=str(error))
        raise
    yield dg.MaterializeResult(
        metadata={
            "source": dg.MetadataValue.path(hospital.census_path.absolute()),
            "simulated": hospital.is_example,
            "wards": len(hospital.census.wards),
            "first_day": str(hospital.census.first_day),
            "last_day": str(hospital.census.last_day),
            "dagster/row_count": len(table),
            "path": dg.MetadataValue.path(hospital.store.keep_table("census", table)),
            "preview": preview(table[-_PREVIEW_ROWS:].to_pandas()),
        }
    )
    yield from census_results(hospital)


@dg.asset(group_name=GROUP, deps=[census])
def features(hospital: dg.ResourceParam[Hospital]) -> Result:
    """Each ward-day's lags, day of week, month and public holiday."""
    table = feature_table(hospital)
    return dg.MaterializeResult(
        metadata={
            "holidays": hospital.settings.calendar.holidays or "none",
            "dagster/row_count": len(table),
            "path": dg.MetadataValue.path(hospital.store.keep_table("features", table)),
            "preview": preview(table[-_PREVIEW_ROWS:].to_pandas()),
        }
    )
