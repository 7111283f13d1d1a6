"""One model's stored forecasts, by origin. Unlike later layers, they are computed in batches."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np

from wardpipe.arrays import Floats
from wardpipe.models.protocol import Options
from wardpipe.pipeline.hospital import Hospital
from wardpipe.pipeline.layer import Refreshed
from wardpipe.store import Record
from wardpipe.store.fingerprints import as_bits, digest, library_versions
from wardpipe.store.shelf import Columns
from wardpipe.uncertainty.evidence import forecast_errors

FORECAST = "forecast"


class Forecasts(ABC):
    """A record has ward, point [ward, day], note, fit and inputs: each ward's own fingerprint."""

    def __init__(self, hospital: Hospital, model: str) -> None:
        self.hospital, self.model, self.settings = hospital, model, hospital.settings
        self._names = np.array(hospital.census.wards, dtype=object)
        self._shelf = hospital.store.shelf(FORECAST, model, monthly=True)
        self._current = hospital.forecasts[model]

    @abstractmethod
    def inputs(self, origin: date) -> np.ndarray:
        """[ward]: 64 bits that stand for all that each ward's forecast depends on."""

    @abstractmethod
    def _compute(
        self, origins: Sequence[date], outdated: dict[date, Record]
    ) -> Iterator[dict[date, Columns]]:
        """Each fit's origins in turn, with columns for every ward of the census."""

    def fingerprint(self, origin: date) -> str:
        opened = self.hospital.census.opened(origin)
        return digest(origin, self._names[opened].tolist(), self.inputs(origin)[opened])

    def refresh(self, origins: Sequence[date]) -> Refreshed:
        """Each fit is stored as it finishes, so an interrupted run loses little."""
        unknown = [origin for origin in origins if origin not in self._current]
        stored = self._shelf.read(unknown)
        for origin in unknown:
            if origin in stored and stored[origin].fingerprint == self.fingerprint(origin):
                self._current[origin] = stored.pop(origin)
        missing = sorted(origin for origin in unknown if origin not in self._current)
        for finished in self._compute(missing, stored) if missing else ():
            records = {origin: self._record(origin, found) for origin, found in finished.items()}
            self._shelf.write(records)
            self._current |= records
            self.hospital.computed[FORECAST, self.model] += records
        return Refreshed(len(missing), len(origins) - len(missing))

    def record(self, origin: date) -> Record:
        self.refresh([origin])
        return self._current[origin]

    def points(self, origins: Sequence[date]) -> Floats:
        """[origin, day, ward] for every ward of the census, NaN before it opened."""
        self.refresh(origins)
        census = self.hospital.census
        points = np.full((len(origins), self.hospital.history.horizon, len(census.wards)), np.nan)
        for row, origin in zip(points, origins, strict=True):
            row[:, census.opened(origin)] = self._current[origin].by_day("point")
        return points

    def errors(self, origins: Sequence[date]) -> Floats:
        """[origin, day, ward], NaN for origins before a ward had settled."""
        census = self.hospital.census
        usable = [origin for origin in origins if origin >= self.hospital.first_error_origin]
        indices = np.array([census.index(origin) for origin in usable], dtype=np.int64)
        return forecast_errors(self.points(usable), indices, census.counts)

    def _blank(self) -> Columns:
        wards = len(self._names)
        return {
            "point": np.full((wards, self.hospital.history.horizon), np.nan),
            "note": np.full(wards, "", dtype=object),
            "fit": np.full(wards, "", dtype=object),
            "provisional": np.zeros(wards, dtype=np.bool_),
        }

    def _record(self, origin: date, found: Columns) -> Record:
        opened = self.hospital.census.opened(origin)
        provisional = found.pop("provisional")
        inputs = np.where(provisional, np.uint64(0), self.inputs(origin))
        columns = {"ward": self._names, **found, "inputs": inputs}
        if provisional.any():
            self.hospital.provisional.add(self.model)
        fingerprint = "" if provisional.any() else self.fingerprint(origin)
        return Record(fingerprint, {name: values[opened] for name, values in columns.items()})

    def _settings_digest(self, revision: int, options: Options) -> int:
        forecast = self.settings.forecast
        shared = (self.settings.seed, forecast.horizon_days, forecast.refit_days)
        return as_bits(digest(self.model, revision, options, shared, library_versions()))
