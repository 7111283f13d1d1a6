"""What the UI and the daemon load. workspace.yaml points here."""

from contextlib import suppress
from datetime import timedelta

import dagster as dg

from wardpipe.errors import InputError
from wardpipe.nightly.freshness import today
from wardpipe.orchestration.automation import census_sensor, dead_run_sensor, nightly_schedule
from wardpipe.orchestration.graph import assets_of, job_named
from wardpipe.orchestration.instance import home_tag
from wardpipe.orchestration.jobs import JOBS, all_nodes
from wardpipe.orchestration.night_job import night_job, served_night
from wardpipe.orchestration.origins import daily_origins
from wardpipe.orchestration.resource import HospitalResource, served_request
from wardpipe.orchestration.switches import served_schedule
from wardpipe.pipeline.selection import Selection
from wardpipe.run.wiring import Run
from wardpipe.settings import Settings

# While the census cannot be read, the partitions must still take in whatever it holds once mended.
_FALLBACK_SPAN = timedelta(days=3653)


@dg.definitions
def definitions() -> dg.Definitions:
    """They load whatever the files hold, because it is the night's run that reports a fault."""
    request = served_request()
    run, schedule = Run(request), served_schedule(request)
    newest = today(schedule)
    first = newest - _FALLBACK_SPAN
    try:
        selection = run.selection
    except InputError:
        selection = Selection(Settings(), None, None)
    with suppress(Exception):
        first, newest = run.scope.first_plan_origin, run.scope.last_day
    resources = {"hospital": HospitalResource()}
    night = night_job(served_night, home_tag(request.home), **resources)
    return dg.Definitions(
        assets=assets_of(all_nodes(selection), selection, daily_origins(first, newest)),
        jobs=[night, *(job_named(name, selection) for name in JOBS)],
        schedules=[nightly_schedule(night, schedule)],
        sensors=[census_sensor(night, schedule), dead_run_sensor(night)],
        resources=resources,
        executor=dg.in_process_executor,
    )
