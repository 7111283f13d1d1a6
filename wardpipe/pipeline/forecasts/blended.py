"""Forecasts from a blend of other models' stored forecasts."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

import numpy as np

from wardpipe.arrays import Floats
from wardpipe.evaluation.protocols import days_between
from wardpipe.models.protocol import Blend
from wardpipe.models.rolling import group_by_fit
from wardpipe.pipeline.forecasts.stored import Forecasts
from wardpipe.pipeline.hospital import Hospital
from wardpipe.store import Record
from wardpipe.store.fingerprints import as_bits, digest
from wardpipe.store.shelf import Columns


class BlendedForecasts(Forecasts):
    """Weights are set at each refit, from the members' errors that were known on that day."""

    def __init__(
        self, hospital: Hospital, name: str, blend: Blend[Any], members: Sequence[Forecasts]
    ) -> None:
        super().__init__(hospital, name)
        self._blend, self._options = blend, self.settings.options(name)
        self._members = members

    def inputs(self, origin: date) -> np.ndarray:
        bits = digest(
            self._settings_digest(self._blend.revision, self._options),
            self.settings.scenarios.error_origins,
            [member.fingerprint(origin) for member in self._members],
        )
        return np.full(len(self._names), as_bits(bits), dtype=np.uint64)

    def _compute(
        self, origins: Sequence[date], outdated: dict[date, Record]
    ) -> Iterator[dict[date, Columns]]:
        groups = group_by_fit(origins, self.settings.forecast.refit_days)
        earliest = self.hospital.live.error_origins(min(groups))[0]
        earliest = max(earliest, self.hospital.first_error_origin)
        for member in self._members:
            member.refresh(days_between(min(earliest, origins[0]), origins[-1]))
        title = f"forecast: {self.model}"
        for day, group in self.hospital.progress.track(groups.items(), len(groups), title):
            weights = self._weights(day)
            points = sum(m.points(group) * w for m, w in zip(self._members, weights, strict=True))
            yield {
                origin: self._columns(origin, point, weights)
                for origin, point in zip(group, np.asarray(points), strict=True)
            }

    def _weights(self, fit_day: date) -> Floats:
        """[member, day, ward]. Equal for a ward that opened after the refit."""
        shape = (len(self._members), self.hospital.history.horizon, len(self._names))
        weights = np.full(shape, 1 / len(self._members))
        if fit_day >= self.hospital.census.first_day:
            opened = self.hospital.census.opened(fit_day)
            origins = self.hospital.live.error_origins(fit_day)
            errors = np.stack([member.errors(origins)[..., opened] for member in self._members])
            weights[..., opened] = self._blend.weigh(errors, self._options)
        return weights

    def _columns(self, origin: date, point: Floats, weights: Floats) -> Columns:
        columns: Columns = {**self._blank(), "point": point.T}
        opened = np.flatnonzero(self.hospital.census.opened(origin))
        for member, shares in zip(self._members, weights.mean(axis=1), strict=True):
            columns["provisional"] |= member.model in self.hospital.provisional
            for ward, note in zip(opened, member.record(origin)["note"], strict=True):
                columns["fit"][ward] += f"{member.model} {shares[ward]:.2f} "
                if note and not columns["note"][ward]:
                    columns["note"][ward] = f"its member {member.model} {note}"
        return columns
