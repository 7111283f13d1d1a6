"""The assets put together, and the jobs that run parts of them."""

from collections.abc import Iterable
from datetime import date
from typing import Any

import dagster as dg

from wardpipe.models.registry import MODELS, is_local
from wardpipe.orchestration.assets import evaluation, inputs
from wardpipe.orchestration.assets.forecasts import forecast_asset
from wardpipe.orchestration.assets.staffing import staffing_assets
from wardpipe.orchestration.assets.uncertainty import uncertainty_assets
from wardpipe.orchestration.metadata import forecast_asset_name
from wardpipe.orchestration.origins import daily_origins
from wardpipe.pipeline.backtest import models_named, models_scored
from wardpipe.pipeline.forecasts import models_behind
from wardpipe.pipeline.hospital import Hospital


def all_assets(hospital: Hospital, first: date, newest: date) -> list[dg.AssetsDefinition]:
    """For origins from `first` on. Only the settings are read."""
    origins = daily_origins(first, newest)
    # A remote model that is not named is skipped, and must not take the later assets with it.
    feeding = [model for model in MODELS if is_local(model) or model in models_named(hospital)]
    return [
        inputs.census,
        inputs.features,
        *(forecast_asset(m, models_behind(hospital, m)[:-1], origins) for m in MODELS),
        *uncertainty_assets(feeding, origins),
        *staffing_assets(origins),
        evaluation.metric_tables,
        evaluation.backtest_report,
        evaluation.tuned_settings,
    ]


def all_jobs(hospital: Hospital) -> dict[str, Any]:
    """By name. Each starts at the census, because a blocking check stops only its own run."""

    def forecasts(models: Iterable[str]) -> list[str]:
        behind = (name for model in models for name in models_behind(hospital, model))
        return ["features", *map(forecast_asset_name, behind)]

    planning = [*forecasts([hospital.model]), "error_covariance", "scenarios", "staffing_plan"]
    jobs = {
        "plan": ([*planning, "plan_report"], "Plan, and write the report and the workbook."),
        "backfill": (planning, "Plan a range of origins into the store, with no reports."),
        "nightly": ([*planning, "published_plan"], "Plan, and publish to a dated folder."),
        "forecasts": (forecasts(models_scored(hospital)), "Forecast with each backtested model."),
        "backtest": (["metric_tables", "backtest_report"], "Score each model on past origins."),
        "tune": (["features", "tuned_settings"], "Choose each model's options per ward."),
    }
    return {
        name: dg.define_asset_job(
            name, dg.AssetSelection.assets("census", *assets), description=what
        )
        for name, (assets, what) in jobs.items()
    }
