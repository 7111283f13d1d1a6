"""One forecast asset for each model in the registry."""

from collections.abc import Iterator, Sequence

import dagster as dg
import pandas as pd

from wardpipe.models.registry import is_local, model_named
from wardpipe.orchestration.metadata import (
    NO_VALUE,
    Result,
    done_for,
    forecast_asset_name,
    log_other_work,
    preview,
)
from wardpipe.orchestration.origins import ONE_RUN, origins_of
from wardpipe.pipeline.backtest import Backtest, models_named
from wardpipe.pipeline.distributions import forecasts_needed
from wardpipe.pipeline.forecasts import forecasts_of, models_behind
from wardpipe.pipeline.hospital import Hospital

GROUP = "step2_forecasts"


def forecast_asset(
    model: str, members: Sequence[str], partitions: dg.PartitionsDefinition[str]
) -> dg.AssetsDefinition:
    @dg.asset(
        name=forecast_asset_name(model),
        description=f"{model_named(model).description} A point forecast for each day ahead.",
        group_name=GROUP,
        deps=[forecast_asset_name(member) for member in members] or ["features"],
        partitions_def=partitions,
        backfill_policy=ONE_RUN,
        dagster_type=NO_VALUE,
        output_required=is_local(model),
    )
    def forecast(
        context: dg.AssetExecutionContext, hospital: dg.ResourceParam[Hospital]
    ) -> Iterator[Result]:
        if not is_local(model) and model not in models_named(hospital):
            context.log.warning(f"Skipped: {model} sends data out, so it runs only when named.")
            return
        origins, forecasts = origins_of(context, hospital), forecasts_of(hospital, model)
        wanted, shown = origins, None
        if hospital.request.is_backtest:
            backtest = Backtest.of(hospital)
            shown = backtest.origins
            wanted = forecasts_needed(hospital, backtest.protocol, shown)
        elif model in models_behind(hospital, hospital.model):
            wanted = forecasts_needed(hospital, hospital.live, origins)
        done = forecasts.refresh(wanted)
        log_other_work(context, hospital, origins, shown)
        record = forecasts.record(origins[-1])
        table = {
            "ward": record["ward"],
            "first_day": record["point"][:, 0],
            "last_day": record["point"][:, -1],
            "fit": record["fit"],
            "fallback": record["note"],
        }
        latest = {
            "fallbacks": sum(map(bool, record["note"])),
            "preview": preview(pd.DataFrame(table)),
        }
        yield done_for(context, hospital, origins, done, latest)

    return forecast
