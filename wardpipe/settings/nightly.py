"""The `[schedule]` and `[alerts]` tables."""

import datetime
import re
import zoneinfo
from functools import cache
from typing import Annotated, Any, Literal

from pydantic import Field, SecretStr, StrictBool, field_validator

from wardpipe.settings.section import Positive, Section, SettingsPath, Whole

_known_zones = cache(zoneinfo.available_timezones)  # each call opens some 600 files


class ScheduleSettings(Section):
    start: Literal["nothing", "schedule", "sensor", "both"] = "nothing"
    time: datetime.time = datetime.time(2, 0)
    timezone: str = "UTC"
    out: SettingsPath | None = None
    max_census_age_days: Positive = 2
    settle_seconds: Whole = 60
    upstream: Annotated[tuple[str, ...], Field(max_length=20)] = ()  # the hospital's own assets

    @property
    def by_clock(self) -> bool:
        return self.start in ("schedule", "both")

    @property
    def by_files(self) -> bool:
        return self.start in ("sensor", "both")

    @field_validator("time", mode="before")
    @classmethod
    def _clock_time(cls, value: Any) -> Any:
        if isinstance(value, int | float):
            raise ValueError('write a time as "02:30"')
        return value.zfill(5) if isinstance(value, str) else value

    @field_validator("upstream", mode="before")
    @classmethod
    def _listed(cls, value: Any) -> Any:
        return (value,) if isinstance(value, str) else value

    @field_validator("upstream")
    @classmethod
    def _asset_keys(cls, keys: tuple[str, ...]) -> tuple[str, ...]:
        if not all(re.fullmatch(r"[\w.-]+(/[\w.-]+)*", key, re.ASCII) for key in keys):
            raise ValueError('write an asset\'s key as the UI does, as in "warehouse/ward_stays"')
        if "census" in keys:
            raise ValueError("census is wardpipe's own asset. Give yours a prefix")
        return tuple(dict.fromkeys(keys))

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, zone: str) -> str:
        if zone not in _known_zones():
            raise ValueError('give a zone by name, such as "Europe/London"')
        return zone


class AlertSettings(Section):
    """Who is told of a bad night."""

    to: Annotated[tuple[SecretStr, ...], Field(max_length=20)] = ()  # apprise's addresses
    counts: StrictBool = False  # whether a message may give numbers of patients and nurses
    name: Annotated[str, Field(max_length=80)] = "wardpipe"  # starts each subject

    @field_validator("to", mode="before")
    @classmethod
    def _listed(cls, value: Any) -> Any:
        return (value,) if isinstance(value, str) else value

    @field_validator("to")
    @classmethod
    def _with_a_service(cls, addresses: tuple[SecretStr, ...]) -> tuple[SecretStr, ...]:
        if any("://" not in address.get_secret_value() for address in addresses):
            raise ValueError('name the service, as in "mailtos://mail.example.org?to=..."')
        return addresses
