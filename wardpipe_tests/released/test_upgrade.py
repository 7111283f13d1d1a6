"""A release, taken from git and run beside the checkout: its plans, its home and its outputs."""

import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path

import dagster as dg
import pandas as pd
import pytest

from wardpipe_tests.hospitals import DAYS, LAST_DAY, counts, day, wardpipe
from wardpipe_tests.real_data import REAL_DATA, needs_real_data

pytestmark = pytest.mark.slow

RELEASE = "58f5ab1"


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    """Runs that release's command."""
    folder = tmp_path_factory.mktemp("release")
    line = ["git", "archive", RELEASE, "wardpipe"]
    archive = subprocess.run(line, cwd=Path(__file__).parents[2], capture_output=True)
    if archive.returncode:
        pytest.skip(f"git does not have {RELEASE} here")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")

    def run(*arguments):
        line = [sys.executable, "-m", "wardpipe", *map(str, arguments)]
        environment = os.environ | {"PYTHONPATH": str(folder)}
        subprocess.run(line, cwd=folder, env=environment, check=True, capture_output=True)

    return run


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@needs_real_data
@pytest.mark.parametrize("model", ["pooled", "armsr"])
def test_the_studys_plan_and_forecast_are_unchanged(released, tmp_path, model):
    study = (REAL_DATA / "study_wards.csv", "--config", REAL_DATA / "study.toml", "--model", model)
    for run, folder in ((released, tmp_path / "old"), (wardpipe, tmp_path / "new")):
        run("plan", *study, "--home", folder / "home", "--out", folder)
    for name in ("plan.csv", "forecast.csv"):
        assert (tmp_path / "new" / name).read_bytes() == (tmp_path / "old" / name).read_bytes()


def test_a_released_home_and_output_folder_carry_on(released, site):
    settings = {"forecast": {"model": "pooled"}, "schedule": {"max_census_age_days": 10_000}}
    released(*site.configure(**settings).arguments("publish"))
    published = files(site.out / "published" / str(LAST_DAY))

    assert (
        "This is a what-if" in site.run("backfill", "--from", LAST_DAY, "--model", "naive").output
    )
    assert "0 computed, 1 reused" in site.run("backfill", "--from", LAST_DAY).output
    assert "Nothing new" in site.run("publish").output
    site.write(counts(DAYS + 1)).run("publish")

    assert files(site.out / "published" / str(LAST_DAY)) == published
    assert len(pd.read_csv(site.out / "published" / str(day(DAYS)) / "plan.csv")) == 3 * 42
    with dg.DagsterInstance.from_config(str(site.home / "dagster")) as instance:
        first = instance.get_runs()[-1]
        assert (first.job_name, first.status.value) == ("nightly", "SUCCESS")
        assert instance.all_logs(first.run_id)
        shown = instance.get_materialized_partitions(dg.AssetKey("published_plan"))
    assert shown == {str(LAST_DAY), str(day(DAYS))}
