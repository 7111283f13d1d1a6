"""The `[forecast]`, `[scenarios]` and `[backtest]` tables."""

from typing import Annotated, Literal

from pydantic import Field, model_validator

from wardpipe.models.protocol import Sampling
from wardpipe.settings.section import Positive, Section, Whole

MIN_ERROR_ORIGINS = 37


class ForecastSettings(Section):
    model: str = "default"
    horizon_days: Annotated[Positive, Field(ge=7, le=366)] = 84
    lead_days: Whole = 42
    refit_days: Annotated[Positive, Field(le=366)] = 28

    @model_validator(mode="after")
    def _leaves_days_to_plan(self) -> "ForecastSettings":
        if self.lead_days >= self.horizon_days:
            raise ValueError("lead_days must be below horizon_days, or no day is left to plan")
        return self


class ScenarioSettings(Section):
    count: Annotated[Positive, Field(le=20_000)] = 1000
    error_origins: Annotated[Positive, Field(ge=MIN_ERROR_ORIGINS, le=3650)] = 360
    sampling: Literal["auto", Sampling] = "auto"


class BacktestSettings(Section):
    forecast_origins: Annotated[Positive, Field(le=3650)] = 120
    forecast_step_days: Annotated[Positive, Field(le=366)] = 3
    plan_origins: Annotated[Positive, Field(le=3650)] = 30
    plan_step_days: Annotated[Positive, Field(le=366)] = 12
    models: tuple[str, ...] | None = None
