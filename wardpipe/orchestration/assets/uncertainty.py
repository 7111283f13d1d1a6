"""From forecasts to scenarios."""

from collections.abc import Iterator, Sequence

import dagster as dg
import numpy as np
import pandas as pd

from wardpipe.orchestration.checks import COVERAGE_CHECK, coverage_result
from wardpipe.orchestration.metadata import NO_VALUE, Result, done_for, forecast_asset_name, preview
from wardpipe.orchestration.origins import ONE_RUN, origins_of
from wardpipe.pipeline.distributions import ErrorCovariance, Scenarios, histogram_of
from wardpipe.pipeline.hospital import Hospital

GROUP = "step3_uncertainty"


def uncertainty_assets(
    models: Sequence[str], partitions: dg.PartitionsDefinition[str]
) -> list[dg.AssetsDefinition]:
    @dg.asset(
        group_name=GROUP,
        deps=[forecast_asset_name(model) for model in models],
        partitions_def=partitions,
        backfill_policy=ONE_RUN,
    )
    def error_covariance(
        context: dg.AssetExecutionContext, hospital: dg.ResourceParam[Hospital]
    ) -> Result:
        """Each ward's mean error and 84x84 covariance, from the errors of earlier origins."""
        origins = origins_of(context, hospital)
        layer = ErrorCovariance(hospital, hospital.model, hospital.live)
        done, record = layer.refresh(origins), layer.record(origins[-1])
        table = {
            "ward": record["ward"],
            "error_origins": record["error_origins"],
            "mean_error_last_day": record["mean_error"][:, -1],
            "deviation_last_day": np.sqrt(record["variance"][:, -1]),
            "fallback": record["note"],
        }
        latest = {
            "model": layer.model,
            "sampling": hospital.live.sampling(layer.model),
            "preview": preview(pd.DataFrame(table)),
        }
        return done_for(context, hospital, origins, done, latest)

    @dg.asset(
        group_name=GROUP,
        deps=[error_covariance],
        partitions_def=partitions,
        backfill_policy=ONE_RUN,
        dagster_type=NO_VALUE,
        check_specs=[COVERAGE_CHECK],
    )
    def scenarios(
        context: dg.AssetExecutionContext, hospital: dg.ResourceParam[Hospital]
    ) -> Iterator[Result]:
        """Whole-patient scenarios for all wards together, kept as a histogram per ward-day."""
        origins = origins_of(context, hospital)
        layer = Scenarios(hospital, hospital.model, hospital.live)
        done, record = layer.refresh(origins), layer.record(origins[-1])
        histogram = histogram_of(record)
        low, middle, high = histogram.quantiles(np.array([0.1, 0.5, 0.9]))[:, -1]
        table = pd.DataFrame({"ward": record["ward"], "q10": low, "q50": middle, "q90": high})
        latest = {
            "model": layer.model,
            "scenarios": histogram.scenario_count,
            "preview_of_last_day": preview(table),
        }
        checks = [coverage_result(hospital, origins[-1])]
        yield done_for(context, hospital, origins, done, latest, checks)

    return [error_covariance, scenarios]
