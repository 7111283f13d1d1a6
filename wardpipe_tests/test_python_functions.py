"""`wardpipe.plan`, `forecast`, `covariance` and `backtest`."""

import subprocess
import sys
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

import wardpipe
from wardpipe_tests.hospitals import SMALL, counts, day


def same(frame, file):
    pd.testing.assert_frame_equal(frame, pd.read_csv(file), check_dtype=False, atol=1e-6)


def test_the_functions_give_the_tables_of_the_commands(site):
    site.run("plan", "--origin", day(390))
    long = counts().stack().rename_axis(["date", "ward"]).reset_index(name="occupancy")
    for census, settings in [(counts(), SMALL), (long, site.config), (str(site.census), SMALL)]:
        result = wardpipe.plan(census, settings, origin=str(day(390)))
        same(result.plan, site.out / "plan.csv")
        same(result.forecast, site.out / "forecast.csv")
    origin = datetime.combine(day(390), datetime.min.time())
    same(wardpipe.forecast(counts(), SMALL, origin=origin), site.out / "forecast.csv")

    site.run("backtest", "--models", "linear", "--end", day(395))
    scored = wardpipe.backtest(counts(), SMALL, models=["linear"], end=pd.Timestamp(day(395)))
    same(scored.metrics, site.out / "metrics.csv")
    same(scored.plans, site.out / "plans.csv")


def test_the_covariance_is_that_of_the_errors():
    elm = counts()["Elm"].to_numpy(float)
    errors = [elm[origin + 1 : origin + 85] - elm[origin] for origin in range(276, 316)]
    settings = SMALL | {"scenarios": {"error_origins": 40, "sampling": "study"}}
    matrix = wardpipe.covariance(counts(), settings, ward="elm", model="naive")
    assert matrix.to_numpy() == pytest.approx(np.cov(np.array(errors).T))
    with pytest.raises(wardpipe.InputError, match="No ward Elms is planned"):
        wardpipe.covariance(counts(), settings, ward="Elms", model="naive")


def test_they_import_no_dagster_and_leave_nothing_on_disk(site, tmp_path):
    code = (
        "import sys, wardpipe; census, settings = sys.argv[1:];"
        "wardpipe.plan(census, settings); wardpipe.backtest(census, settings, models='naive');"
        "print([name for name in sys.modules if name.startswith('dagster')])"
    )
    before = set(tmp_path.rglob("*"))
    line = [sys.executable, "-c", code, site.census, site.config]
    assert subprocess.check_output(line, cwd=tmp_path, text=True) == "[]\n"
    assert set(tmp_path.rglob("*")) == before


def test_a_home_keeps_results_that_the_command_reuses(site):
    wardpipe.plan(counts(), site.config, home=site.home)
    assert "1 reused" in site.run("backfill", "--from", day(399)).output


@pytest.mark.parametrize(
    ("change", "origin"),
    [({"staffing": {"pol": 3}}, 399), ({"staffing": {"min_nurses": 9}}, 399), ({}, 400), ({}, 9)],
)
def test_bad_input_raises_the_commands_message(site, change, origin):
    printed = site.configure(**change).run("plan", "--origin", day(origin), code=2).output
    with pytest.raises(wardpipe.InputError) as raised:
        wardpipe.plan(site.census, site.config, origin=day(origin))
    assert printed.endswith(f"Error: {raised.value}\n")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"census": [1, 2]}, "must be a data frame or a path, not list"),
        ({"census": None}, "No census was named"),
        ({"settings": 3}, "must be a path, a dict or Settings"),
        ({"origin": "last week"}, "last week is not a date"),
        ({"origin": pd.NaT}, "NaT is not a date"),
    ],
)
def test_an_argument_of_the_wrong_kind_is_named(arguments, message):
    with pytest.raises(wardpipe.InputError, match=message):
        wardpipe.plan(**{"census": counts()} | arguments)
