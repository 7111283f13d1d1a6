"""The `[calendar]` table."""

import holidays
from pydantic import field_validator

from wardpipe.settings.section import Section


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
