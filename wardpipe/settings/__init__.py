"""The settings: one typed, frozen object, validated once."""

from wardpipe.settings.loading import load_settings, parse_settings
from wardpipe.settings.schema import Settings

__all__ = ["Settings", "load_settings", "parse_settings"]
