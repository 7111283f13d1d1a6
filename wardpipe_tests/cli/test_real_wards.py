"""The commands on the real censuses, against an independent implementation's figures."""

import pandas as pd
import pytest

from wardpipe_tests.hospitals import wardpipe
from wardpipe_tests.real_data import REAL_DATA, needs_real_data

pytestmark = [needs_real_data, pytest.mark.slow]

STUDY = (REAL_DATA / "study_wards.csv", "--config", REAL_DATA / "study.toml")
IRELAND = (REAL_DATA / "ireland_trolleys.csv", "--count-column", "Total")
GERMANY = (
    *(REAL_DATA / "germany_icu.csv", "--date-column", "datum"),
    *("--ward-column", "bundesland_name", "--count-column", "intensivbetten_belegt"),
)
WARDS = [f"Ward {letter}" for letter in "ABCDEFG"]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("real")

    def read(command, *arguments):
        wardpipe(command, *arguments, "--home", folder / "home", "--out", folder)
        if command == "plan":
            return pd.read_csv(folder / "plan.csv")
        return pd.read_csv(folder / "metrics.csv", index_col=["model", "metric", "ward"])[
            "value"
        ].sort_index()

    return read


def test_the_studys_plan(run):
    plan = run("plan", *STUDY)
    assert (len(plan), plan["date"].min(), plan["date"].max()) == (294, "2024-06-11", "2024-07-22")
    assert plan.groupby("date")["nurses"].sum().max() <= 23


def test_the_studys_figures(run):
    found = run("backtest", *STUDY, "--protocol", "study", "--models", "naive,armsr")
    rmse = [3.437, 3.658, 3.675, 3.900, 3.060, 3.338, 2.393, 3.352]
    assert found["naive", "rmse"][[*WARDS, "overall"]].round(3).tolist() == rmse
    entropy = [0.755, 0.712, 0.697, 0.656, 0.602, 0.606, 0.567]
    assert found["census", "permutation_entropy"][WARDS].round(3).tolist() == entropy
    overall = found.xs("overall", level="ward")
    assert overall["naive", "pinball"] == pytest.approx(1.077, rel=0.015)
    assert overall["naive", "cost_per_day"] == pytest.approx(4980, rel=0.015)
    assert overall["naive_point", "cost_per_day"] == pytest.approx(5515, rel=0.002)
    assert overall["perfect", "cost_per_day"] == pytest.approx(3556, rel=0.002)
    assert overall["armsr", "rmse"] <= 2.92


def test_the_default_over_three_years(run):
    ends = ("2022-05-10", "2023-05-05", "2024-04-29")
    years = [run("backtest", *STUDY, "--models", "default", "--end", end) for end in ends]
    mean = sum(year["default"].xs("overall", level="ward") for year in years) / 3
    assert mean["rmse"] <= 2.70
    assert mean["pinball"] <= 0.845
    assert mean["cost_per_day"] <= 4200
    assert 77 <= mean["coverage_80"] <= 87


def test_the_irish_hospitals_are_planned_without_their_totals(run):
    wards = set(run("plan", *IRELAND)["ward"])
    assert len(wards) == 29
    assert not [ward for ward in wards if "total" in ward.lower()]


def test_the_german_states_are_planned(run):
    assert run("plan", *GERMANY)["ward"].nunique() == 16
