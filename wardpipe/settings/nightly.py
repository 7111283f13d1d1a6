"""The `[schedule]` and `[alerts]` tables."""

import datetime
import zoneinfo
from typing import Any, Literal

from pydantic import field_validator

from wardpipe.settings.section import Positive, Section, SettingsPath, Whole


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


class AlertSettings(Section):
    """Who is told of a bad night."""
