"""Simulated hospitals. No patient, nurse or hospital stands behind them."""

from wardpipe.example.packaged import (
    CENSUS_FILE,
    FIRST_DAY,
    LAST_DAY,
    SETTINGS_FILE,
    census_text,
    write_example,
)
from wardpipe.example.patients import simulate

__all__ = [
    "CENSUS_FILE",
    "FIRST_DAY",
    "LAST_DAY",
    "SETTINGS_FILE",
    "census_text",
    "simulate",
    "write_example",
]
