"""The files that a plan and a backtest consist of.

Each writer is imported when it is used, so that a run loads only what it writes with.
"""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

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


def write_metrics(result: BacktestResult, folder: Path) -> None:
    write_csv(result.metrics, folder / "metrics.csv")
    write_csv(result.plans, folder / "plans.csv")
    write_csv(result.by_absence, folder / "sensitivity_absence.csv")
    write_csv(result.by_count, folder / "sensitivity_scenarios.csv")
    if result.by_moves is not None:
        write_csv(result.by_moves, folder / "sensitivity_moves.csv")
    if result.by_shift is not None and result.plans_by_shift is not None:
        write_csv(result.by_shift, folder / "metrics_by_shift.csv")
        write_csv(result.plans_by_shift, folder / "plans_by_shift.csv")


def write_backtest_report(result: BacktestResult, folder: Path) -> None:
    from wardpipe.reports.backtest_report import backtest_html

    (folder / REPORT).write_bytes(backtest_html(result).encode())
