"""The layer of point forecasts."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from wardpipe.arrays import Floats
from wardpipe.errors import InputError
from wardpipe.evaluation.protocols import days_between
from wardpipe.models.protocol import Blend, Model, Options
from wardpipe.models.registry import model_named, resolve
from wardpipe.models.rolling import Batch, group_by_fit
from wardpipe.pipeline.forecasts.blended import BlendedForecasts
from wardpipe.pipeline.forecasts.fitted import FittedForecasts
from wardpipe.pipeline.forecasts.stored import FORECAST, Forecasts
from wardpipe.pipeline.hospital import Hospital
from wardpipe.pipeline.layer import Refreshed
from wardpipe.pipeline.workers import run_batches
from wardpipe.store import Record
from wardpipe.store.fingerprints import digest, library_versions
from wardpipe.store.shelf import Columns
from wardpipe.uncertainty.evidence import forecast_errors

__all__ = ["FORECAST", "Forecasts", "forecasts_of", "models_behind"]


def forecasts_of(hospital: Hospital, model: str) -> Forecasts:
    found = model_named(model)
    if isinstance(found, Blend):
        members = [forecasts_of(hospital, name) for name in models_behind(hospital, model)[:-1]]
        return BlendedForecasts(hospital, resolve(model), found, members)
    return FittedForecasts(hospital, resolve(model), found)


def models_behind(hospital: Hospital, model: str) -> list[str]:
    """A model's members, if it has any, and then the model itself."""
    found = model_named(model)
    members = found.members(hospital.settings.options(model)) if isinstance(found, Blend) else ()
    if any(isinstance(model_named(member), Blend) for member in members):
        raise InputError(f"The members of {model} must be single models, not blends.")
    return [resolve(name) for name in (*members, model)]
