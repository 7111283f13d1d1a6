"""Every table of the settings file, and the lookups that combine them."""

import datetime
import zoneinfo
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Annotated, Any, Literal

import holidays
from pydantic import Field, field_validator, model_validator

from wardpipe.errors import InputError
from wardpipe.models.protocol import Options
from wardpipe.models.registry import model_named, resolve
from wardpipe.names import did_you_mean, name_key
from wardpipe.settings.census import CensusSettings
from wardpipe.settings.section import Day, Positive, Section, SettingsPath, Whole
from wardpipe.settings.staffing import StaffingSettings, WardRules, WardSettings
from wardpipe.uncertainty.evidence import MIN_ERROR_ORIGINS


class CalendarSettings(Section):
    holidays: str | None = None

    @field_validator("holidays")
    @classmethod
    def _known_region(cls, region: str | None) -> str | None:
        if region is None:
            return None
        country, _, part = region.strip().upper().partition("-")
        try:
            parts = holidays.country_holidays(country).subdivisions
        except (NotImplementedError, TypeError):
            raise ValueError('give a country code, such as "IE", "GB-ENG" or "DE-BY"') from None
        known = {code.upper(): f"{country}-{code}" for code in parts}
        # The United Kingdom's own calendar lacks Easter Monday and the summer bank holiday.
        if part not in known and (part or country in ("GB", "UK", "GBR")):
            raise ValueError(f"name a region, one of {', '.join(known.values()) or country}")
        return known.get(part, country)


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
    sampling: Literal["auto", "study", "adaptive"] = "auto"


class BacktestSettings(Section):
    forecast_origins: Annotated[Positive, Field(le=3650)] = 120
    forecast_step_days: Annotated[Positive, Field(le=366)] = 3
    plan_origins: Annotated[Positive, Field(le=3650)] = 30
    plan_step_days: Annotated[Positive, Field(le=366)] = 12
    models: tuple[str, ...] | None = None


class ScheduleSettings(Section):
    start: Literal["nothing", "schedule", "sensor", "both"] = "nothing"
    time: datetime.time = datetime.time(2, 0)
    timezone: str = "UTC"
    out: SettingsPath | None = None
    max_census_age_days: Positive = 2
    settle_seconds: Whole = 60

    @field_validator("time", mode="before")
    @classmethod
    def _clock_time(cls, value: Any) -> Any:
        if isinstance(value, int | float):
            raise ValueError('write a time as "02:30"')
        return value.zfill(5) if isinstance(value, str) else value

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, zone: str) -> str:
        if zone not in zoneinfo.available_timezones():
            raise ValueError('give a zone by name, such as "Europe/London"')
        return zone


class ComputeSettings(Section):
    workers: Annotated[Positive, Field(le=256)] | None = None  # by default, one per core
    dask: str | None = None  # a scheduler's address


class Settings(Section):
    seed: Whole = 0
    census: CensusSettings = CensusSettings()
    calendar: CalendarSettings = CalendarSettings()
    forecast: ForecastSettings = ForecastSettings()
    scenarios: ScenarioSettings = ScenarioSettings()
    staffing: StaffingSettings = StaffingSettings()
    wards: dict[str, WardSettings] = Field(default_factory=dict)
    models: dict[str, dict[str, Any]] = Field(default_factory=dict)
    tuned_until: dict[str, Day] = Field(default_factory=dict)  # by model: the last day it saw
    backtest: BacktestSettings = BacktestSettings()
    schedule: ScheduleSettings = ScheduleSettings()
    compute: ComputeSettings = ComputeSettings()

    @field_validator("wards")
    @classmethod
    def _one_table_each(cls, wards: dict[str, WardSettings]) -> dict[str, WardSettings]:
        seen: dict[str, str] = {}
        for name in wards:
            if (other := seen.setdefault(name_key(name), name)) != name:
                raise ValueError(f'"{other}" and "{name}" are one ward; merge their tables')
        return wards

    @cached_property
    def _wards_by_key(self) -> dict[str, WardSettings]:
        return {name_key(name): own for name, own in self.wards.items()}

    def own(self, ward: str) -> WardSettings:
        """A ward's own table, which may be empty."""
        return self._wards_by_key.get(name_key(ward), _NO_OWN_SETTINGS)

    def rules(self, ward: str) -> WardRules:
        """A ward's own rules, with `[staffing]` for the rest. Closures from both apply."""
        own = self.own(ward)
        changes = {key: getattr(own, key) for key in own.model_fields_set & _RULES}
        changes["closed"] = self.staffing.closed + own.closed
        return self.staffing.model_copy(update=changes)

    def options(self, model: str, ward: str | None = None) -> Options:
        """A model's options: its defaults, then `[models.<name>]`, then the ward's own."""
        name = resolve(model)
        own = self.own(ward).models.get(name, {}) if ward is not None else {}
        return model_named(name).options(**{**self.models.get(name, {}), **own})

    def check_wards(self, known: Sequence[str], also: Iterable[str] = ()) -> None:
        """Refuse a table for a ward that the census does not have."""
        keys = {name_key(ward) for ward in (*known, *also)}
        merged = {name_key(part): new for new, old in self.census.merge.items() for part in old}
        for name in self.wards:
            if name_key(new := merged.get(name_key(name), name)) != name_key(name):
                raise InputError(f'{name} is merged into {new}. Rename its table [wards."{new}"].')
            if name_key(name) not in keys:
                raise InputError(
                    f'The settings have a table [wards."{name}"], but the census has no such '
                    f"ward. {did_you_mean(name, known)}"
                )


_RULES = frozenset(WardRules.model_fields)
_NO_OWN_SETTINGS = WardSettings()
