"""A backtest: which models and origins it covers, and their scores gathered into tables."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, timedelta
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from wardpipe.arrays import Floats
from wardpipe.census import review
from wardpipe.errors import InputError
from wardpipe.evaluation import tables
from wardpipe.evaluation.metrics import permutation_entropy
from wardpipe.evaluation.protocols import Protocol
from wardpipe.evaluation.tables import Outcome, Scores
from wardpipe.models.protocol import Model
from wardpipe.models.registry import DEFAULT, MODELS, is_local, model_named
from wardpipe.pipeline.distributions import ErrorCovariance, check_tuning
from wardpipe.pipeline.forecasts import models_behind
from wardpipe.pipeline.hospital import Hospital
from wardpipe.pipeline.layer import Layer
from wardpipe.pipeline.scores import ForecastScores, PlanScores, RosterScores
from wardpipe.reports.results import BacktestResult
from wardpipe.store import Record

_FORECAST_SCORES = (*tables.FORECAST_METRICS, "squared_error", "calibration")


def models_asked(hospital: Hospital) -> tuple[str, ...]:
    """Those named, or else every model that keeps the data on the machine."""
    named = hospital.request.models or hospital.settings.backtest.models
    local = (name for name in MODELS if is_local(name) and name != DEFAULT)
    return tuple(dict.fromkeys(named or ("default", *local)))


def models_scored(hospital: Hospital) -> tuple[str, ...]:
    """naive is the yardstick for every difference, so it is always among them."""
    return tuple(dict.fromkeys([*models_asked(hospital), "naive"]))


def models_named(hospital: Hospital) -> set[str]:
    """Every model that the request or the settings lead to."""
    named = (hospital.model, *models_asked(hospital))
    return {behind for model in named for behind in models_behind(hospital, model)}


def check_access(hospital: Hospital, models: Sequence[str]) -> None:
    """Find out at the start, not minutes in, that a remote model may not run."""
    for name in (behind for model in models for behind in models_behind(hospital, model)):
        if isinstance(model := model_named(name), Model) and model.check_access is not None:
            model.check_access(hospital.settings.options(name))


def end_asked(hospital: Hospital) -> date:
    census = hospital.census
    end = hospital.request.end or census.last_day
    if not census.first_day <= end <= census.last_day:
        raise InputError(
            f"The census runs from {census.first_day} to {census.last_day}, so --end cannot be "
            f"{end}. Choose a day in the census."
        )
    return end


class Backtest:
    def __init__(self, hospital: Hospital) -> None:
        self.hospital = hospital
        self.protocol = Protocol(hospital.request.protocol, hospital.settings, end_asked(hospital))
        self.models = models_scored(hospital)
        self.forecast_origins = self._usable(self.protocol.forecast_origins())
        self.plan_origins = self._usable(self.protocol.plan_origins())
        self.origins = sorted({*self.forecast_origins, *self.plan_origins})
        self._wards = hospital.census.until(self.protocol.end).wards

    @staticmethod
    @lru_cache(maxsize=1)
    def of(hospital: Hospital) -> "Backtest":
        """The same for each asset of a run, so that the scores are gathered once."""
        return Backtest(hospital)

    @property
    def tuning_cutoff(self) -> date:
        """The last day that tuning for this backtest may see."""
        return self.protocol.last_day_seen(self.origins[0])

    def check(self) -> None:
        """Raise now what would otherwise stop the run halfway."""
        check_access(self.hospital, self.models)
        if self.protocol.name == "live":
            for model in self.models:
                check_tuning(self.hospital, model, self.origins[0])

    @cached_property
    def result(self) -> BacktestResult:
        hospital, scores = self.hospital, self._scores()
        census = hospital.census.until(self.protocol.end)
        errors = ErrorCovariance(hospital, self.models[0], self.protocol)
        last = errors.estimate(self.origins[-1])
        spread = last.distribution.spread
        return BacktestResult(
            protocol=self.protocol,
            source=hospital.census_path.name,
            is_example=hospital.is_example,
            forecast_origins=self.forecast_origins,
            plan_origins=self.plan_origins,
            scores=scores,
            metrics=tables.metrics_table(scores, hospital.settings),
            by_absence=tables.sensitivity_table(
                scores.by_absence, "absence_rate", tables.ABSENCE_RATES
            ),
            by_count=tables.sensitivity_table(scores.by_count, "scenarios", tables.SCENARIO_COUNTS),
            plans=self._plans(scores),
            covariance=np.mean([spread.covariance(j) for j in range(len(last.wards))], axis=0),
            notes=self._notes(),
            findings=review(census),
        )

    def _usable(self, origins: list[date]) -> list[date]:
        """Those with enough errors behind them. The last one must have."""
        first = self.hospital.first_plan_origin - self.protocol.horizon
        if (lacking := first - self.protocol.last_error_origin(origins[-1])) > timedelta(0):
            days = self.hospital.census.index(self.protocol.end) + 1
            raise InputError(
                f"The census has {days} days up to {self.protocol.end}, and a "
                f"{self.protocol.name} backtest needs at least {days + lacking.days}."
            )
        return [origin for origin in origins if self.protocol.last_error_origin(origin) >= first]

    def _records(self, kind: type[Layer], model: str, origins: list[date]) -> dict[date, Record]:
        layer = kind(self.hospital, model, self.protocol)
        layer.refresh(origins)
        return {origin: layer.record(origin) for origin in origins}

    @cached_property
    def _forecast_records(self) -> dict[str, dict[date, Record]]:
        return {m: self._records(ForecastScores, m, self.forecast_origins) for m in self.models}

    def _scores(self) -> Scores:
        forecasts = {
            model: {name: self._stack(records, name) for name in _FORECAST_SCORES}
            for model, records in self._forecast_records.items()
        }
        outcomes, by_absence, by_count = {}, {}, {}
        for model in self.models:
            records = self._records(PlanScores, model, self.plan_origins)
            outcomes[model], outcomes[f"{model}_point"] = self._outcomes(records, "plan")
            by_absence[model] = self._outcomes(records, "absence")
            by_count[model] = self._outcomes(records, "count")
        records = self._records(RosterScores, "naive", self.plan_origins)
        outcomes |= dict(zip(tables.ROSTERS, self._outcomes(records, "plan"), strict=True))
        series = (c[~np.isnan(c)] for c in self.hospital.census.until(self.protocol.end).counts.T)
        entropy = np.array([permutation_entropy(s) if len(s) > 2 else np.nan for s in series])
        return Scores(self._wards, forecasts, outcomes, by_absence, by_count, entropy)

    def _stack(self, records: dict[date, Record], column: str) -> Floats:
        """[origin, ward, ...]. A ward is scored where it reported at both ends of the horizon."""
        shape = next(iter(records.values()))[column].shape[1:]
        stacked = np.full((len(records), len(self.hospital.census.wards), *shape), np.nan)
        for row, (origin, record) in zip(stacked, records.items(), strict=True):
            row[self.hospital.columns(record.wards)] = record[column]
            row[~self.hospital.census.reporting(origin + self.protocol.horizon)] = np.nan
        return stacked[:, self.hospital.columns(self._wards)]

    def _outcomes(self, records: dict[date, Record], group: str) -> list[Outcome]:
        parts = (self._stack(records, f"{group}_{name}") for name in ("nurses", "shortage", "cost"))
        return [Outcome(*each) for each in zip(*(np.moveaxis(p, 2, 0) for p in parts), strict=True)]

    def _plans(self, scores: Scores) -> pd.DataFrame:
        """model, origin, date, ward, nurses: each model's scored plans."""
        origins = np.array(self.plan_origins, dtype="datetime64[D]")
        lead = self.hospital.settings.forecast.lead_days
        frames = []
        for model in self.models:
            nurses = scores.outcomes[model].nurses.swapaxes(1, 2)
            origin, day, ward = np.nonzero(np.isfinite(nurses))
            columns = {
                "model": model,
                "origin": origins[origin],
                "date": origins[origin] + lead + 1 + day,
                "ward": np.array(self._wards, dtype=object)[ward],
                "nurses": nurses[origin, day, ward].astype(np.int64),
            }
            frames.append(pd.DataFrame(columns))
        return pd.concat(frames, ignore_index=True)

    def _notes(self) -> list[str]:
        notes = []
        scored, wanted = len(self.forecast_origins), len(self.protocol.forecast_origins())
        if scored < wanted:
            notes.append(f"The census is long enough to score {scored} of {wanted} origins.")
        first = self.protocol.error_origins(self.origins[0])
        if (known := sum(o >= self.hospital.first_error_origin for o in first)) < len(first):
            notes.append(f"The first origin has {known} error origins rather than {len(first)}.")
        if self.hospital.settings.staffing.pool is None:
            notes.append("No pool is set, so there is no limit on nurses a day.")
        for model, records in self._forecast_records.items():
            fallbacks = Counter(
                (ward, note)
                for record in records.values()
                for ward, note in zip(record.wards, record["note"], strict=True)
                if note
            )
            notes += [
                f"{model}, {ward}, at {count} of {scored} origins: {note}."
                for (ward, note), count in fallbacks.items()
            ]
        return notes
