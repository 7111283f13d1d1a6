"""The `[census]` table: where the census is and how to read it."""

from typing import Literal

from wardpipe.settings.section import Section, SettingsPath


class CensusSettings(Section):
    path: SettingsPath | None = None
    sheet: str | None = None
    date_column: str | None = None
    ward_column: str | None = None
    count_column: str | None = None
    blanks: Literal["carry", "zero"] = "carry"
