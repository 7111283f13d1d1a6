"""The tables of a plan's CSV files, from its whole result."""

import pandas as pd

from wardpipe.reports.frames import forecast_frame, plan_frame
from wardpipe.reports.results import PlanResult


def plan_table(result: PlanResult) -> pd.DataFrame:
    return plan_frame(result.problem, result.plan)


def forecast_table(result: PlanResult) -> pd.DataFrame:
    return forecast_frame(result.horizon, result.wards, result.point, result.occupancy)
