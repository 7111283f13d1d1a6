"""The layers from forecasts to scenarios.

Sigma and the paths are rebuilt from the stored forecasts and the seed when they are wanted.
Stored whole for every model and origin, they would take gigabytes.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from wardpipe.arrays import Ints
from wardpipe.errors import InputError
from wardpipe.evaluation.protocols import Protocol, days_between
from wardpipe.pipeline.forecasts import Forecasts, forecasts_of, models_behind
from wardpipe.pipeline.hospital import Hospital
from wardpipe.pipeline.layer import Layer
from wardpipe.staffing.rules import Rules
from wardpipe.store import Record
from wardpipe.store.shelf import Columns
from wardpipe.uncertainty.evidence import Evidence, days_needed
from wardpipe.uncertainty.histogram import Histogram
from wardpipe.uncertainty.scenarios import Distribution, estimate, scenario_stream, too_new


def forecasts_needed(hospital: Hospital, protocol: Protocol, origins: Sequence[date]) -> list[date]:
    """The origins themselves, those of their errors, and the days between.

    The days between become error origins on the following nights, so each night adds just one.
    """
    first = max(protocol.error_origins(min(origins))[0], hospital.first_error_origin)
    return days_between(min(first, *origins), max(origins))


def check_tuning(hospital: Hospital, model: str, origin: date) -> None:
    """Refuse settings that were chosen with knowledge of days after the origin."""
    for name in models_behind(hospital, model):
        if (seen := hospital.settings.tuned_until.get(name, origin)) > origin:
            raise InputError(
                f"The settings of {name} were tuned on the census up to {seen}, so the origin "
                f"{origin} would see its own future. Use `wardpipe tune --end {origin}`, "
                "`wardpipe backtest --tune`, or settings that were not tuned."
            )


@dataclass(frozen=True, eq=False)
class Estimate:
    wards: tuple[str, ...]
    distribution: Distribution
    error_origins: Ints  # [ward]
    notes: list[str]  # [ward]


class ErrorCovariance(Layer):
    """mu and the diagonal of Sigma, for the wards that were reporting at the origin."""

    name = "error_covariance"
    threaded = True

    @cached_property
    def forecasts(self) -> Forecasts:
        return forecasts_of(self.hospital, self.model)

    def depends_on(self, origin: date) -> tuple[object, ...]:
        if self.protocol.name == "live":
            check_tuning(self.hospital, self.model, origin)
        # A forecast's fingerprint covers all counts up to it, and so all earlier forecasts too.
        return (
            self.forecasts.fingerprint(self.protocol.last_day_seen(origin)),
            self.hospital.census_digest(origin),
            self.protocol.last_error_origin(origin),
            self.settings.scenarios.error_origins,
            self.protocol.sampling(self.model),
        )

    def prepare(self, origins: Sequence[date]) -> None:
        self.forecasts.refresh(forecasts_needed(self.hospital, self.protocol, origins))

    def compute(self, origin: date) -> Columns:
        found = self.estimate(origin)
        spread = found.distribution.spread
        return {
            "ward": np.array(found.wards, dtype=object),
            "point": found.distribution.point.T,
            "mean_error": spread.mean.T,
            "variance": np.array(
                [spread.covariance(j).diagonal() for j in range(len(found.wards))]
            ),
            "error_origins": found.error_origins,
            "note": np.array(found.notes, dtype=object),
        }

    def estimate(self, origin: date) -> Estimate:
        census = self.hospital.census
        reporting = census.reporting(origin)
        errors = self.forecasts.errors(self.protocol.error_origins(origin))
        last = census.index(self.protocol.last_error_origin(origin))
        evidence = Evidence(
            counts=census.counts[: census.index(origin) + 1, reporting],
            point=self.forecasts.points([origin])[0][:, reporting],
            error_origins=np.arange(last + 1 - len(errors), last + 1),
            errors=errors.compress(reporting, axis=-1),
        )
        is_new = too_new(evidence)
        if is_new.all():
            raise InputError(
                f"On {origin}, no ward has both a count in the last 28 days and the "
                f"{days_needed(len(evidence.point))} days of census that a plan needs. "
                "Choose another origin, or join renamed wards with merge under [census]."
            )
        notes = self.forecasts.record(origin)["note"][reporting[census.opened(origin)]].copy()
        notes[is_new] = "too new for errors of its own: naive forecast, spread borrowed from others"
        return Estimate(
            wards=self.hospital.reporting_wards(origin),
            distribution=estimate(evidence, self.protocol.sampling(self.model)),
            error_origins=np.where(is_new, 0, evidence.known.sum(axis=0)),
            notes=notes.tolist(),
        )


class Scenarios(Layer):
    """The scenarios' histogram for each ward and day."""

    name = "scenarios"
    threaded = True

    @cached_property
    def errors(self) -> ErrorCovariance:
        return ErrorCovariance(self.hospital, self.model, self.protocol)

    def depends_on(self, origin: date) -> tuple[object, ...]:
        return self.errors.fingerprint(origin), self.settings.scenarios.count, self._ceiling(origin)

    def prepare(self, origins: Sequence[date]) -> None:
        self.errors.prepare(origins)  # paths are rebuilt from the forecasts
        self.errors.refresh(origins)

    def compute(self, origin: date) -> Columns:
        found = self.errors.estimate(origin)
        histogram = Histogram.of(self.paths(origin, found, self.settings.scenarios.count))
        return {
            "ward": np.array(found.wards, dtype=object),
            "point": np.minimum(found.distribution.point, self._ceiling(origin)).T,
            "occupancy": histogram.values.swapaxes(0, 1),
            "scenarios": histogram.counts.swapaxes(0, 1),
        }

    def paths(self, origin: date, found: Estimate, count: int) -> np.ndarray:
        """[scenario, day, ward]"""
        rng = scenario_stream(self.settings.seed, origin)
        return found.distribution.scenarios(count, rng, self._ceiling(origin))

    def _ceiling(self, origin: date) -> np.ndarray:
        days = self.hospital.days_after(origin)
        return Rules(self.settings).ceiling(days, self.hospital.reporting_wards(origin))


def histogram_of(record: Record) -> Histogram:
    return Histogram(record.by_day("occupancy"), record.by_day("scenarios"))
