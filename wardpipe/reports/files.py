"""The files that a plan and a backtest consist of."""

from pathlib import Path

from wardpipe.reports import tables
from wardpipe.reports.backtest_report import backtest_html
from wardpipe.reports.plan_report import plan_html
from wardpipe.reports.results import BacktestResult, PlanResult
from wardpipe.reports.workbook import plan_workbook

REPORT = "report.html"


def write_plan(result: PlanResult, folder: Path) -> None:
    tables.write_csv(tables.plan_table(result), folder / "plan.csv")
    tables.write_csv(tables.forecast_table(result), folder / "forecast.csv")
    tables.write_scenarios(result, folder / "scenarios.parquet")
    tables.write_covariance(result, folder / "covariance.parquet")
    (folder / REPORT).write_bytes(plan_html(result).encode())
    (folder / "plan.xlsx").write_bytes(plan_workbook(result))


def write_metrics(result: BacktestResult, folder: Path) -> None:
    tables.write_csv(result.metrics, folder / "metrics.csv")
    tables.write_csv(result.plans, folder / "plans.csv")
    tables.write_csv(result.by_absence, folder / "sensitivity_absence.csv")
    tables.write_csv(result.by_count, folder / "sensitivity_scenarios.csv")


def write_backtest_report(result: BacktestResult, folder: Path) -> None:
    (folder / REPORT).write_bytes(backtest_html(result).encode())
