"""The nightly schedule, and the sensor that follows the census file."""

import json
from dataclasses import asdict, replace
from time import time
from typing import Any

import dagster as dg

from wardpipe.errors import InputError
from wardpipe.nightly.arrivals import Watch, is_being_written, signature
from wardpipe.nightly.freshness import today
from wardpipe.nightly.publisher import Publisher
from wardpipe.orchestration.checks import report_freshness
from wardpipe.orchestration.origins import range_tags
from wardpipe.orchestration.resource import served_request
from wardpipe.run.wiring import Run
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
        run = Run(replace(served_request(), is_nightly=True))
        if is_being_written(run.input_paths(), time(), run.settings.schedule.settle_seconds):
            return dg.SkipReason(f"{_STILL_WRITING} The next tick catches up.")
        return _catch_up(context.instance, run)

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
        run, now = Run(replace(served_request(), is_nightly=True)), time()
        watch = Watch(**json.loads(context.cursor or "{}")).seeing(
            signature(run.input_paths()), now
        )
        tick: Tick = dg.SkipReason("Nothing new: the files have not changed.")
        if now - watch.since < run.settings.schedule.settle_seconds:
            tick = dg.SkipReason(_STILL_WRITING)
        # Unchanged files get one look a day, which notices a stale census and retries a failure.
        elif watch.handled_on != str(day := today(run.settings.schedule)):
            tick, watch = _catch_up(context.instance, run), watch.handled(day)
        context.update_cursor(json.dumps(asdict(watch)))
        return tick

    return census_changed


def _catch_up(instance: dg.DagsterInstance, run: Run) -> Tick:
    try:
        due = run.stage(Publisher).due()
    except InputError:
        # The run meets the same error, where it shows as a failed check or step.
        return dg.RunRequest(
            tags=range_tags(today(run.settings.schedule), today(run.settings.schedule))
        )
    if not due.origins:
        report_freshness(instance, run)
        return dg.SkipReason(due.reason)
    return dg.RunRequest(tags=range_tags(due.origins[0], due.origins[-1]))
