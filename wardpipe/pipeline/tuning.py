"""Tuning by rolling-origin validation. Its result is a settings file, not hidden state."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from wardpipe.arrays import Floats
from wardpipe.errors import InputError
from wardpipe.evaluation.protocols import Protocol
from wardpipe.evaluation.tables import mean_of_known
from wardpipe.evaluation.tuning import choose
from wardpipe.models.protocol import Model, Options
from wardpipe.models.registry import model_named
from wardpipe.models.rolling import group_by_fit
from wardpipe.pipeline.backtest import end_asked, models_asked
from wardpipe.pipeline.forecasts import models_behind
from wardpipe.pipeline.hospital import Hospital
from wardpipe.pipeline.layer import Layer
from wardpipe.pipeline.workers import run_batches
from wardpipe.settings.tuned import Choice, tuned_text
from wardpipe.store.fingerprints import library_versions
from wardpipe.store.shelf import Columns
from wardpipe.uncertainty.evidence import SETTLING_DAYS, forecast_errors


class Validation(Layer):
    """RMSE [ward, candidate, origin] up to a cut-off. Candidate 0 is the untuned model."""

    name = "validation"

    @cached_property
    def spec(self) -> Model[Any]:
        model = model_named(self.model)
        assert isinstance(model, Model)  # a blend is tuned through its members
        return model

    def depends_on(self, origin: date) -> tuple[object, ...]:
        return (
            self.hospital.census_digest(origin),
            [self._untuned(ward) for ward in self.hospital.reporting_wards(origin)],
            self.spec.candidates,
            self.spec.revision,
            self._origins(origin),
            self.settings.seed,
            self.settings.forecast.refit_days,
            library_versions(),
        )

    def compute(self, origin: date) -> Columns:
        census, wards = self.hospital.census, self.hospital.reporting_wards(origin)
        origins = self._origins(origin)
        squared = np.full((len(census.wards), 1 + len(self.spec.candidates), len(origins)), np.nan)
        tasks = list(self._tasks(origins, wards))
        batches = (self.hospital.batch(t.ward, t.options, t.fit_day, t.origins) for t in tasks)
        results = run_batches(self.model, batches, len(tasks), self.settings.compute)
        results = self.hospital.progress.track(results, len(tasks), f"tuning: {self.model}")
        for result, task in zip(results, tasks, strict=True):
            columns = slice(None) if task.ward is None else slice(task.ward, task.ward + 1)
            indices = np.array([census.index(day) for day in task.origins])
            known = census.counts[: census.index(origin) + 1, columns]
            errors = forecast_errors(result.points, indices, known)
            rows = [origins.index(day) for day in task.origins]
            squared[columns, task.candidate][:, rows] = (errors**2).mean(axis=1).T
        rmse = np.sqrt(squared[self.hospital.columns(wards)])
        return {"ward": np.array(wards, dtype=object), "rmse": rmse}

    def choices(self, cutoff: date) -> Iterator[Choice]:
        record = self.record(cutoff)
        errors: dict[str | None, Floats] = dict(zip(record.wards, record["rmse"], strict=True))
        if self.spec.joint:
            errors = {None: mean_of_known(record["rmse"], axis=0)}
        step = self.settings.backtest.forecast_step_days
        for ward, rmse in errors.items():
            best = choose(rmse, math.ceil(self.hospital.history.horizon / step))
            before, after = mean_of_known(rmse[[0, best]], axis=1)
            changes = ({}, *self.spec.candidates)[best]
            yield Choice(self.model, ward, changes, self._earlier_choices(), before, after)

    def _earlier_choices(self) -> frozenset[str]:
        """The keys that an earlier tuning may have set, with knowledge of other days."""
        was_tuned = self.model in self.settings.tuned_until
        return frozenset(key for changes in self.spec.candidates for key in changes if was_tuned)

    def _untuned(self, ward: str) -> Options:
        shared = {} if self.spec.joint else self.settings.models.get(self.model, {})
        options = self.settings.options(self.model, ward)
        own = options.model_dump(exclude=set(self._earlier_choices()))
        return self.spec.options(**{**shared, **own})

    def _origins(self, cutoff: date) -> list[date]:
        origins = Protocol("live", self.settings, cutoff).forecast_origins()
        return [origin for origin in origins if origin >= self.hospital.first_error_origin]

    def _tasks(self, origins: list[date], wards: Sequence[str]) -> Iterator["_Task"]:
        opening = np.isnan(self.hospital.census.counts).sum(axis=0)
        subjects = zip(wards, self.hospital.columns(wards), strict=True)
        for ward, column in [(wards[0], None)] if self.spec.joint else subjects:
            first = 0 if column is None else opening[column] + SETTLING_DAYS - 1
            usable = (origin for origin in origins if self.hospital.census.index(origin) >= first)
            groups = group_by_fit(usable, self.settings.forecast.refit_days)
            untuned = self._untuned(ward).model_dump()
            for candidate, changes in enumerate(({}, *self.spec.candidates)):
                options = self.spec.options(**{**untuned, **changes})
                for day, group in groups.items():
                    yield _Task(column, candidate, options, day, tuple(group))


@dataclass(frozen=True)
class _Task:
    ward: int | None
    candidate: int
    options: Options
    fit_day: date
    origins: tuple[date, ...]


class Tuning:
    def __init__(self, hospital: Hospital) -> None:
        self.hospital, self.cutoff = hospital, end_asked(hospital)
        if self.cutoff < hospital.first_plan_origin:
            raise InputError(
                f"Tuning needs {hospital.census.index(hospital.first_plan_origin) + 1} days of "
                f"census. Choose an --end from {hospital.first_plan_origin} on."
            )
        behind = (name for m in models_asked(hospital) for name in models_behind(hospital, m))
        self.models = [
            m for m in dict.fromkeys(behind) if getattr(model_named(m), "candidates", ())
        ]

    @cached_property
    def choices(self) -> list[Choice]:
        layers = (Validation(self.hospital, model, self.hospital.live) for model in self.models)
        return [choice for layer in layers for choice in layer.choices(self.cutoff)]

    def settings_text(self) -> str:
        hospital = self.hospital
        return tuned_text(hospital.config_path, hospital.settings, self.choices, self.cutoff)
