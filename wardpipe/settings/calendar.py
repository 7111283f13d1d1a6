"""The `[calendar]` table."""

import holidays
from pydantic import field_validator

from wardpipe.phrases import listed
from wardpipe.settings.section import Section

_SAMPLE_YEAR = 2025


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

    @property
    def caveat(self) -> str | None:
        """A warning for a bare country in which most regions have further holidays."""
        if (country := self.holidays) is None or "-" in country:
            return None

        def days(region: str | None) -> set[object]:
            return set(holidays.country_holidays(country, subdiv=region, years=_SAMPLE_YEAR))

        national, regions = days(None), holidays.country_holidays(country).subdivisions
        if 2 * sum(bool(days(region) - national) for region in regions) <= len(regions):
            return None
        return (
            f'holidays = "{country}" has only the days that the whole country shares. Under '
            f"[calendar], name your region: {listed((f'{country}-{r}' for r in regions), 60)}."
        )
