"""Backtests on the real censuses. Their homes are kept, so a rerun computes only what changed."""

import os
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import pandas as pd

from benchmarks.measuring import REAL
from wardpipe.backtesting.report_stage import MetricTables
from wardpipe.evaluation.protocols import ProtocolName
from wardpipe.pipeline.workers import use_one_thread
from wardpipe.run.request import Request
from wardpipe.run.wiring import Run
from wardpipe.settings import parse_settings

HOMES = Path(os.environ.get("WARDPIPE_BENCH_HOME", Path(__file__).parents[1] / ".wardpipe/bench"))
SKIPPED = "Skipped: set WARDPIPE_REAL_DATA to the folder of the real censuses."


@dataclass(frozen=True)
class Case:
    """One backtest of one census. Each variant has a home of its own, so none undoes another."""

    census: str
    config: Path | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    end: date | None = None
    protocol: ProtocolName = "live"
    seed: int = 0
    design: Mapping[str, int] = field(default_factory=dict)  # the keys of [backtest]
    variant: str = ""  # names the home of a case with `options`
    options: Mapping[str, Mapping[str, object]] = field(default_factory=dict)  # of [models]

    def run(self, models: Sequence[str] = (), sampling: str = "auto") -> Run:
        use_one_thread()
        tables = tomllib.loads(self.config.read_text()) if self.config else {}
        tables.setdefault("scenarios", {})["sampling"] = sampling
        tables |= {"seed": self.seed, "census": dict(self.columns), "backtest": dict(self.design)}
        tables.setdefault("models", {}).update(self.options)
        config, seed = self.config and self.config.stem, self.seed and f"seed{self.seed}"
        parts = Path(self.census).stem, config, self.protocol, sampling, seed, self.variant
        request = Request(
            REAL / self.census,
            self.config,
            home=HOMES / "-".join(filter(None, parts)),
            models=tuple(models),
            end=self.end,
            protocol=self.protocol,
            settings=parse_settings(tables),
        )
        return Run(request)

    def metrics(self, models: Sequence[str], sampling: str = "auto") -> pd.DataFrame:
        """Return the table of metrics.csv."""
        return self.run(models, sampling).stage(MetricTables).result().metrics

    def scores(self, models: Sequence[str], sampling: str = "auto") -> pd.DataFrame:
        return overall(self.metrics(models, sampling))


def overall(metrics: pd.DataFrame) -> pd.DataFrame:
    """Return the metrics of all wards together, with a row for each model."""
    return metrics.query("ward == 'overall'").pivot(index="model", columns="metric", values="value")


def with_extra_cost(table: pd.DataFrame, scores: pd.DataFrame) -> pd.DataFrame:
    """Add a column for how much more each row costs than the default in `scores`, in percent."""
    default = scores.loc["default", "cost_per_day"]
    return table.assign(extra_cost_percent=100 * (table["cost_per_day"] / default - 1))


def study_years(config: str) -> dict[str, Case]:
    """The three years before the one that the study scored."""
    ends = date(2022, 5, 10), date(2023, 5, 5), date(2024, 4, 29)
    return {f"to {end}": Case("study_wards.csv", REAL / config, end=end) for end in ends}


def final_year(config: str, protocol: ProtocolName = "live") -> Case:
    """The year that the study scored. It is for reporting: choose nothing by it."""
    return Case("study_wards_full.csv", REAL / config, protocol=protocol)


ELSEWHERE = {
    "Ireland": Case("ireland_trolleys.csv", columns={"count_column": "Total"}),
    "Germany": Case(
        "germany_icu.csv",
        columns={
            "date_column": "datum",
            "ward_column": "bundesland_name",
            "count_column": "intensivbetten_belegt",
        },
    ),
    "Belgium": Case(
        "belgium_hospitals.csv",
        columns={"date_column": "DATE", "ward_column": "PROVINCE", "count_column": "TOTAL_IN_ICU"},
    ),
}
