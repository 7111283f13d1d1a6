"""The files that a plan and a backtest consist of."""

from pathlib import Path

from wardpipe.reports.backtest_report import backtest_html
from wardpipe.reports.csv_files import write_csv
from wardpipe.reports.frames import forecast_frame, plan_frame
from wardpipe.reports.parquet_files import write_covariance, write_scenarios
from wardpipe.reports.plan_report import plan_html
from wardpipe.reports.results import BacktestResult, PlanResult
from wardpipe.reports.workbook import plan_workbook

REPORT = "report.html"


def write_plan(result: PlanResult, folder: Path) -> None:
    forecast = forecast_frame(result.horizon, result.wards, result.point, result.occupancy)
    write_csv(plan_frame(result.problem, result.plan), folder / "plan.csv")
    write_csv(forecast, folder / "forecast.csv")
    write_scenarios(result, folder / "scenarios.parquet")
    write_covariance(result, folder / "covariance.parquet")
    (folder / REPORT).write_bytes(plan_html(result).encode())
    (folder / "plan.xlsx").write_bytes(plan_workbook(result))


def write_metrics(result: BacktestResult, folder: Path) -> None:
    write_csv(result.metrics, folder / "metrics.csv")
    write_csv(result.plans, folder / "plans.csv")
    write_csv(result.by_absence, folder / "sensitivity_absence.csv")
    write_csv(result.by_count, folder / "sensitivity_scenarios.csv")


def write_backtest_report(result: BacktestResult, folder: Path) -> None:
    (folder / REPORT).write_bytes(backtest_html(result).encode())
