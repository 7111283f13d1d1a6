"""The files that a plan and a backtest consist of.

Each writer is imported when it is used, so that a run loads only what it writes with.
"""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd

from wardpipe.reports.csv_files import write_csv
from wardpipe.reports.frames import forecast_frame, plan_frame, shifts_frame
from wardpipe.reports.results import BacktestResult, PlanResult

REPORT = "report.html"
SHIFTS = "shifts.csv"
WARD_PAGES = "wards"


def write_plan(result: PlanResult, folder: Path) -> None:
    from wardpipe.reports.parquet_files import covariances, write_covariances, write_scenarios
    from wardpipe.reports.plan_report import plan_pages
    from wardpipe.reports.workbook import plan_workbook

    # The Parquet files are most of the bytes, and Arrow writes them without holding Python's lock.
    with ThreadPoolExecutor(1) as beside:
        scenarios = beside.submit(write_scenarios, result, folder / "scenarios.parquet")
        matrices = beside.submit(
            write_covariances, result.wards, covariances(result), folder / "covariance.parquet"
        )
        write_csv(plan_frame(result.problem, result.plan), folder / "plan.csv")
        if result.settings.has_shifts_or_grades:
            write_csv(shifts_frame(result.problem, result.plan), folder / SHIFTS)
        forecast = forecast_frame(result.horizon, result.wards, result.point, result.occupancy)
        write_csv(forecast, folder / "forecast.csv")
        for name, page in plan_pages(result, REPORT, WARD_PAGES):
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_bytes(page.encode())
        (folder / "plan.xlsx").write_bytes(plan_workbook(result))
        scenarios.result()
        matrices.result()


def metric_files(result: BacktestResult) -> dict[str, pd.DataFrame | None]:
    """Every table that a backtest can have, with None for those that this one has not."""
    return {
        "metrics.csv": result.metrics,
        "plans.csv": result.plans,
        "sensitivity_absence.csv": result.by_absence,
        "sensitivity_scenarios.csv": result.by_count,
        "sensitivity_moves.csv": result.by_moves,
        "metrics_by_shift.csv": result.by_shift,
        "plans_by_shift.csv": result.plans_by_shift,
    }


def write_metrics(result: BacktestResult, folder: Path) -> None:
    for name, table in metric_files(result).items():
        if table is not None:
            write_csv(table, folder / name)


def write_backtest_report(result: BacktestResult, folder: Path) -> None:
    from wardpipe.reports.backtest_report import backtest_html

    (folder / REPORT).write_bytes(backtest_html(result).encode())
