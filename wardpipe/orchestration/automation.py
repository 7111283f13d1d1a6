"""The nightly schedule, and the sensor that follows the census file."""

import json
from dataclasses import asdict
from time import time
from typing import Any

import dagster as dg

from wardpipe.errors import InputError
from wardpipe.orchestration.checks import report_freshness
from wardpipe.orchestration.origins import range_tags
from wardpipe.orchestration.resource import served_request
from wardpipe.pipeline.hospital import Hospital
from wardpipe.pipeline.monitoring import today
from wardpipe.pipeline.publishing import Publisher
from wardpipe.pipeline.watching import Watch, is_being_written, signature
from wardpipe.settings.nightly import ScheduleSettings

Tick = dg.RunRequest | dg.SkipReason

_STILL_WRITING = "The census changed just now, and may still be being written."


def nightly_schedule(job: Any, settings: ScheduleSettings) -> dg.ScheduleDefinition:
    is_on = settings.start in ("schedule", "both")

    @dg.schedule(
        job=job,
        cron_schedule=f"{settings.time.minute} {settings.time.hour} * * *",
        execution_timezone=settings.timezone,
        default_status=dg.DefaultScheduleStatus("RUNNING" if is_on else "STOPPED"),
    )
    def every_night(context: dg.ScheduleEvaluationContext) -> Tick:
        """Publishes the newest census day's plan, and those of any missed nights."""
        hospital = Hospital(served_request())
        if is_being_written(hospital, time()):
            return dg.SkipReason(f"{_STILL_WRITING} The next tick catches up.")
        return _catch_up(context.instance, hospital)

    return every_night


def census_sensor(job: Any, settings: ScheduleSettings) -> dg.SensorDefinition:
    is_on = settings.start in ("sensor", "both")

    @dg.sensor(
        job=job,
        minimum_interval_seconds=min(max(settings.settle_seconds, 5), 30),
        default_status=dg.DefaultSensorStatus("RUNNING" if is_on else "STOPPED"),
    )
    def census_changed(context: dg.SensorEvaluationContext) -> Tick:
        """Does the same once the census, the settings or the leave file has changed and settled."""
        hospital, now = Hospital(served_request()), time()
        watch = Watch(**json.loads(context.cursor or "{}")).seeing(signature(hospital), now)
        tick: Tick = dg.SkipReason("Nothing new: the files have not changed.")
        if now - watch.since < hospital.settings.schedule.settle_seconds:
            tick = dg.SkipReason(_STILL_WRITING)
        # Unchanged files get one look a day, which notices a stale census and retries a failure.
        elif watch.handled_on != str(day := today(hospital)):
            tick, watch = _catch_up(context.instance, hospital), watch.handled(day)
        context.update_cursor(json.dumps(asdict(watch)))
        return tick

    return census_changed


def _catch_up(instance: dg.DagsterInstance, hospital: Hospital) -> Tick:
    try:
        due = Publisher(hospital).due()
    except InputError:
        # The run meets the same error, where it shows as a failed check or step.
        return dg.RunRequest(tags=range_tags(today(hospital), today(hospital)))
    if not due.origins:
        report_freshness(instance, hospital)
        return dg.SkipReason(due.reason)
    return dg.RunRequest(tags=range_tags(due.origins[0], due.origins[-1]))
