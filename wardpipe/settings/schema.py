"""Every table of the settings file, and the lookups that combine them."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Annotated, Any

from pydantic import Field, field_validator

from wardpipe.errors import InputError
from wardpipe.models.protocol import Options
from wardpipe.models.registry import model_named, resolve
from wardpipe.names import did_you_mean, name_key
from wardpipe.settings.calendar import CalendarSettings
from wardpipe.settings.census import CensusSettings
from wardpipe.settings.forecasting import BacktestSettings, ForecastSettings, ScenarioSettings
from wardpipe.settings.nightly import AlertSettings, ScheduleSettings
from wardpipe.settings.outlook import OutlookSettings, RosterSettings
from wardpipe.settings.rota import RotaSettings
from wardpipe.settings.section import Day, Positive, Section, Whole
from wardpipe.settings.staffing import StaffingSettings, WardRules, WardSettings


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
    roster: RosterSettings = RosterSettings()
    outlook: OutlookSettings = OutlookSettings()
    rota: RotaSettings = RotaSettings()
    backtest: BacktestSettings = BacktestSettings()
    schedule: ScheduleSettings = ScheduleSettings()
    alerts: AlertSettings = AlertSettings()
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
