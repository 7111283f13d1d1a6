"""The layer of point forecasts."""

from wardpipe.errors import InputError
from wardpipe.models.protocol import Blend
from wardpipe.models.registry import model_named, resolve
from wardpipe.pipeline.forecasts.blended import BlendedForecasts
from wardpipe.pipeline.forecasts.fitted import FittedForecasts
from wardpipe.pipeline.forecasts.stored import FORECAST, Forecasts
from wardpipe.pipeline.hospital import Hospital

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
