"""Once a home has published, other settings leave its record alone."""

import dagster as dg
import pandas as pd

from wardpipe.orchestration.origins import range_tags
from wardpipe_tests.hospitals import LAST_DAY


def record(home):
    """What the UI shows of each asset, and the stored results behind it."""
    with dg.DagsterInstance.from_config(str(home / "dagster")) as instance:
        entries = [each.asset_entry for each in instance.get_asset_records()]
        shown = {e.asset_key: (e.last_run_id, e.last_materialization) for e in entries}
    files = (path for path in (home / "store").rglob("*.parquet") if "what_if" not in path.parts)
    return shown, {path: path.read_bytes() for path in files}


def test_a_what_if_command_leaves_the_nightly_record(site, fresh):
    nightly = {"schedule": {"max_census_age_days": 10_000}}
    site.configure(**nightly).run("publish")
    before = record(site.home)
    other = {"staffing": {"pool": 6}, "scenarios": {"count": 50}, "calendar": {"holidays": "IE"}}
    assert "This is a what-if" in site.configure(**other).run("plan").output
    assert "what-if" not in fresh.configure(**other).run("plan").output
    assert site.outputs() == fresh.outputs()
    site.configure(staffing={"pool": 2, "min_nurses": 3}).run("plan", code=2)
    assert record(site.home) == before
    with dg.DagsterInstance.from_config(str(site.home / "dagster")) as instance:
        runs = instance.get_runs(dg.RunsFilter(tags={"wardpipe/what_if": "true"}))
    assert [run.status.value for run in runs] == ["FAILURE", "SUCCESS"]
    assert "what-if" not in site.configure(**nightly).run("plan").output


def test_a_what_if_from_the_launchpad_writes_its_report_and_no_partition(served, instance, site):
    site.new_run().mark_as_nightly()
    config = {"resources": {"hospital": {"config": {"model": "naive"}}}}
    job = served().resolve_job_def("plan")
    result = job.execute_in_process(config, instance=instance, tags=range_tags(LAST_DAY, LAST_DAY))
    assert result.success
    assert not result.get_asset_materialization_events()
    forecast = pd.read_csv(site.out / "origins" / str(LAST_DAY) / "forecast.csv")
    assert (forecast.groupby("ward")["point"].nunique() == 1).all()
