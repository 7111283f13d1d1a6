import os
import time

import dagster as dg
import pytest

from wardpipe_tests.hospitals import DAYS, LAST_DAY, counts, day


@pytest.fixture
def instance(tmp_path):
    """Ticks need one that is stored."""
    with dg.instance_for_test(temp_dir=str(tmp_path)) as opened:
        yield opened


def night(served, instance):
    definitions = served()
    context = dg.build_schedule_context(instance, repository_def=definitions.get_repository_def())
    return definitions.resolve_schedule_def("every_night").evaluate_tick(context)


def launch(served, instance, tick):
    (request,) = tick.run_requests
    job = served().resolve_job_def("nightly")
    return job.execute_in_process(instance=instance, tags=request.tags, raise_on_error=False)


def published(site):
    return sorted(path.name for path in (site.out / "published").iterdir())


def test_the_schedule_takes_its_time_from_the_settings(served, site):
    site.configure(schedule={"time": "03:15", "timezone": "Europe/London", "start": "schedule"})
    schedule = served().resolve_schedule_def("every_night")
    assert (schedule.cron_schedule, schedule.execution_timezone) == ("15 3 * * *", "Europe/London")
    assert schedule.default_status.value == "RUNNING"
    assert served().resolve_sensor_def("census_changed").default_status.value == "STOPPED"


def test_nights_publish_skip_and_catch_up_in_one_run(served, instance, site):
    assert launch(served, instance, night(served, instance)).success
    assert "Nothing new" in night(served, instance).skip_message
    key = dg.AssetCheckKey(dg.AssetKey("census"), "fresh")
    stale = instance.event_log_storage.get_asset_check_execution_history(key, limit=5)
    assert [record.status.value for record in stale[:2]] == ["FAILED"] * 2  # the tick's, the run's

    site.write(counts(DAYS + 2))
    assert launch(served, instance, night(served, instance)).success
    assert published(site) == [str(day(index)) for index in range(DAYS - 1, DAYS + 2)]


def test_a_bad_census_blocks_the_run_and_leaves_the_last_plan(served, instance, site):
    launch(served, instance, night(served, instance))
    table = counts(DAYS + 1)
    table.iloc[-1, 0] = -3
    site.write(table)
    result = launch(served, instance, night(served, instance))
    assert not result.success
    (check,) = result.get_asset_check_evaluations()
    assert (check.check_name, check.passed) == ("readable", False)
    assert f"row {DAYS + 2}" in check.description
    assert not result.get_asset_materialization_events()
    assert published(site) == [str(LAST_DAY)]


def test_the_schedule_leaves_a_file_that_is_being_written(served, instance, site):
    site.configure(schedule={"settle_seconds": 600})
    assert "being written" in night(served, instance).skip_message
    for path in (site.census, site.config):
        os.utime(path, (0, 0))
    assert night(served, instance).run_requests


def test_the_sensor_waits_until_the_file_has_settled(served, instance, site, monkeypatch):
    site.configure(schedule={"settle_seconds": 60})
    definitions, cursor, start = served(), None, time.time()

    def tick(seconds):
        nonlocal cursor
        monkeypatch.setattr("wardpipe.orchestration.automation.time", lambda: start + seconds)
        context = dg.build_sensor_context(instance, cursor, definitions=definitions)
        result = definitions.resolve_sensor_def("census_changed").evaluate_tick(context)
        cursor = result.cursor
        return (
            result.skip_message or result.run_requests[0].tags["dagster/asset_partition_range_end"]
        )

    assert "being written" in tick(0)
    site.write(counts(DAYS + 1))
    assert "being written" in tick(50)
    assert "being written" in tick(100)
    assert tick(111) == str(day(DAYS))
    assert "have not changed" in tick(140)
