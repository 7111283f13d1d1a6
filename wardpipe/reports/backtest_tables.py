"""A backtest's tables as text, with the best value marked, for the terminal and the report."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from wardpipe.evaluation.tables import OVERALL, overall_table
from wardpipe.reports.results import BacktestResult

Loss = Callable[[pd.Series], pd.Series]


@dataclass(frozen=True)
class Metric:
    short: str
    title: str
    digits: int
    loss: Loss | None  # the lowest is the best


def _lowest(values: pd.Series) -> pd.Series:
    return values


def _highest(values: pd.Series) -> pd.Series:
    return -values


METRICS = {
    "rmse": Metric("RMSE", "RMSE of the point forecast, in patients", 3, _lowest),
    "pinball": Metric("Pinball", "Pinball loss of the quantiles", 3, _lowest),
    "crps": Metric("CRPS", "Continuous ranked probability score", 3, _lowest),
    "coverage_80": Metric(
        "In 80%", "Actual counts inside the 80% interval, %", 1, lambda v: (v - 80).abs()
    ),
    "cost_per_day": Metric("Cost", "Cost per day", 0, _lowest),
    "understaffing": Metric("Uncovered", "Patients without cover per day", 2, _lowest),
    "zero_shortage_percent": Metric("No shortage %", "Days with no shortage, %", 1, _highest),
    "vss_percent": Metric("VSS %", "Cost saved against the model's own point plan, %", 1, _highest),
    "gain_vs_armsr_point_percent": Metric(
        "Gain %", "Cost saved against AR-MSR's point plan, %", 1, _highest
    ),
    "evpi": Metric("EVPI", "Cost per day above perfect knowledge", 0, _lowest),
    "permutation_entropy": Metric("Entropy", "Permutation entropy of the census", 3, None),
}

_RANKED = ("cost_per_day", "understaffing", "zero_shortage_percent", "rmse", "pinball")
_SENSITIVITY = ("cost_per_day", "understaffing")


@dataclass(frozen=True)
class Cell:
    text: str
    is_best: bool = False


@dataclass(frozen=True)
class Table:
    title: str
    columns: list[str]
    rows: dict[str, list[Cell]]  # by model


def ranked_table(result: BacktestResult) -> Table:
    overall = overall_table(result.metrics)
    names = [*_RANKED, "coverage_80"]
    columns = {METRICS[name].short: _cells(overall[name], METRICS[name]) for name in names}
    return _table("Overall, cheapest first", overall.index, columns)


def differences_table(result: BacktestResult) -> Table:
    overall = overall_table(result.metrics).drop(index=["naive", "perfect"])
    columns = {
        f"{METRICS[name].short} less naive's": [
            _difference(row, name) for _, row in overall.iterrows()
        ]
        for name in ("cost_per_day", "pinball")
    }
    return _table("Against naive, with 95% intervals", overall.index, columns)


def ward_tables(result: BacktestResult) -> list[Table]:
    """One for each metric, with a column per ward."""
    order = [*overall_table(result.metrics).index, "census"]
    wards = [ward for ward in result.metrics["ward"].unique() if ward != OVERALL] + [OVERALL]
    tables = []
    for name, metric in METRICS.items():
        rows = result.metrics[result.metrics["metric"] == name]
        if len(rows):
            grid = rows.pivot(index="model", columns="ward", values="value")
            grid = grid.reindex(index=[m for m in order if m in grid.index], columns=wards)
            tables.append(_grid(metric.title, grid, metric))
    return tables


def sensitivity_tables(found: pd.DataFrame, setting: str, words: str) -> list[Table]:
    tables = []
    for name in _SENSITIVITY:
        grid = found.pivot(index="model", columns=setting, values=name)
        grid = grid.reindex(found["model"].unique())
        tables.append(_grid(f"{METRICS[name].title}, by {words}", grid, METRICS[name]))
    return tables


def _grid(title: str, grid: pd.DataFrame, metric: Metric) -> Table:
    return _table(title, grid.index, {str(name): _cells(grid[name], metric) for name in grid})


def _table(title: str, models: pd.Index, columns: dict[str, list[Cell]]) -> Table:
    rows = map(list, zip(*columns.values(), strict=True))
    return Table(title, list(columns), dict(zip(models, rows, strict=True)))


def _cells(values: pd.Series, metric: Metric) -> list[Cell]:
    """Values that print alike are marked alike. Perfect knowledge is a yardstick, not a rival."""
    shown = values.round(metric.digits)
    best = pd.Series(False, index=values.index)
    if metric.loss is not None:
        losses = metric.loss(shown).where(values.index != "perfect")
        best = (losses == losses.min()) & (losses.nunique() > 1)
    return [
        Cell("" if np.isnan(value) else f"{value:z,.{metric.digits}f}", bool(is_best))
        for value, is_best in zip(shown, best, strict=True)
    ]


def _difference(row: pd.Series, name: str) -> Cell:
    form = f"+z,.{METRICS[name].digits}f"
    mean, low, high = (row.get(f"{name}_vs_naive{end}", np.nan) for end in ("", "_low", "_high"))
    if np.isnan(mean):
        return Cell("")
    if np.isnan(low):
        return Cell(f"{mean:{form}} (too few origins to judge)")
    verdict = "better" if high < 0 else "worse" if low > 0 else "unclear"
    return Cell(f"{mean:{form}} ({low:{form}} to {high:{form}}) {verdict}")
